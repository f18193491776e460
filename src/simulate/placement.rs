//! Which processors each running job or slot has. Each takes the lowest-numbered ones that are
//! free.

use std::collections::BTreeMap;
use std::ops::Range;

use ganglab_model::{Preemption, Rank};

/// Some processors, counted from 0, as runs of adjacent ones in ascending order.
pub(crate) type Blocks = Vec<Range<u32>>;

pub(crate) struct Placement {
    preemption: Preemption,
    processors: u32,
    held: BTreeMap<Rank, Blocks>,
}

impl Placement {
    pub fn new(processors: u32, preemption: Preemption) -> Self {
        Self {
            preemption,
            processors,
            held: BTreeMap::new(),
        }
    }

    /// The processors of those that run in the next step, which are given in priority order with
    /// their widths.
    pub fn place(&mut self, running: &[(Rank, u32)]) -> Vec<Blocks> {
        let mut kept = std::mem::take(&mut self.held);
        kept.retain(|rank, _| {
            running
                .binary_search_by_key(rank, |&(rank, _)| rank)
                .is_ok()
        });
        let mut free = self.free_beside(kept.values());
        let mut placed = Vec::with_capacity(running.len());
        for &(rank, width) in running {
            let blocks = kept.remove(&rank).unwrap_or_else(|| take(&mut free, width));
            match self.preemption {
                // Every instant starts a fresh walk.
                Preemption::Preemptive => {}
                Preemption::NonPreemptive => drop(self.held.insert(rank, blocks.clone())),
            }
            placed.push(blocks);
        }
        placed
    }

    fn free_beside<'a>(&self, held: impl Iterator<Item = &'a Blocks>) -> Blocks {
        let mut taken: Blocks = held.flatten().cloned().collect();
        taken.sort_unstable_by_key(|block| block.start);
        taken.push(self.processors..self.processors);
        let mut free = Blocks::new();
        let mut next = 0;
        for block in taken {
            if next < block.start {
                free.push(next..block.start);
            }
            next = block.end;
        }
        free
    }
}

/// Takes the lowest `count` processors out of `free`, which has that many.
pub(crate) fn take(free: &mut Blocks, mut count: u32) -> Blocks {
    let mut taken = Blocks::new();
    for block in free.iter_mut() {
        let end = block.end.min(block.start + count);
        if block.start < end {
            taken.push(block.start..end);
        }
        count -= end - block.start;
        block.start = end;
    }
    free.retain(|block| !block.is_empty());
    taken
}
