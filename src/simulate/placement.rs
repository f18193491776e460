//! Which processors each running job or slot has. That affects no start and no finish.

use std::collections::BTreeMap;
use std::ops::Range;

use ganglab_model::{Preemption, Rank};

/// Some processors, counted from 0, as runs of adjacent ones in ascending order.
pub(crate) type Blocks = Vec<Range<u32>>;

/// How jobs get their processors. One that cannot be preempted always keeps those that it has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Placement {
    /// A job keeps its processors for as long as it runs, and gets adjacent ones if it can.
    Stay,
    /// At each event, every job takes the lowest-numbered free ones, in priority order.
    Lowest,
}

pub(crate) struct Placer {
    keeps_processors: bool,
    prefers_adjacent: bool,
    held: BTreeMap<Rank, Blocks>,
}

impl Placer {
    pub fn new(placement: Placement, preemption: Preemption) -> Self {
        Self {
            keeps_processors: placement == Placement::Stay || !preemption.is_preemptive(),
            prefers_adjacent: placement == Placement::Stay,
            held: BTreeMap::new(),
        }
    }

    /// Takes the processors of those that run in the next step out of `free`. They are given in
    /// priority order with their widths. `free` must have all that they held in the last step.
    pub fn place(&mut self, running: &[(Rank, u32)], free: &mut Blocks) -> Vec<Blocks> {
        let mut held = std::mem::take(&mut self.held);
        // A malleable job that gets narrower keeps only some.
        let kept = |&(rank, width): &(Rank, u32)| {
            take_lowest(&mut held.remove(&rank).unwrap_or_default(), width)
        };
        let mut placed = Vec::from_iter(running.iter().map(kept));
        *free = without(free, joined(placed.concat()));
        for (blocks, &(rank, width)) in placed.iter_mut().zip(running) {
            let lacking = width - count(blocks);
            if lacking > 0 {
                blocks.extend(self.take(free, lacking));
                *blocks = joined(std::mem::take(blocks));
            }
            if self.keeps_processors {
                self.held.insert(rank, blocks.clone());
            }
        }
        placed
    }

    fn take(&self, free: &mut Blocks, wanted: u32) -> Blocks {
        let is_wide_enough = |block: &&mut Range<u32>| block.len() >= wanted as usize;
        match free.iter_mut().find(is_wide_enough) {
            Some(block) if self.prefers_adjacent => {
                let taken = block.start..block.start + wanted;
                block.start = taken.end;
                vec![taken]
            }
            _ => take_lowest(free, wanted),
        }
    }
}

pub(crate) fn count(blocks: &Blocks) -> u32 {
    blocks.iter().map(|block| block.end - block.start).sum()
}

/// Runs that do not overlap, sorted and with the adjacent ones joined.
fn joined(mut runs: Vec<Range<u32>>) -> Blocks {
    runs.sort_unstable_by_key(|run| run.start);
    let mut blocks = Blocks::new();
    for run in runs {
        match blocks.last_mut() {
            Some(last) if last.end == run.start => last.end = run.end,
            _ => blocks.push(run),
        }
    }
    blocks
}

/// `all` less the `taken` ones, which are among them.
fn without(all: &Blocks, taken: Blocks) -> Blocks {
    let mut taken = taken.into_iter().peekable();
    let mut rest = Blocks::new();
    for block in all {
        let mut next = block.start;
        while let Some(run) = taken.next_if(|run| run.start < block.end) {
            rest.push(next..run.start);
            next = run.end;
        }
        rest.push(next..block.end);
    }
    rest.retain(|block| !block.is_empty());
    rest
}

/// Takes the lowest processors out of `free`, up to this many.
fn take_lowest(free: &mut Blocks, mut wanted: u32) -> Blocks {
    let mut taken = Blocks::new();
    for block in free.iter_mut() {
        let end = block.end.min(block.start + wanted);
        if block.start < end {
            taken.push(block.start..end);
        }
        wanted -= end - block.start;
        block.start = end;
    }
    free.retain(|block| !block.is_empty());
    taken
}
