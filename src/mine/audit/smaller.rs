//! Shrinking a refutation: any step that keeps the set accepted and missing, until none does.

use super::claim::{Claim, Refutation, THOROUGH};
use super::smaller_sets::smaller_sets;
use crate::decide::TestFailure;
use crate::exact::MissingRun;
use crate::model::{Row, Time};
use crate::simulate::JobId;

/// A guard against huge times that give way only a tick at a time.
const MOST_STEPS: usize = 2000;
/// Longer runs are left as they are.
const MOST_JOBS: usize = 2000;

impl Claim {
    pub(super) fn shrink(&self, mut best: Refutation) -> Result<Refutation, TestFailure> {
        'steps: for _ in 0..MOST_STEPS {
            for set in smaller_sets(&best.set) {
                if let Some(run) = if self.accepts(&set)? {
                    self.miss(&set, THOROUGH)
                } else {
                    None
                } {
                    best = Refutation { set, run };
                    continue 'steps;
                }
            }
            break;
        }
        Ok(Refutation {
            run: self.shorter_run(&best),
            ..best
        })
    }

    /// Gives jobs their wcet back, and among sporadic jobs leaves out those that the miss does not
    /// need.
    fn shorter_run(&self, Refutation { set, run }: &Refutation) -> MissingRun {
        let (_, rule) = self.scheduler();
        let mut run = run.clone();
        let Some(problem) = self.problem(set) else {
            return run;
        };
        let positions = problem.ranks();
        let replay = |jobs: Vec<(JobId<Row>, Time)>| {
            MissingRun::replay(
                &problem,
                rule,
                jobs.into_iter()
                    .map(|(id, actual)| (id.with_task(positions[id.task.index()]), actual))
                    .collect(),
            )
        };
        let mut before = usize::MAX;
        while run.jobs.len() < before.min(MOST_JOBS) {
            before = run.jobs.len();
            for job in (0..before).rev() {
                let Some(&(id, _)) = run.jobs.get(job) else {
                    continue;
                };
                let with = |own: &[(JobId<Row>, Time)]| {
                    replay([&run.jobs[..job], own, &run.jobs[job + 1..]].concat())
                };
                let without = (!self.is_periodic()).then(|| with(&[])).flatten();
                run = without
                    .or_else(|| with(&[(id, set.task(id.task).wcet)]))
                    .unwrap_or(run);
            }
        }
        if self.is_periodic() {
            run
        } else {
            run.shifted_to_zero()
        }
    }
}
