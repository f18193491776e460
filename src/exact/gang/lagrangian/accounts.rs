//! The least and the most that each job above a target runs, from the target's release on.

use ganglab_model::{Rank, Time};

use crate::free_counts::Chance;
use crate::gang::timeline::Entry;

/// The least and the most that a job runs in some time.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Work {
    pub least: i64,
    pub most: i64,
}

pub(super) struct Account {
    pub rank: Rank,
    /// The bounds on its work left at the target's release, or at its own if that is later.
    whole: Work,
    /// The bounds on what it has done of that so far.
    pub done: Work,
}

/// The jobs are numbered as they are met.
#[derive(Default)]
pub(super) struct Accounts {
    pub all: Vec<Account>,
    /// For each job of the window, its position in `all`, if it is there.
    positions: Vec<Option<usize>>,
}

impl Accounts {
    /// For a window with this many jobs.
    pub fn new(jobs: usize) -> Self {
        Self {
            all: Vec::new(),
            positions: vec![None; jobs],
        }
    }

    pub fn clear(&mut self) {
        for account in self.all.drain(..) {
            self.positions[account.rank] = None;
        }
    }

    /// That of the job of an entry, which is met at this instant.
    #[inline]
    pub fn position(&mut self, entry: &Entry, now: Time) -> usize {
        *self.positions[entry.rank].get_or_insert_with(|| {
            let left = entry.left_at(now);
            self.all.push(Account {
                rank: entry.rank,
                whole: Work {
                    least: left.lo as i64,
                    most: left.hi as i64,
                },
                done: Work::default(),
            });
            self.all.len() - 1
        })
    }

    /// Takes a job through some ticks, at the end of which it may be sure to be done. Returns by
    /// how much its bounds grow.
    #[inline]
    pub fn add(&mut self, job: usize, chance: Chance, ticks: i64, is_done: bool) -> Work {
        let Account { whole, done, .. } = &mut self.all[job];
        let may_run = if chance.may { ticks } else { 0 };
        let must_run = if chance.must { ticks } else { 0 };
        let most = whole.most.min(done.most + may_run);
        let least = if is_done {
            whole.least
        } else {
            whole.least.min(done.least + must_run)
        };
        // A lower bound still holds when it is lowered. This keeps it within the time so far.
        let least = least.min(most);
        let before = std::mem::replace(done, Work { least, most });
        Work {
            least: least - before.least,
            most: most - before.most,
        }
    }
}
