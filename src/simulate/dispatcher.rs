//! The question that every scalar simulation asks of a scheduler: which jobs run now?
//!
//! A [`Dispatcher`] is called at each instant at which a job is released or ends, and when a timer
//! that it has set runs out. That is once an instant, after the releases. Its choice stands until
//! the next call. It sees neither the clock nor how long a job will really take. So its future is
//! settled by the releases to come, the active jobs, which of those are running, and its
//! [`Standing`]. A periodic schedule repeats once all of those do. The proof is in `cycle`.

use ganglab_model::prelude::*;
use ganglab_model::{EarlyFinish, Preemption, Row, Rule, Scheduler, Time, Walk};

/// A scheduler, as the simulators see it.
pub trait Dispatcher: Sync {
    fn traits(&self) -> Traits {
        Traits::OPEN
    }

    /// The answer must depend on the call alone, and its jobs must fit on the platform together.
    fn dispatch(&self, call: &Call<'_>) -> Dispatch;
}

/// What the simulators must know of a dispatcher beside its answers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Traits {
    /// Without preemption, a job that is running must be chosen again.
    pub preemption: Preemption,
    /// Unless that frees its processors, a job stays among the active ones until its slot ends.
    pub early_finish: EarlyFinish,
    /// The rule, if the answer is always that of a [`Walk`] over the jobs. The simulators then take
    /// that walk themselves, which is quicker, and can choose widths on the way. Any other
    /// dispatcher gets only rigid jobs.
    pub walk: Option<Rule>,
}

impl Traits {
    /// Those of a preemptive scheduler of which nothing else is known.
    pub const OPEN: Self = Self {
        preemption: Preemption::Preemptive,
        early_finish: EarlyFinish::Frees,
        walk: None,
    };

    /// Whether a job keeps its processors for its whole wcet.
    #[inline]
    pub fn has_slots(self) -> bool {
        self.early_finish != EarlyFinish::Frees
    }

    /// Whether the schedule of a job follows from that of the jobs above it.
    #[inline]
    pub fn ignores_lower_jobs(self) -> bool {
        self.walk.is_some() && self.preemption.is_preemptive()
    }
}

pub struct Call<'a> {
    pub processors: u32,
    /// The jobs that may run, highest priority first. Several may be of one task.
    pub jobs: &'a [ActiveJob],
    /// The ticks since the last call, or 0 at the first.
    pub elapsed: Time,
    /// That of the last answer.
    pub memory: Memory,
}

/// A job that has been released and has not ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ActiveJob {
    /// The row of its task, or its own in a job set.
    pub task: Row,
    pub width: u32,
    pub wcet: Time,
    /// The ticks for which it has run.
    pub executed: Time,
    /// The ticks since its release.
    pub age: Time,
    /// The ticks from its release to its deadline.
    pub relative_deadline: Time,
    /// Whether it ran in the last tick.
    pub running: bool,
}

/// What a dispatcher keeps from one call to the next. One that needs more than a number can keep a
/// table, and give the position in that. An entry must then never change, since a cycle detector
/// takes equal numbers for equal memories.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Memory(pub u64);

/// The answer to a call.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Dispatch {
    /// For each job of the call, whether it runs.
    pub runs: Vec<bool>,
    /// Asks for a call after this many ticks, at least 1. An earlier call cancels that.
    pub wake: Option<Time>,
    pub memory: Memory,
}

/// The part of a schedule's state that is about the calls to its dispatcher. Its times count from
/// the present, so two instants can be compared.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Standing {
    /// `None` before the first call.
    since_the_call: Option<Time>,
    /// The ticks until the next call, if one is due. Any event sets it to 0.
    until_the_call: Option<Time>,
    memory: Memory,
}

impl Standing {
    /// A job is released or ends at this instant.
    #[inline]
    pub fn note_an_event(&mut self) {
        self.until_the_call = Some(0);
    }

    pub fn is_call_due(&self) -> bool {
        self.until_the_call == Some(0)
    }

    /// For how long the last choice stands, unless a job is released or ends.
    pub fn lasts(&self) -> Time {
        self.until_the_call.unwrap_or(Time::MAX)
    }

    /// Lets some time pass, up to [`Self::lasts`].
    pub fn pass(&mut self, ticks: Time) {
        self.since_the_call = self.since_the_call.map(|since| since + ticks);
        self.until_the_call = self.until_the_call.map(|until| until - ticks);
    }

    /// Calls the dispatcher, and returns for each job whether it runs.
    pub fn call(
        &mut self,
        dispatcher: &dyn Dispatcher,
        processors: u32,
        jobs: &[ActiveJob],
    ) -> Vec<bool> {
        let Dispatch { runs, wake, memory } = dispatcher.dispatch(&Call {
            processors,
            jobs,
            elapsed: self.since_the_call.unwrap_or(0),
            memory: self.memory,
        });
        let running = jobs.iter().zip(&runs).filter(|(_, &runs)| runs);
        let busy: u32 = running.map(|(job, _)| job.width).sum();
        let preempts = jobs
            .iter()
            .zip(&runs)
            .any(|(job, &runs)| job.running && !runs);
        assert!(
            !preempts || dispatcher.traits().preemption.is_preemptive(),
            "a dispatcher keeps to its traits"
        );
        let is_possible = runs.len() == jobs.len() && busy <= processors && wake != Some(0);
        assert!(is_possible, "a dispatcher gives only possible answers");
        *self = Self {
            since_the_call: Some(0),
            until_the_call: wake,
            memory,
        };
        runs
    }

    /// The same as numbers, for a cycle detector. They are equal only for equal standings.
    pub(crate) fn as_numbers(&self) -> [Time; 3] {
        let [since, until] = [self.since_the_call, self.until_the_call];
        [
            since.unwrap_or(Time::MAX),
            until.unwrap_or(Time::MAX),
            self.memory.0,
        ]
    }
}

#[doc(hidden)]
impl Dispatcher for Scheduler {
    fn traits(&self) -> Traits {
        Traits {
            preemption: self.preemption(),
            early_finish: self.early_finish(),
            walk: Some(self.rule()),
        }
    }

    fn dispatch(&self, call: &Call<'_>) -> Dispatch {
        let holds = |job: &ActiveJob| job.running && !self.preemption().is_preemptive();
        let holders = call.jobs.iter().filter(|job| holds(job));
        let held: u32 = holders.map(|job| job.width).sum();
        let mut walk = Walk::new(self.rule(), call.processors - held);
        let runs = call
            .jobs
            .iter()
            .map(|job| holds(job) || walk.offer(job.width));
        Dispatch {
            runs: runs.collect(),
            ..Dispatch::default()
        }
    }
}

/// So that a simulator can be given a built-in scheduler by value.
#[doc(hidden)]
impl From<Scheduler> for &dyn Dispatcher {
    fn from(scheduler: Scheduler) -> Self {
        static ALL: [Scheduler; Scheduler::ALL.len()] = Scheduler::ALL;
        let found = ALL.iter().find(|&&other| other == scheduler);
        found.expect("every scheduler is listed")
    }
}
