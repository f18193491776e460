//! What the steps have found of one set in one order, and what that has cost.
//!
//! A test pays for a cached step as if it had run that step itself, together with the steps that it
//! took in turn. It pays for each step once. So its account is always the same as if no other test
//! had come before it.

use rustc_hash::FxHashMap;

use ganglab_exact::Phases;
use ganglab_model::{Account, Rule, Work};

use crate::finding::Finding;
use crate::test::method::Method;

/// A method, and the name of a step.
pub(super) type Key = (Method, &'static str);

struct Entry {
    key: Key,
    finding: Option<Finding>,
    /// Without that of the steps which it took.
    cost: Work,
    /// The positions of itself, and of the steps which it took.
    involved: Vec<usize>,
    /// By the current test.
    is_paid: bool,
}

#[derive(Default)]
pub(super) struct Cache {
    entries: Vec<Entry>,
    /// The positions of the entries that the current test has involved so far.
    involved: Vec<usize>,
    /// What it has paid for entries.
    paid: Work,
    pub phases: FxHashMap<Rule, Phases>,
}

/// How things stood before a step ran.
pub(super) struct Before {
    involved: usize,
    paid: Work,
    left: Work,
}

impl Cache {
    pub fn begin_test(&mut self) {
        self.involved.clear();
        self.paid = 0;
        for entry in &mut self.entries {
            entry.is_paid = false;
        }
    }

    /// Pays for a step and gives what it found, if it has run before.
    pub fn recall(&mut self, key: Key, account: &Account) -> Option<&Option<Finding>> {
        let position = self.entries.iter().position(|entry| entry.key == key)?;
        let first = self.involved.len();
        self.involved.extend(&self.entries[position].involved);
        for &involved in &self.involved[first..] {
            let entry = &mut self.entries[involved];
            if !entry.is_paid {
                entry.is_paid = true;
                account.charge(entry.cost, 1);
                self.paid += entry.cost;
            }
        }
        Some(&self.entries[position].finding)
    }

    pub fn before_a_step(&self, account: &Account) -> Before {
        Before {
            involved: self.involved.len(),
            paid: self.paid,
            left: account.left(),
        }
    }

    /// Keeps what a step has found. The account must not be used up.
    pub fn keep(&mut self, key: Key, finding: Option<Finding>, before: Before, account: &Account) {
        let cost_of_inner_steps = self.paid - before.paid;
        let cost = before.left - account.left() - cost_of_inner_steps;
        self.paid += cost;
        self.involved.push(self.entries.len());
        let mut involved = self.involved[before.involved..].to_vec();
        involved.sort_unstable();
        involved.dedup();
        self.entries.push(Entry {
            key,
            finding,
            cost,
            involved,
            is_paid: true,
        });
    }
}
