//! The question that every scalar simulation asks of a scheduler: which jobs run now?
//!
//! A [`Dispatcher`] is called at each instant at which a job is released or ends, and when a timer
//! that it has set runs out. That is once an instant, after the releases. Its choice stands until
//! the next call. It sees neither the clock nor how long a job will really take. So its future is
//! settled by the releases to come, the active jobs, which of those are running, and its
//! [`Standing`]. A periodic schedule repeats once all of those do. The proof is in `cycle`.

use smallvec::SmallVec;

use ganglab_model::prelude::*;
use ganglab_model::{EarlyFinish, Preemption, Rule, Scheduler, Time, Walk};

use crate::active_job::ActiveJob;

/// A scheduler, as the simulators see it.
pub trait Dispatcher {
    fn traits(&self) -> Traits {
        Traits::OPEN
    }

    /// The answer must depend on the call alone, and its jobs must fit on the platform together.
    fn dispatch(&self, call: &Call<'_>) -> Dispatch;

    /// The same in the place of an earlier answer, which spares a quick scheduler the copying.
    fn dispatch_into(&self, call: &Call<'_>, answer: &mut Dispatch) {
        *answer = self.dispatch(call);
    }

    /// The answers to many calls, which a scheduler in another process gives much sooner together.
    fn dispatch_all(&self, calls: &[Call<'_>]) -> Vec<Dispatch> {
        calls.iter().map(|call| self.dispatch(call)).collect()
    }

    /// Whether plain Gang has had to answer in its place, as happens once a user's scheduler has
    /// failed or has used up its budget. Nothing that was simulated with it is then of any use.
    fn has_given_up(&self) -> bool {
        false
    }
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
    /// Whether an answer can depend on the memory, or on the time since the last call. If not, the
    /// schedule after an instant without unfinished jobs is that of an empty system.
    pub remembers: bool,
}

impl Traits {
    /// Those of a preemptive scheduler of which nothing else is known.
    pub const OPEN: Self = Self {
        preemption: Preemption::Preemptive,
        early_finish: EarlyFinish::Frees,
        walk: None,
        remembers: true,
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
    /// Whether one of the jobs has missed its deadline. Only the engine goes on that far.
    pub has_a_late_job: bool,
}

/// What a dispatcher keeps from one call to the next. One that needs more than a number can keep a
/// table, and give the position in that. An entry must then never change, since a cycle detector
/// takes equal numbers for equal memories.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Memory(pub u64);

/// For each job of a call, whether it runs.
pub type Runs = SmallVec<[bool; INLINE_RUNS]>;
pub(crate) const INLINE_RUNS: usize = 32;

/// The answer to a call.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Dispatch {
    pub runs: Runs,
    /// Asks for a call after this many ticks, at least 1. An earlier call cancels that.
    pub wake: Option<Time>,
    pub memory: Memory,
}

/// The part of a schedule's state that is about the calls to its dispatcher. Its times count from
/// the present, so two instants can be compared.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Standing {
    /// `None` before the first call, and for a dispatcher that does not remember.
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
    #[inline]
    pub fn pass(&mut self, ticks: Time) {
        self.since_the_call = self.since_the_call.map(|since| since + ticks);
        self.until_the_call = self.until_the_call.map(|until| until - ticks);
    }

    /// The call that is due, given the active jobs.
    #[inline]
    pub fn call<'a>(&self, processors: u32, jobs: &'a [ActiveJob]) -> Call<'a> {
        Call {
            processors,
            jobs,
            elapsed: self.since_the_call.unwrap_or(0),
            memory: self.memory,
            has_a_late_job: false,
        }
    }

    /// The standing just after a dispatcher with these traits has answered a call.
    #[inline]
    pub fn after(call: &Call<'_>, answer: &Dispatch, traits: Traits) -> Self {
        let jobs = || call.jobs.iter().zip(&answer.runs);
        let busy: u32 = jobs().map(|(job, &runs)| job.width * u32::from(runs)).sum();
        let preempts = || jobs().any(|(job, &runs)| job.running && !runs);
        assert!(
            traits.preemption.is_preemptive() || !preempts(),
            "a dispatcher keeps to its traits"
        );
        let is_possible = answer.runs.len() == call.jobs.len()
            && busy <= call.processors
            && answer.wake != Some(0);
        assert!(is_possible, "a dispatcher gives only possible answers");
        Self {
            since_the_call: traits.remembers.then_some(0),
            until_the_call: answer.wake,
            memory: answer.memory,
        }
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
            remembers: false,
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
