//! Takes out of a run whatever its miss does not need. Every change is replayed.

use ganglab_model::{JobId, NonPreemptiveTasks, OutOfBudget, Quota, Rank, Row, Rule, Time};

use crate::MissingRun;

/// The jobs that may be simulated to shorten one run. That is enough to finish a run of a hundred.
const SHORTENING_JOBS: u64 = 50_000;

/// A job of a run, with its execution time.
type TimedJob = (JobId<Row>, Time);

/// A run from time 0 that misses too. Unless it is very long, it no longer does if any one job is
/// left out, or if one that ends early takes its wcet.
pub(super) fn shortened(problem: &NonPreemptiveTasks, rule: Rule, run: MissingRun) -> MissingRun {
    let mut shortener = Shortener {
        problem,
        rule,
        ranks: problem.ranks(),
        quota: Quota::of(SHORTENING_JOBS),
        run,
    };
    // The run is a true one wherever the quota ends.
    let (Ok(()) | Err(OutOfBudget)) = shortener.shorten();
    shortener.run.shifted_to_zero()
}

struct Shortener<'a> {
    problem: &'a NonPreemptiveTasks,
    rule: Rule,
    /// The rank of each row.
    ranks: Vec<Rank>,
    quota: Quota,
    /// The shortest so far.
    run: MissingRun,
}

impl Shortener<'_> {
    fn shorten(&mut self) -> Result<(), OutOfBudget> {
        self.leave_out_tasks()?;
        let mut length = self.run.jobs.len() / 2;
        while length > 1 {
            self.leave_out_stretches(length)?;
            length /= 2;
        }
        loop {
            let before = self.run.clone();
            self.leave_out_stretches(1)?;
            self.restore_wcets()?;
            if self.run == before {
                return Ok(());
            }
        }
    }

    fn leave_out_tasks(&mut self) -> Result<(), OutOfBudget> {
        for row in Row::all(self.ranks.len()) {
            let mut jobs = self.run.jobs.clone();
            jobs.retain(|(id, _)| id.task != row);
            if jobs.len() < self.run.jobs.len() {
                self.adopt_if_it_misses(jobs)?;
            }
        }
        Ok(())
    }

    /// Tries to do without each stretch of so many jobs, in order of release.
    fn leave_out_stretches(&mut self, length: usize) -> Result<(), OutOfBudget> {
        let mut first = 0;
        while first + length <= self.run.jobs.len() {
            let mut jobs = self.run.jobs.clone();
            jobs.drain(first..first + length);
            if !self.adopt_if_it_misses(jobs)? {
                first += length;
            }
        }
        Ok(())
    }

    fn restore_wcets(&mut self) -> Result<(), OutOfBudget> {
        let mut place = 0;
        while let Some(&(id, actual)) = self.run.jobs.get(place) {
            let wcet = self.problem.tasks[self.rank_of(id)].wcet;
            if actual < wcet {
                let mut jobs = self.run.jobs.clone();
                jobs[place] = (id, wcet);
                self.adopt_if_it_misses(jobs)?;
            }
            place += 1;
        }
        Ok(())
    }

    fn rank_of(&self, job: JobId<Row>) -> Rank {
        self.ranks[job.task.index()]
    }

    fn adopt_if_it_misses(&mut self, jobs: Vec<TimedJob>) -> Result<bool, OutOfBudget> {
        self.quota.spend(jobs.len())?;
        let by_rank = |(id, actual): TimedJob| (id.with_task(self.rank_of(id)), actual);
        let jobs = jobs.into_iter().map(by_rank).collect();
        let Some(run) = MissingRun::replay(self.problem, self.rule, jobs) else {
            return Ok(false);
        };
        self.run = run;
        Ok(true)
    }
}
