//! Shrinking a refutation: any step that keeps the set accepted and missing, until none does.

use super::exact_search::{Claim, Refutation, THOROUGH};
use super::smaller_sets::smaller_sets;
use crate::decide::TestFailure;
use crate::exact::MissingRun;
use crate::model::{AnyTasks, Rank, Row, TaskSet, Time};
use crate::simulate::JobId;

/// A guard against huge times that give way only a tick at a time.
const MOST_STEPS: usize = 2000;
/// Longer runs are left as they are.
const MOST_JOBS: usize = 2000;

/// A job of a run, with its execution time.
type TimedJob = (JobId<Row>, Time);

impl Claim {
    pub(super) fn shrink(&self, mut best: Refutation) -> Result<Refutation, TestFailure> {
        for _ in 0..MOST_STEPS {
            match self.one_step_smaller(&best.set)? {
                Some(smaller) => best = smaller,
                None => break,
            }
        }
        best.run = self.shorter_run(&best.set, best.run);
        Ok(best)
    }

    /// The first of the smaller sets that is accepted and misses.
    fn one_step_smaller(&self, set: &TaskSet) -> Result<Option<Refutation>, TestFailure> {
        for set in smaller_sets(set) {
            if !self.accepts(&set)? {
                continue;
            }
            if let Some(run) = self.miss(&set, THOROUGH) {
                return Ok(Some(Refutation { set, run }));
            }
        }
        Ok(None)
    }

    /// Gives jobs their wcet back, and among sporadic jobs leaves out those that the miss does not
    /// need.
    fn shorter_run(&self, set: &TaskSet, mut run: MissingRun) -> MissingRun {
        let Some(problem) = self.problem(set) else {
            return run;
        };
        let simplifier = Simplifier {
            claim: self,
            set,
            problem: &problem,
            ranks: problem.ranks(),
        };
        let mut jobs_before = usize::MAX;
        while run.jobs.len() < jobs_before.min(MOST_JOBS) {
            jobs_before = run.jobs.len();
            for place in (0..jobs_before).rev() {
                if let Some(simpler) = simplifier.simpler_at(&run, place) {
                    run = simpler;
                }
            }
        }
        if self.is_periodic() {
            run
        } else {
            run.shifted_to_zero()
        }
    }
}

/// Tries changes to the runs of one set.
struct Simplifier<'a> {
    claim: &'a Claim,
    set: &'a TaskSet,
    problem: &'a AnyTasks,
    /// The rank of each row.
    ranks: Vec<Rank>,
}

impl Simplifier<'_> {
    /// The run without the job at `place`, or else with that job at its wcet, if it still misses.
    fn simpler_at(&self, run: &MissingRun, place: usize) -> Option<MissingRun> {
        // A replay drops the jobs after the first miss, so the run may have become too short.
        let &(id, _) = run.jobs.get(place)?;
        if !self.claim.is_periodic() {
            let mut jobs = run.jobs.clone();
            jobs.remove(place);
            if let Some(without) = self.replay(jobs) {
                return Some(without);
            }
        }
        let mut jobs = run.jobs.clone();
        jobs[place] = (id, self.set.task(id.task).wcet);
        let at_wcet = self.replay(jobs)?;
        // A periodic run lists no job from its late one's deadline on, so it shows no later miss.
        let is_shown = !self.claim.is_periodic() || self.due(&at_wcet) <= self.due(run);
        is_shown.then_some(at_wcet)
    }

    /// The deadline that a run misses.
    fn due(&self, run: &MissingRun) -> Time {
        run.late.release + self.set.task(run.late.task).deadline
    }

    fn replay(&self, jobs: Vec<TimedJob>) -> Option<MissingRun> {
        let by_rank = |(id, actual): TimedJob| {
            let rank = self.ranks[id.task.index()];
            (id.with_task(rank), actual)
        };
        let jobs = jobs.into_iter().map(by_rank).collect();
        MissingRun::replay(self.problem, self.claim.rule(), jobs)
    }
}
