//! Searches whole orders, for the tests under which a task can delay one above it.
//!
//! A *pair* (a, b) says that row a is above row b. When an order fails, its judge names a
//! *conflict*: some of its pairs such that every order with them all fails too. If it knows no
//! better, that is each row with the next, which only this order has.
//!
//! A *node* stands for the orders that have some pairs, and is judged by one of them. The root
//! stands for all. If its conflict is c_1 to c_k, then child i has the pairs of the node, c_1 to
//! c_(i−1), and the reverse of c_i.
//!
//! # Proof that no order is lost
//!
//! **Assumes** only that each conflict is true: the order that was judged has all its pairs, and
//! every order with them all fails. Nothing is assumed of the tasks or the scheduler.
//!
//! **Claims** that the search ends, and that every order fails if it runs out of nodes. That
//! refutes the set only if each conflict was a miss, and not just the lack of a proof.
//!
//! Take an order that a node stands for. If it has the whole conflict, it fails. If not, let c_i be
//! the first pair that it lacks. Child i stands for it, and no other child does. Each child stands
//! for fewer orders than its parent, so the search ends.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ganglab_model::{Row, Time};

use super::outcome::Searched;

/// The most rows, so that a set of them fits a word.
pub const MOST_ROWS: usize = 64;

/// Why an order fails.
#[derive(Debug, Clone)]
pub struct Conflict {
    /// Those that are likeliest to be worth reversing come first.
    pub pairs: Vec<[Row; 2]>,
    /// How far the order got. The more, the sooner its children are tried.
    pub progress: Time,
    /// Whether those orders miss. If not, the test only has no proof for them.
    pub refutes: bool,
}

impl Conflict {
    /// The conflict of one order alone. The pairs nearest above the row that `fails` come first.
    pub fn of_order(order: &[Row], fails: Option<usize>, refutes: bool) -> Self {
        let mut pairs: Vec<[Row; 2]> = order.windows(2).map(|pair| [pair[0], pair[1]]).collect();
        pairs[..fails.unwrap_or(0)].reverse();
        Self {
            pairs,
            progress: fails.unwrap_or(0) as Time,
            refutes,
        }
    }
}

pub enum Judged {
    Passes,
    Fails(Conflict),
    OutOfBudget,
}

/// For each row, the rows that must be above it, directly or not.
#[derive(Clone)]
struct Required(Vec<u64>);

impl Required {
    fn has(&self, [above, below]: [Row; 2]) -> bool {
        self.0[below.index()] >> above.index() & 1 == 1
    }

    /// The reverse of the pair must not be required.
    fn add(&mut self, [above, below]: [Row; 2]) {
        let higher = self.0[above.index()] | 1 << above.index();
        for (row, own) in self.0.iter_mut().enumerate() {
            if row == below.index() || *own >> below.index() & 1 == 1 {
                *own |= higher;
            }
        }
    }

    /// An order that has these pairs. It is `like`, with rows raised as far as they must be.
    fn order(&self, like: &[Row]) -> Vec<Row> {
        let mut order = Vec::with_capacity(like.len());
        let mut placed = 0;
        for &row in like {
            self.place(row, like, &mut placed, &mut order);
        }
        order
    }

    fn place(&self, row: Row, like: &[Row], placed: &mut u64, order: &mut Vec<Row>) {
        if *placed >> row.index() & 1 == 1 {
            return;
        }
        if self.0[row.index()] & !*placed != 0 {
            for &above in like.iter().filter(|&&above| self.has([above, row])) {
                self.place(above, like, placed, order);
            }
        }
        *placed |= 1 << row.index();
        order.push(row);
    }
}

/// A node whose order has failed.
struct Node {
    order: Vec<Row>,
    /// Its pairs, and those of its conflict that come before its next child.
    required: Required,
    /// The rest of its conflict.
    conflict: std::vec::IntoIter<[Row; 2]>,
}

impl Node {
    /// The pairs of its next child that stands for any order.
    fn next_child(&mut self) -> Option<Required> {
        let [above, below] = self.conflict.find(|&pair| !self.required.has(pair))?;
        let mut child = self.required.clone();
        child.add([below, above]);
        self.required.add([above, below]);
        Some(child)
    }
}

/// Searches from a `first` order of at most [`MOST_ROWS`] rows.
pub fn search<Error>(
    first: Vec<Row>,
    mut judge: impl FnMut(&[Row]) -> Result<Judged, Error>,
) -> Result<Searched, Error> {
    let mut nodes: Vec<Node> = Vec::new();
    // The nodes that may have more children: the furthest first, and of those the oldest.
    let mut open: BinaryHeap<(Time, Reverse<usize>)> = BinaryHeap::new();
    let mut outcome = Searched::EveryOrderMisses;
    let mut required = Required(vec![0; first.len()]);
    let mut order = first;
    loop {
        let Conflict {
            pairs,
            progress,
            refutes,
        } = match judge(&order)? {
            Judged::Passes => return Ok(Searched::Passes(order)),
            Judged::Fails(conflict) => conflict,
            Judged::OutOfBudget => return Ok(Searched::Unknown),
        };
        if !refutes {
            outcome = Searched::Unknown;
        }
        open.push((progress, Reverse(nodes.len())));
        nodes.push(Node {
            order,
            required,
            conflict: pairs.into_iter(),
        });
        (order, required) = loop {
            let Some(&(_, Reverse(parent))) = open.peek() else {
                return Ok(outcome);
            };
            match nodes[parent].next_child() {
                Some(child) => break (child.order(&nodes[parent].order), child),
                None => open.pop(),
            };
        };
    }
}
