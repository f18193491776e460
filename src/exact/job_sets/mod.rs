//! Verdicts for a finite job set, by the same steps as for tasks.
//!
//! Under plain Gang the set is cut at each instant at which every earlier job is due, or is shown
//! by the envelope to be done. Up to the first miss of a scenario, nothing is left over at a cut.
//! So that miss is also one of its part alone, and the set is safe if each part is. Each is decided
//! with the whole budget, and a miss is replayed on the whole set.

use crate::model::PreemptiveJobs;
use std::cmp::Reverse;

use super::gang::explore::{self, Explored};
use super::gang::{settle, sweep, Suspects, Window};
use crate::model::{Budget, Decision, Job, OutOfBudget, Quota, Rank, Reason, Scheduler, Time};
use crate::search::{Kind, ScenarioSearch, Strategy, Violation};
use crate::simulate::{Engine, JobId, Ranked};

/// The most jobs of a part that is explored.
const EXPLORED_JOBS: usize = 512;
/// The most jobs of a window.
const WINDOW_JOBS: usize = 20_000;

/// The decision, and the scenario (by rank) if only an early finish brings a miss.
pub(crate) fn decide(
    ranked: &Ranked,
    scheduler: Scheduler,
    budget: Budget,
) -> (Decision, Option<Violation>) {
    match PreemptiveJobs::new(&ranked.jobs, ranked.processors, scheduler.preemption()) {
        Some(jobs) => with_preemption(jobs, scheduler, budget),
        None => (Decision::UNKNOWN, None),
    }
}

fn with_preemption(
    set: PreemptiveJobs<'_>,
    scheduler: Scheduler,
    budget: Budget,
) -> (Decision, Option<Violation>) {
    let jobs = set.jobs();
    let processors = set.processors();
    if !meets_at_wcet(jobs, processors, scheduler) {
        return (Decision::miss(Reason::Wcet), None);
    }
    if scheduler.is_predictable() || jobs.is_sorted_by_key(|job| job.width) {
        return (Decision::pass(Reason::Wcet), None);
    }
    if meets_at_wcet(jobs, processors, Scheduler::Limited) {
        return (Decision::pass(Reason::Limited), None);
    }
    let mut step = Some(Reason::Envelope);
    for part in Part::cut(jobs, processors, budget) {
        match part.decide(budget) {
            Ok(own) => step = step.zip(own).map(|(step, own)| step.max(own)),
            Err((reason, shortened)) => {
                let mut actual: Vec<Time> = jobs.iter().map(|job| job.wcet).collect();
                part.ranks
                    .iter()
                    .zip(shortened)
                    .for_each(|(&rank, time)| actual[rank] = time);
                match first_late(jobs, processors, Scheduler::Gang, &actual) {
                    Some(job) => {
                        return (
                            Decision::miss(reason),
                            Some(Violation {
                                kind: Kind::DeadlineMiss,
                                job,
                                actual,
                            }),
                        )
                    }
                    None => step = None,
                }
            }
        }
    }
    (step.map_or(Decision::UNKNOWN, Decision::pass), None)
}

fn first_late(
    jobs: &[Job],
    processors: u32,
    scheduler: Scheduler,
    actual: &[Time],
) -> Option<usize> {
    let mut engine = Engine::new(jobs, processors, scheduler);
    engine
        .run(actual, &mut ())
        .finish
        .iter()
        .zip(jobs)
        .position(|(&finish, job)| finish > job.deadline)
}

fn meets_at_wcet(jobs: &[Job], processors: u32, scheduler: Scheduler) -> bool {
    first_late(
        jobs,
        processors,
        scheduler,
        &Vec::from_iter(jobs.iter().map(|job| job.wcet)),
    )
    .is_none()
}

/// The jobs between two instants at which the system is surely idle, in priority order.
struct Part {
    ranks: Vec<usize>,
    jobs: Vec<Job>,
    processors: u32,
    /// For each job, by when it is surely done, if it meets its deadline.
    done: Vec<Time>,
    /// For each job, when it finishes at WCET.
    finish: Vec<Time>,
    suspects: Vec<usize>,
}

impl Part {
    /// The parts that have a suspect. Where the envelope runs out of budget, every job that is left
    /// is one.
    fn cut(jobs: &[Job], processors: u32, budget: Budget) -> Vec<Self> {
        let (mut done, mut excess): (Vec<Time>, Vec<Time>) =
            jobs.iter().map(|job| (job.deadline, job.wcet)).unzip();
        sweep(
            jobs,
            processors,
            &mut Quota(budget.jobs),
            |time, pending| {
                for job in pending {
                    excess[job.rank] = job.left.after(job.chance, time.end - time.start).hi;
                    done[job.rank] = if excess[job.rank] == 0 {
                        time.end
                    } else {
                        done[job.rank]
                    };
                }
            },
        );
        let mut arrivals: Vec<usize> = (0..jobs.len()).collect();
        arrivals.sort_by_key(|&rank| jobs[rank].release);
        let (mut parts, mut busy_until) = (Vec::<Vec<usize>>::new(), 0);
        for rank in arrivals {
            match parts.last_mut().filter(|_| jobs[rank].release < busy_until) {
                Some(part) => part.push(rank),
                None => parts.push(vec![rank]),
            }
            busy_until = busy_until.max(done[rank]);
        }
        let part = |mut ranks: Vec<usize>| {
            ranks.sort_unstable();
            let own: Vec<Job> = ranks.iter().map(|&rank| jobs[rank]).collect();
            let mut suspects: Vec<usize> = (0..own.len())
                .filter(|&job| excess[ranks[job]] > 0)
                .collect();
            suspects.sort_by_key(|&job| {
                Reverse(u128::from(excess[ranks[job]]) * 1000 / u128::from(own[job].wcet))
            });
            let finish = Engine::new(&own, processors, Scheduler::Gang)
                .run_each_at(|job| job.wcet)
                .finish;
            Self {
                done: ranks.iter().map(|&rank| done[rank]).collect(),
                ranks,
                jobs: own,
                processors,
                finish,
                suspects,
            }
        };
        parts
            .into_iter()
            .filter(|ranks| ranks.iter().any(|&rank| excess[rank] > 0))
            .map(part)
            .collect()
    }

    /// The step that proves it, if any does, or the step and the execution times that refute it.
    fn decide(&self, budget: Budget) -> Result<Option<Reason>, (Reason, Vec<Time>)> {
        if meets_at_wcet(&self.jobs, self.processors, Scheduler::Limited) {
            return Ok(Some(Reason::Limited));
        }
        if let Some(step) = settle(self, true, self.processors, budget)
            .map_err(|actual| (Reason::Search, actual))?
        {
            return Ok(Some(step));
        }
        let mut search =
            ScenarioSearch::new(&self.jobs, self.processors, Scheduler::Gang, Time::MAX);
        let exhaustive = search.search(&[Kind::DeadlineMiss], budget.scenarios, Strategy::Directed);
        if let Some(found) = search.found(Kind::DeadlineMiss) {
            return Err((Reason::Search, found.actual.clone()));
        }
        if exhaustive {
            return Ok(Some(Reason::Exploration));
        }
        if self.jobs.len() > EXPLORED_JOBS {
            return Ok(None);
        }
        let Some(set) =
            PreemptiveJobs::new(&self.jobs, self.processors, Scheduler::Gang.preemption())
        else {
            return Ok(None);
        };
        match explore::jobs(set, budget.states) {
            Ok(Explored::NoMiss) => Ok(Some(Reason::Exploration)),
            Ok(Explored::Missed(miss)) => {
                let shortened = miss
                    .shortened
                    .into_iter()
                    .map(|(rank, time)| (rank.index(), time));
                Err((Reason::Exploration, self.scenario(shortened)))
            }
            Err(OutOfBudget) => Ok(None),
        }
    }

    fn scenario(&self, shortened: impl IntoIterator<Item = (usize, Time)>) -> Vec<Time> {
        let mut actual: Vec<Time> = self.jobs.iter().map(|job| job.wcet).collect();
        shortened
            .into_iter()
            .for_each(|(job, time)| actual[job] = time);
        actual
    }

    /// A suspect and the jobs above it that are released before its deadline and that `ends` has
    /// running after `start`. `start` is as early as the lead asks, and then as much earlier as it
    /// takes for none of those to be under way, if that is near.
    fn around(
        &self,
        suspect: usize,
        lead: Time,
        ends: &[Time],
        most_steps: usize,
    ) -> Option<(Time, Vec<usize>)> {
        let target = self.jobs[self.suspects[suspect]];
        let mut above: Vec<usize> = (0..=self.suspects[suspect])
            .filter(|&job| self.jobs[job].release < target.deadline)
            .collect();
        let mut start = target
            .release
            .saturating_sub((target.deadline - target.release).saturating_mul(lead) / 4);
        for _ in 0..most_steps {
            let Some(earlier) = above
                .iter()
                .filter(|&&job| ends[job] > start)
                .map(|&job| self.jobs[job].release)
                .min()
                .filter(|&release| release < start)
            else {
                break;
            };
            start = earlier;
        }
        above.retain(|&job| ends[job] > start);
        (above.len() <= WINDOW_JOBS).then_some((start, above))
    }
}

impl Suspects for Part {
    type Witness = Vec<Time>;

    fn count(&self) -> usize {
        self.suspects.len()
    }

    fn envelope_windows(&self, suspect: usize, lead: Time) -> Option<Vec<Vec<Job>>> {
        let (start, above) = self.around(suspect, lead, &self.done, lead as usize + 1)?;
        // A job that is under way has no more work left than time until `done`, if that is by the
        // suspect's deadline. Otherwise that much work still lasts to the suspect's deadline, so
        // the cut changes nothing before it.
        let job = |index: usize| match (Job {
            deadline: self.done[index],
            ..self.jobs[index]
        }) {
            job if job.release < start => Job {
                release: start,
                bcet: 0,
                wcet: job.wcet.min(job.deadline - start),
                ..job
            },
            job => job,
        };
        Some(vec![above.into_iter().map(job).collect()])
    }

    fn wcet_window(&self, suspect: usize, lead: Time) -> Option<Window> {
        // A job that is still under way at the start is taken whole. That may mislead, but every
        // find is replayed.
        let (_, above) = self.around(suspect, lead, &self.finish, 32)?;
        let ids = above
            .iter()
            .map(|&job| JobId {
                task: Rank::new(job),
                release: self.jobs[job].release,
            })
            .collect();
        Some(Window {
            ids,
            jobs: above.iter().map(|&job| self.jobs[job]).collect(),
        })
    }

    fn replay(&self, window: &Window, actual: &[Time]) -> Option<Vec<Time>> {
        let actual = self.scenario(
            window
                .ids
                .iter()
                .map(|id| id.task.index())
                .zip(actual.iter().copied()),
        );
        first_late(&self.jobs, self.processors, Scheduler::Gang, &actual).map(|_| actual)
    }
}
