//! The answers that a process has given to this thread lately. A search repeats most of its calls.
//!
//! A scheduler's answer depends only on its call, so this changes no result.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::custom::{SchedulerAnswer, SchedulerCall};
use crate::active_job::ActiveJob;

/// All are forgotten once they take this many words, which is 32 MB.
const MOST_WORDS: usize = 4 << 20;
const WORDS_OF_AN_ENTRY: usize = size_of::<(Key, SchedulerAnswer)>() / size_of::<u64>();

/// All that an answer can depend on.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Key(Vec<u64>);

#[derive(Default)]
struct KnownAnswers {
    answers: FxHashMap<Key, SchedulerAnswer>,
    words: usize,
}

thread_local! {
    static KNOWN: RefCell<KnownAnswers> = RefCell::default();
}

impl Key {
    /// `context` stands for the scheduler, and for the tasks if that looks at them.
    pub fn of(context: [u64; 2], call: &SchedulerCall<'_>) -> Self {
        let mut words = Vec::with_capacity(5 + 7 * call.jobs.len() + call.memory.len());
        words.extend(context);
        words.extend([call.processors.into(), call.elapsed, call.jobs.len() as u64]);
        for &job in call.jobs {
            let ActiveJob {
                task,
                width,
                wcet,
                executed,
                age,
                relative_deadline,
                running,
            } = job;
            words.extend([
                task as u64,
                width.into(),
                wcet,
                executed,
                age,
                relative_deadline,
                running.into(),
            ]);
        }
        words.extend(call.memory);
        Self(words)
    }

    pub fn answer(&self) -> Option<SchedulerAnswer> {
        KNOWN.with_borrow(|known| known.answers.get(self).cloned())
    }

    pub fn remember(self, answer: SchedulerAnswer) {
        KNOWN.with_borrow_mut(|known| {
            if known.words > MOST_WORDS {
                known.answers.clear();
                known.words = 0;
            }
            known.words += WORDS_OF_AN_ENTRY + self.0.len() + answer.memory.len();
            known.answers.insert(self, answer);
        });
    }
}
