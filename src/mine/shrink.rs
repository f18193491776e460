//! Shrinking: take any step that keeps the violation and makes the witness smaller, until none
//! does.

use super::draft::Draft;
use super::witness::Witness;
use super::{steps, stretches};
use crate::decide::Test;
use crate::model::{Job, JobSet, Priority, Time};
use crate::simulate::{Engine, Ranked};

/// Steps on single numbers are tried only on this many jobs or fewer, where a round of them is
/// cheap.
const FEW_JOBS: usize = 48;
/// A guard against huge times that give way only a tick per pass.
const MAX_PASSES: usize = 200;

impl Witness {
    /// The smallest witness that single steps lead to. Its rows are in priority order.
    pub(crate) fn shrink(self) -> Self {
        let mut best = self.in_priority_order();
        for _ in 0..MAX_PASSES {
            let before = best.size();
            best = best.without_spare_jobs();
            // Halving comes first: it keeps the ties between times that the finer steps tend to
            // break.
            while let Some(smaller) = best.first_accepted(steps::halve, 0) {
                best = smaller.1;
            }
            for round in [
                steps::unshorten,
                steps::fewer_processors,
                stretches::less_time,
                steps::smaller_numbers,
            ] {
                let mut next = 0;
                while let Some((step, smaller)) = best.first_accepted(round, next) {
                    (next, best) = (step + 1, smaller);
                }
            }
            if best.size() == before {
                break;
            }
        }
        best
    }

    /// The first step of a round, from the one at `next` on, that is accepted.
    fn first_accepted(&self, round: fn(&Self) -> Vec<Draft>, next: usize) -> Option<(usize, Self)> {
        let drafts = if self.actual.len() <= FEW_JOBS {
            round(self)
        } else {
            Vec::new()
        };
        drafts
            .into_iter()
            .enumerate()
            .skip(next)
            .find_map(|(step, draft)| Some((step, self.accept(draft)?)))
    }

    fn in_priority_order(self) -> Self {
        // A witness has no priority column, so `file` takes the place of `given`.
        let given = self.test.priority() == Priority::GIVEN;
        let test = if given {
            Test::exact(self.scheduler, Priority::FILE)
        } else {
            self.test
        };
        let sorted = Ranked::new(&self.set, self.test.priority())
            .ok()
            .filter(|ranked| given || !ranked.rows.is_sorted())
            .and_then(|ranked| {
                let set = JobSet::new(ranked.processors, ranked.jobs.clone()).ok()?;
                Self::replay(set, ranked.by_rank(&self.actual), test, self.kind)
            });
        sorted.unwrap_or(self)
    }

    /// Removes runs of jobs that are close in time, from half of them at once down to single jobs.
    fn without_spare_jobs(mut self) -> Self {
        let mut run = self.actual.len().div_ceil(2);
        while run > 0 {
            let mut from = 0;
            while from < self.actual.len() {
                let mut rows: Vec<usize> = (0..self.actual.len()).collect();
                rows.sort_by_key(|&row| self.set.jobs()[row].release);
                match self.accept(Draft::of(&self).without(&rows[from..rows.len().min(from + run)]))
                {
                    Some(smaller) => self = smaller,
                    None => from += run,
                }
            }
            run /= 2;
        }
        self
    }

    /// The draft as a witness, if it is one and is smaller. If it is not as it stands, its
    /// deadlines are fitted anew, so that they never hold a step back.
    fn accept(&self, draft: Draft) -> Option<Self> {
        let Draft {
            processors,
            jobs,
            actual,
        } = draft;
        let attempt = |jobs: Vec<Job>| {
            let set = JobSet::new(processors, jobs).ok()?;
            Self::replay(set, actual.clone(), self.test, self.kind)
                .filter(|witness| witness.size() < self.size())
                .map(Self::in_priority_order)
        };
        attempt(jobs.clone()).or_else(|| {
            JobSet::new(
                processors,
                jobs.iter()
                    .map(|job| Job {
                        deadline: job.release + 1,
                        ..*job
                    })
                    .collect(),
            )
            .ok()?;
            let finish = Engine::new(&jobs, processors, self.scheduler)
                .run_each_at(|job| job.wcet)
                .finish;
            [Fit::Tight, Fit::RisingRelative, Fit::RisingAbsolute]
                .into_iter()
                .find_map(|fit| attempt(fit.apply(&jobs, &finish)))
        })
    }
}

/// Ways to choose the earliest deadlines that the WCET schedule meets.
#[derive(Clone, Copy)]
enum Fit {
    Tight,
    /// Keeps the rows in deadline-monotonic order.
    RisingRelative,
    /// Keeps the rows in EDF order.
    RisingAbsolute,
}

impl Fit {
    fn apply(self, jobs: &[Job], finish: &[Time]) -> Vec<Job> {
        let mut floor = 0;
        let fit = |(job, &finish): (&Job, &Time)| {
            let origin = if matches!(self, Self::RisingAbsolute) {
                0
            } else {
                job.release
            };
            floor = (finish - origin).max(if matches!(self, Self::Tight) {
                0
            } else {
                floor
            });
            Job {
                deadline: origin + floor,
                ..*job
            }
        };
        jobs.iter().zip(finish).map(fit).collect()
    }
}
