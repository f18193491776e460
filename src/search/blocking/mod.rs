//! This folder searches for releases and execution times with which a job of some sporadic tasks
//! misses without preemption.
//!
//! A job that takes its wcet misses just if it waits for longer than its laxity D − C. So for each
//! task the search lengthens the wait of one job, the *target*, by hill climbing. Every task takes
//! part, since those below the target block it too.
//!
//! - `plan` defines a *plan*, which says when each task releases its jobs and how long they run.
//! - `play` simulates a plan, and measures the target's wait.
//! - `starts` makes the plans that a climb begins with.
//! - `moves` makes small changes to a plan.
//! - `draws` makes the random choices of both.
//!
//! The order of the tries never depends on the budget, so a larger one finds whatever a smaller one
//! does. The constants here only affect which misses are found within a budget.

mod draws;
mod moves;
mod plan;
mod play;
mod starts;

use std::cmp::Reverse;

use ganglab_model::{
    weight, JobId, NonPreemptiveTasks, OutOfBudget, Problem, Quota, Rank, Rule, Time,
};

use crate::draws::Draws;
use moves::Moves;
use plan::{Instant, Plan, PlayedJob};
use play::{play, Outcome};

/// The scenarios that go to one target before the next is chosen.
const TURN: u64 = 4;
/// A climb starts afresh after this many tries per task without progress.
const PATIENCE: usize = 12;
/// One try in this many is a fresh plan, which the climb moves to if it is no worse.
const FRESH_ONE_IN: u64 = 6;
/// One fresh plan in this many takes its past from the run of some climb.
const PAST_ONE_IN: u64 = 4;
/// A target's claim to a turn has halved once this many scenarios have not raised its record.
const HALF_CLAIM_AFTER: f64 = 64.0;
/// A target's claim grows with this power of its record, so that the closest get most turns.
const CLAIM_POWER: i32 = 4;

/// Scores compare by these fields in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    wait: Time,
    /// It keeps a climb from drifting to runs that are long for no gain.
    cost: Reverse<u64>,
}

/// The plan that a climb stands on.
struct Position {
    plan: Plan,
    run: Vec<PlayedJob>,
    score: Score,
}

/// The search on one target.
struct Climb {
    target: Rank,
    laxity: Time,
    /// `None` before a fresh start.
    position: Option<Position>,
    /// The tries since its score last rose.
    stalled: usize,
    /// The longest wait so far. `None` before the first try.
    record: Option<Time>,
    /// The scenarios that were paid since the record last rose.
    paid_in_vain: u64,
}

impl Climb {
    fn new(problem: &Problem, target: Rank) -> Self {
        let task = &problem.tasks[target];
        Self {
            target,
            laxity: task.deadline - task.wcet,
            position: None,
            stalled: 0,
            record: None,
            paid_in_vain: 0,
        }
    }

    /// How much it deserves the next turn. One that has had none comes first.
    fn claim(&self) -> f64 {
        let Some(record) = self.record else {
            return f64::INFINITY;
        };
        let closeness = (record + 1) as f64 / (self.laxity + 1) as f64;
        let power: f64 = (0..CLAIM_POWER).map(|_| closeness).product();
        power / (HALF_CLAIM_AFTER + self.paid_in_vain as f64)
    }

    /// Moves to a position that is no worse, and gives up one that has stalled for too long.
    fn consider(&mut self, trial: Position) {
        let Score { wait, cost } = trial.score;
        if Some(wait) > self.record {
            self.record = Some(wait);
            self.paid_in_vain = 0;
        }
        self.paid_in_vain += cost.0;

        let patience = PATIENCE * trial.plan.tasks.len();
        let old_score = self.position.as_ref().map(|position| position.score);
        if Some(trial.score) > old_score {
            self.stalled = 0;
        } else {
            self.stalled += 1;
        }
        if self.stalled > patience {
            self.position = None;
        } else if Some(trial.score) >= old_score {
            self.position = Some(trial);
        }
    }
}

pub struct BlockingSearch<'a> {
    problem: &'a Problem,
    rule: Rule,
    /// Those with the least laxity first.
    climbs: Vec<Climb>,
    draws: Draws,
    /// Which of the climbs has this turn.
    current: usize,
    /// The scenarios that are left of this turn.
    turn_left: u64,
}

impl<'a> BlockingSearch<'a> {
    /// The problem has no task with C > D.
    pub fn new(problem: &'a NonPreemptiveTasks, rule: Rule) -> Self {
        let mut climbs: Vec<Climb> = Rank::all(problem.tasks.len())
            .map(|target| Climb::new(problem, target))
            .collect();
        climbs.sort_by_key(|climb| climb.laxity);
        Self {
            problem,
            rule,
            climbs,
            draws: Draws::of("blocking"),
            current: 0,
            turn_left: 0,
        }
    }

    /// Goes on to the next run in which a job is late, and pays in scenarios. It returns the jobs
    /// with their execution times, which count only once they have been replayed.
    pub fn next_miss(
        &mut self,
        quota: &mut Quota,
    ) -> Result<Vec<(JobId<Rank>, Time)>, OutOfBudget> {
        // What a try costs is known only afterwards, so the last may overdraw.
        while quota.left() > 0 {
            if self.turn_left == 0 {
                self.current = self.climb_with_the_best_claim();
                self.turn_left = TURN;
            }
            let plan = self.next_plan();
            let played = play(self.problem, self.rule, &plan);
            let cost = weight(played.jobs.len()) * weight(self.problem.tasks.len());
            quota.deduct(cost);
            self.turn_left = self.turn_left.saturating_sub(cost);

            let climb = &mut self.climbs[self.current];
            let Outcome::Waits(wait) = played.outcome else {
                // Should the caller go on, the next try is another.
                climb.record.get_or_insert(0);
                return Ok(from_time_zero(&played.jobs));
            };
            climb.consider(Position {
                plan,
                run: played.jobs,
                score: Score {
                    wait,
                    cost: Reverse(cost),
                },
            });
        }
        Err(OutOfBudget)
    }

    /// Of several, the first.
    fn climb_with_the_best_claim(&self) -> usize {
        let mut best = 0;
        for (index, climb) in self.climbs.iter().enumerate() {
            if climb.claim() > self.climbs[best].claim() {
                best = index;
            }
        }
        best
    }

    fn next_plan(&mut self) -> Plan {
        let climb = &self.climbs[self.current];
        if climb.record.is_none() {
            return starts::longest_first(self.problem, climb.target);
        }
        match &climb.position {
            Some(position) if !self.draws.one_in(FRESH_ONE_IN) => Moves {
                problem: self.problem,
                plan: &position.plan,
                run: &position.run,
                target_start: position.score.wait as Instant,
                draws: &mut self.draws,
            }
            .neighbour(),
            Some(_) | None => self.fresh_plan(climb.target),
        }
    }

    /// A run in which one job waits for long leaves work behind that can block another.
    fn fresh_plan(&mut self, target: Rank) -> Plan {
        let mut plan = starts::fresh(self.problem, self.rule, target, &mut self.draws);
        if self.draws.one_in(PAST_ONE_IN) {
            let other = &self.climbs[self.draws.position(self.climbs.len())];
            if let Some(Position { run, .. }) = &other.position {
                let instant = self.draws.event(run) + self.draws.one_of(&[0, 1]);
                plan.take_past_from(run, instant);
            }
        }
        plan
    }
}

/// The jobs of a run with their execution times, and with the first release at 0.
fn from_time_zero(run: &[PlayedJob]) -> Vec<(JobId<Rank>, Time)> {
    let first = run.iter().map(|job| job.release).min().unwrap_or(0);
    let timed = |job: &PlayedJob| {
        let id = JobId {
            task: job.task,
            release: (job.release - first) as Time,
        };
        (id, job.actual)
    };
    run.iter().map(timed).collect()
}
