//! Gives each memory of a user's scheduler a number, so that states are quick to compare.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::dispatcher::Memory;

/// The distinct memories of a session. A [`Memory`] is a position in `list`, and the first is
/// empty.
pub(super) struct Memories {
    list: Vec<Rc<[u64]>>,
    positions: FxHashMap<Rc<[u64]>, Memory>,
}

impl Memories {
    pub fn new() -> Self {
        Self {
            list: vec![Rc::default()],
            positions: FxHashMap::default(),
        }
    }

    /// Apart from the empty one.
    pub fn count(&self) -> usize {
        self.positions.len()
    }

    #[inline]
    pub fn words(&self, memory: Memory) -> &Rc<[u64]> {
        &self.list[memory.0 as usize]
    }

    pub fn position(&mut self, words: &[u64]) -> Memory {
        if let Some(&known) = self.positions.get(words) {
            return known;
        }
        let (memory, words) = (Memory(self.list.len() as u64), Rc::from(words));
        self.list.push(Rc::clone(&words));
        self.positions.insert(words, memory);
        memory
    }
}
