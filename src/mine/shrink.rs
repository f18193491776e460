//! Shrinking: take any step that keeps the violation and makes the witness smaller, until none
//! does.

use std::cmp::Ordering;

use ganglab_decide::prelude::*;
use ganglab_model::prelude::*;
use ganglab_model::{Job, Priority, Row, Time};
use ganglab_simulate::Ranked;

use crate::draft::Draft;
use crate::witness::Witness;
use crate::{steps, stretches};

/// Steps on single numbers are tried only on this many jobs or fewer, where a round of them is
/// cheap.
const FEW_JOBS: usize = 48;
/// A guard against huge times that give way only a tick per pass.
const MAX_PASSES: usize = 200;

/// Proposes all the steps of one kind.
type Round = fn(&Witness) -> Vec<Draft>;

/// The rounds that follow halving.
const FINER_ROUNDS: [Round; 6] = [
    steps::unshorten,
    steps::undelay,
    steps::simpler_sizes,
    steps::fewer_processors,
    stretches::less_time,
    steps::smaller_numbers,
];

/// A step that gave a smaller witness.
struct Accepted {
    /// Its place in its round.
    step: usize,
    witness: Witness,
}

impl Witness {
    /// The smallest witness that single steps lead to. Its rows are in priority order.
    pub fn shrink(self) -> Self {
        let mut best = self.in_priority_order();
        for _ in 0..MAX_PASSES {
            let before = best.size();
            best = best.without_spare_jobs();
            // Halving comes first: it keeps the ties between times that the finer steps tend to
            // break.
            while let Some(accepted) = best.first_accepted(steps::halve, 0) {
                best = accepted.witness;
            }
            for round in FINER_ROUNDS {
                best = best.after_round(round);
            }
            if best.size() == before {
                break;
            }
        }
        best
    }

    /// Goes once through a round, whose steps are proposed anew after each that is accepted.
    fn after_round(mut self, round: Round) -> Self {
        let mut next = 0;
        while let Some(accepted) = self.first_accepted(round, next) {
            next = accepted.step + 1;
            self = accepted.witness;
        }
        self
    }

    /// The first step of a round, from the one at `next` on, that is accepted.
    fn first_accepted(&self, round: Round, next: usize) -> Option<Accepted> {
        if self.actual.len() > FEW_JOBS {
            return None;
        }
        for (step, draft) in round(self).into_iter().enumerate().skip(next) {
            if let Some(witness) = self.accept(&draft) {
                return Some(Accepted { step, witness });
            }
        }
        None
    }

    fn in_priority_order(self) -> Self {
        self.reordered().unwrap_or(self)
    }

    /// The witness with its rows in priority order. `None` if it needs no change, or is no witness
    /// after it.
    fn reordered(&self) -> Option<Self> {
        let ranked = Ranked::new(&self.set, self.test.policy()).ok()?;
        let test = if self.test.priority() == Priority::GIVEN {
            // A witness has no priority column, so `file` takes the place of `given`.
            self.test.with_priority(Priority::FILE)
        } else if ranked.rows.is_sorted() {
            return None;
        } else {
            self.test
        };
        let actual = ranked.by_rank(&self.actual);
        let set = ranked.to_set().ok()?;
        Self::replay(set, actual, test, self.kind)
    }

    /// Removes runs of jobs that are close in time, from half of them at once down to single jobs.
    fn without_spare_jobs(mut self) -> Self {
        let mut run = self.actual.len().div_ceil(2);
        while run > 0 {
            let mut from = 0;
            while from < self.actual.len() {
                let mut by_release: Vec<Row> = self.rows().collect();
                by_release.sort_by_key(|&row| self.set.job(row).release);
                let to = by_release.len().min(from + run);
                let draft = Draft::of(&self).without(&by_release[from..to]);
                match self.accept(&draft) {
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
    fn accept(&self, draft: &Draft) -> Option<Self> {
        if let Some(witness) = self.accept_with(draft, draft.jobs.clone()) {
            return Some(witness);
        }
        let finish = self.finishes_at_wcet(draft)?;
        Fit::ALL
            .into_iter()
            .find_map(|fit| self.accept_with(draft, fit.apply(&draft.jobs, &finish)))
    }

    /// When each job of a draft ends at WCET. `None` if it is invalid apart from its deadlines.
    fn finishes_at_wcet(&self, draft: &Draft) -> Option<Vec<Time>> {
        let due_at_once = |job: &Job| job.with_deadline(job.release + job.jitter + 1);
        let set = draft
            .set_with(draft.jobs.iter().map(due_at_once).collect())
            .ok()?;
        let mut ranked =
            Ranked::new(&set, self.test.with_priority(Priority::FILE).policy()).ok()?;
        for (job, drafted) in ranked.jobs.iter_mut().zip(&draft.jobs) {
            job.deadline = drafted.deadline;
        }
        Some(
            ranked
                .engine(self.dispatcher())
                .run_each_at(|job| job.wcet)
                .finish,
        )
    }

    /// Whether some job is narrower than usual, or else whether some job is wider. Shrinking keeps
    /// that, or it would end at an anomaly of rigid jobs.
    fn resizing_shown(&self) -> Option<Ordering> {
        self.rows()
            .map(|row| self.resizing(row))
            .filter(|resizing| resizing.is_ne())
            .min()
    }

    fn has_a_lone_miss(&self) -> bool {
        Draft::of(self)
            .jobs
            .iter()
            .any(|job| least_deadline(job) > job.deadline)
    }

    /// The draft with these `jobs` as a witness, if it is one and is smaller.
    fn accept_with(&self, draft: &Draft, jobs: Vec<Job>) -> Option<Self> {
        let set = draft.set_with(jobs).ok()?;
        // A job may have lost the size that its time was for.
        let actual = set
            .jobs()
            .iter()
            .zip(&draft.actual)
            .map(|(job, &time)| job.size().work_left(time, None))
            .collect();
        let witness = Self::replay(set, actual, self.test, self.kind)?;
        if self
            .resizing_shown()
            .is_some_and(|shown| witness.resizing_shown() != Some(shown))
        {
            return None;
        }
        // A job that misses by its own jitter alone would show nothing of the schedule.
        if witness.size() >= self.size() || (witness.has_a_lone_miss() && !self.has_a_lone_miss()) {
            return None;
        }
        Some(witness.in_priority_order())
    }
}

/// When a job ends at the latest if it never waits.
fn least_deadline(job: &Job) -> Time {
    job.release + job.jitter + job.wcet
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
    const ALL: [Self; 3] = [Self::Tight, Self::RisingRelative, Self::RisingAbsolute];

    fn apply(self, jobs: &[Job], finish: &[Time]) -> Vec<Job> {
        let mut fitted = jobs.to_vec();
        let mut longest_response = 0;
        let mut latest_finish = 0;
        for (job, &finish) in fitted.iter_mut().zip(finish) {
            let finish = finish.max(least_deadline(job));
            longest_response = longest_response.max(finish - job.release);
            latest_finish = latest_finish.max(finish);
            job.deadline = match self {
                Self::Tight => finish,
                Self::RisingRelative => job.release + longest_response,
                Self::RisingAbsolute => latest_finish,
            };
        }
        fitted
    }
}
