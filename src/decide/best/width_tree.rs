//! The search for widths, one for each row, with which a test passes.
//!
//! Put the rows in some order, and the *options* of each, its sizes with C ≤ D, in the order of
//! their area. A *node* is a choice, together with a position f. It stands for the choices that
//! agree with it before f, and have the same option or a later one from f on. The root has every
//! first option and f = 0, so it stands for all choices.
//!
//! # Proof that no choice is lost
//!
//! **Assumes** that each row gets one size for all its jobs, and that the test passes no set with
//! C > D, nor periodic tasks with U > m. Where the judge says that the first k rows miss whatever
//! the others have, that must be true. The callers say so only with preemption, and with the rows
//! in a priority order that does not depend on the widths. A row then never delays one above it.
//!
//! **Claims** that if the search ends with `EveryChoiceMisses`, the test passes with no choice of
//! sizes.
//!
//! Take any other choice that a node stands for, and the first position p at which they differ.
//! Just one *child* of the node stands for it: the one that has the next option at p, and f = p. So
//! every choice is judged once, unless it is cut by one of these rules.
//!
//! - A size with C > D misses.
//! - No choice that a node stands for has less area than the node. If that has U > m, all miss.
//! - If the first k rows of a node miss whatever the others have, so does each child with p ≥ k.
//!
//! Nothing else is cut. A size that is wider and slower than another is kept, since a shorter or
//! narrower job can make another one miss.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ganglab_bounds::exceeds;
use ganglab_model::prelude::*;
use ganglab_model::{weight, Quota, Row, Size, Table, Time};

/// The choices that are judged at once, so that the lanes of the kernel stay full.
const BATCH: usize = 32;

/// The sizes that one row may have.
pub(crate) struct SizeOptions {
    row: Row,
    /// By area.
    sizes: Vec<Size>,
    /// What an area is divided by: the period of a task, or the relative deadline of a job.
    span: Time,
}

impl SizeOptions {
    pub fn new(row: Row, table: &Table, deadline: Time, span: Time) -> Self {
        let mut sizes: Vec<Size> = table
            .iter()
            .copied()
            .filter(|size| size.wcet <= deadline)
            .collect();
        sizes.sort_by_key(Size::area);
        Self { row, sizes, span }
    }

    fn utilization(&self, option: usize) -> f64 {
        self.sizes[option].area() as f64 / self.span as f64
    }
}

/// How far a choice got before it missed. It only guides the search: the more, the sooner its
/// children are tried.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Progress {
    /// How many of the first rows miss whatever the others have, if that is known. This part is
    /// relied on.
    pub missing_rows: Option<usize>,
    /// The first deadline that is missed.
    pub instant: Time,
}

/// What a test says of one choice.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Judged {
    Passes,
    Misses(Progress),
    Unknown,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Found {
    /// By row.
    Sizes(Vec<Size>),
    EveryChoiceMisses,
    Unknown,
}

/// The root has no parent.
struct Node {
    parent: Option<usize>,
    /// f, where it has the next option after its parent's.
    position: usize,
    is_judged: bool,
}

/// The nodes, and two queues of them that take turns. The least area first finds the leanest
/// widths, and the most progress first finds those that are far from the leanest.
struct Tree<'a> {
    rows: &'a [SizeOptions],
    processors: Option<u32>,
    nodes: Vec<Node>,
    /// A utilization is positive, so its bits are ordered as it is.
    by_area: BinaryHeap<Reverse<(u64, usize)>>,
    by_progress: BinaryHeap<(Progress, Reverse<(u64, usize)>)>,
}

/// Searches until a choice passes. Each costs the `quota` one unit for every 64 rows, and `judge`
/// may spend more. It gets the sizes of some choices by row, and may end at one that passes. With
/// `processors`, the rows are periodic tasks on that many.
pub(crate) fn search<Error>(
    rows: &[SizeOptions],
    processors: Option<u32>,
    mut quota: Quota,
    mut judge: impl FnMut(&[Vec<Size>], &mut Quota) -> Result<Vec<Judged>, Error>,
) -> Result<Found, Error> {
    if rows.iter().any(|row| row.sizes.is_empty()) {
        return Ok(Found::EveryChoiceMisses);
    }
    let mut tree = Tree {
        rows,
        processors,
        nodes: Vec::new(),
        by_area: BinaryHeap::new(),
        by_progress: BinaryHeap::new(),
    };
    tree.add(
        None,
        0,
        tree.utilization(&vec![0; rows.len()]),
        Progress::default(),
    );
    let mut found = Found::EveryChoiceMisses;
    loop {
        let mut batch = Vec::new();
        while let Some(node) = (batch.len() < BATCH)
            .then(|| tree.take_next(batch.len()))
            .flatten()
        {
            if quota.spend(weight(rows.len()) as usize).is_err() {
                return Ok(Found::Unknown);
            }
            batch.push((node, tree.options(node)));
        }
        if batch.is_empty() {
            return Ok(found);
        }
        let mut choices: Vec<Vec<Size>> = batch
            .iter()
            .map(|(_, options)| tree.sizes(options))
            .collect();
        for (place, judged) in judge(&choices, &mut quota)?.into_iter().enumerate() {
            let progress = match judged {
                Judged::Passes => return Ok(Found::Sizes(choices.swap_remove(place))),
                Judged::Misses(progress) => progress,
                Judged::Unknown => {
                    found = Found::Unknown;
                    Progress::default()
                }
            };
            let (node, options) = &batch[place];
            tree.add_children(*node, options, progress);
        }
    }
}

impl Tree<'_> {
    fn add(
        &mut self,
        parent: Option<usize>,
        position: usize,
        utilization: f64,
        progress: Progress,
    ) {
        if self
            .processors
            .is_some_and(|processors| exceeds(utilization, processors))
        {
            return;
        }
        let key = Reverse((utilization.to_bits(), self.nodes.len()));
        self.nodes.push(Node {
            parent,
            position,
            is_judged: false,
        });
        self.by_area.push(key);
        self.by_progress.push((progress, key));
    }

    fn add_children(&mut self, node: usize, options: &[usize], progress: Progress) {
        let own = self.utilization(options);
        let end = progress.missing_rows.unwrap_or(self.rows.len());
        let rows = self.rows.iter().zip(options).enumerate();
        for (position, (row, &option)) in rows.take(end).skip(self.nodes[node].position) {
            if option + 1 < row.sizes.len() {
                let more = row.utilization(option + 1) - row.utilization(option);
                self.add(Some(node), position, own + more, progress);
            }
        }
    }

    /// The next node to judge, from the queue whose turn it is. Each queue has every node.
    fn take_next(&mut self, turn: usize) -> Option<usize> {
        loop {
            let Reverse((_, node)) = if turn.is_multiple_of(2) {
                self.by_area.pop()?
            } else {
                self.by_progress.pop()?.1
            };
            if !std::mem::replace(&mut self.nodes[node].is_judged, true) {
                return Some(node);
            }
        }
    }

    /// The option of each row in a node.
    fn options(&self, mut node: usize) -> Vec<usize> {
        let mut options = vec![0; self.rows.len()];
        while let Node {
            parent: Some(parent),
            position,
            ..
        } = self.nodes[node]
        {
            options[position] += 1;
            node = parent;
        }
        options
    }

    fn utilization(&self, options: &[usize]) -> f64 {
        self.rows
            .iter()
            .zip(options)
            .map(|(row, &option)| row.utilization(option))
            .sum()
    }

    /// By row.
    fn sizes(&self, options: &[usize]) -> Vec<Size> {
        let mut sizes = vec![Size::new(0, 0); self.rows.len()];
        for (row, &option) in self.rows.iter().zip(options) {
            sizes[row.row.index()] = row.sizes[option];
        }
        sizes
    }
}
