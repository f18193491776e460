//! One scenario of a task set, event by event, in memory that does not grow with time.
//!
//! The kernel is faster for many sets. This takes any execution times, and stops wherever it is
//! asked to. Every job is released when it arrives.

use ganglab_model::prelude::*;
use ganglab_model::{JobId, Molding, Preemption, Problem, Rank, Rule, Size, TasksRef, Time, Walk};

use crate::cycle::CycleDetector;
use crate::decisive::{DecisivePairs, Offer};
use crate::dispatcher::{ActiveJob, Dispatcher, Standing};
use crate::releases::Releases;

/// How a stretch of a schedule goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[must_use]
pub enum Advance {
    InTime,
    Misses(JobId<Rank>),
}

/// What can end the stretch that follows a walk, apart from a release.
struct Events {
    /// A job ends, or may come to fit.
    first_change: Time,
    first_due: Time,
}

impl Events {
    const NONE: Self = Self {
        first_change: Time::MAX,
        first_due: Time::MAX,
    };
}

/// Who says which jobs run.
#[derive(Clone)]
enum Chooser<'a> {
    Walk(Rule),
    Dispatcher(Box<Asked<'a>>),
}

/// A dispatcher that is no walk, and what it is told beyond the work left.
#[derive(Clone)]
struct Asked<'a> {
    dispatcher: &'a dyn Dispatcher,
    standing: Standing,
    /// The execution time of each task's latest job.
    actual: Vec<Time>,
}

/// A schedule in progress. It rests after the deadline checks of an instant and before its
/// releases.
#[derive(Clone)]
pub struct PeriodicSchedule<'a> {
    tasks: TasksRef<'a>,
    problem: &'a Problem,
    chooser: Chooser<'a>,
    releases: Releases,
    running: Vec<Rank>,
    /// The work left of each task's latest job.
    pub left: Vec<Time>,
    /// With a choice of widths, the size at which each task's latest job has last run. `left` is
    /// work at that size. For rigid tasks it is empty.
    sizes: Vec<Option<Size>>,

    /// The last instant so far at which no earlier job was unfinished. It stays 0 under a
    /// dispatcher that is no walk, since that may remember those jobs.
    pub last_idle: Time,
    /// The longest response time so far of each task, if it was asked for.
    pub responses: Vec<Time>,
    /// Those of its walks so far, if they were asked for.
    pub pairs: Option<DecisivePairs>,
}

impl<'a> PeriodicSchedule<'a> {
    pub fn new(tasks: impl Into<TasksRef<'a>>, rule: Rule) -> Self {
        let tasks = tasks.into();
        let problem = tasks.problem();
        Self {
            tasks,
            problem,
            chooser: Chooser::Walk(rule),
            releases: Releases::new(problem),
            running: Vec::new(),
            left: vec![0; problem.tasks.len()],
            sizes: vec![None; problem.tables().len()],
            last_idle: 0,
            responses: Vec::new(),
            pairs: None,
        }
    }

    /// The schedule under any dispatcher. One with slots is followed as if it had none, which is
    /// the same at WCET.
    pub fn under(tasks: impl Into<TasksRef<'a>>, dispatcher: &'a dyn Dispatcher) -> Self {
        let walk = dispatcher.traits().walk;
        let mut schedule = Self::new(tasks, walk.unwrap_or(Rule::Skip));
        if walk.is_none() {
            assert!(
                schedule.problem.molding.is_none(),
                "only a walk can choose widths"
            );
            schedule.chooser = Chooser::Dispatcher(Box::new(Asked {
                dispatcher,
                standing: Standing::default(),
                actual: schedule.left.clone(),
            }));
        }
        schedule
    }

    /// The same schedule, which also keeps its [`Self::responses`].
    pub fn keeping_responses(self) -> Self {
        Self {
            responses: vec![0; self.left.len()],
            ..self
        }
    }

    /// The same schedule, which also keeps its [`Self::pairs`] if it is that of a walk.
    pub fn keeping_pairs(mut self) -> Self {
        if let Chooser::Walk(rule) = self.chooser {
            let is_moldable = self.problem.molding.is_some();
            self.pairs = Some(DecisivePairs::new(self.left.len(), rule, is_moldable));
        }
        self
    }

    /// What says how far the WCET schedule must be followed, with a budget of `jobs`.
    pub fn cycle_detector(&self, jobs: u64) -> CycleDetector<'a> {
        // The theorem on S_n is about walks.
        let is_walk = matches!(self.chooser, Chooser::Walk(_));
        let repeats_from_settle_time = is_walk && self.tasks.repeats_from_settle_time();
        CycleDetector::new(&self.problem.tasks, repeats_from_settle_time, jobs)
    }

    /// Runs on to `end` with the execution times `actual`, or to the first job that misses.
    /// Of several that miss at once, it gives the one of the earliest row.
    pub fn advance(&mut self, end: Time, actual: impl Fn(JobId<Rank>) -> Time) -> Advance {
        while self.releases.now < end {
            let next_release = self.releases.release(self.problem, |job| {
                self.left[job.task] = actual(job);
                if let Some(size) = self.sizes.get_mut(job.task.index()) {
                    *size = None;
                }
                if let Chooser::Dispatcher(asked) = &mut self.chooser {
                    asked.actual[job.task] = self.left[job.task];
                    asked.standing.note_an_event();
                }
            });
            let now = self.releases.now;
            let Events {
                first_change,
                first_due,
            } = match self.chooser {
                Chooser::Walk(rule) => self.walk(rule),
                Chooser::Dispatcher(_) => self.ask(),
            };
            let until = end.min(next_release).min(first_change).min(first_due);
            self.releases.now = until;
            let left = &mut self.left;
            for &task in &self.running {
                left[task] -= until - now;
                if let Some(longest) = self.responses.get_mut(task.index()) {
                    *longest =
                        (until - self.releases.latest(self.problem, task).release).max(*longest);
                }
            }
            if let Chooser::Dispatcher(asked) = &mut self.chooser {
                asked.standing.pass(until - now);
                if self.running.iter().any(|&task| left[task] == 0) {
                    asked.standing.note_an_event();
                }
            }
            if until == first_change {
                self.running.retain(|&task| left[task] > 0);
                self.releases.order.retain(|&task| left[task] > 0);
            }
            if self.releases.order.iter().all(|&task| left[task] == 0) {
                if let Chooser::Walk(_) = self.chooser {
                    self.last_idle = until;
                }
            } else if until == first_due {
                let late = Rank::all(left.len())
                    .filter(|&task| left[task] > 0 && self.releases.due[task] == until);
                if let Some(task) = late.min_by_key(|&task| self.problem.rows[task]) {
                    return Advance::Misses(self.releases.latest(self.problem, task));
                }
            }
        }
        Advance::InTime
    }

    /// Calls the dispatcher if that is due, and otherwise lets its last choice stand.
    fn ask(&mut self) -> Events {
        let Self {
            releases,
            problem,
            left,
            running,
            ..
        } = self;
        let now = releases.now;
        let mut events = Events::NONE;
        if let Chooser::Dispatcher(asked) = &mut self.chooser {
            if asked.standing.is_call_due() {
                let shown = |&rank: &Rank| ActiveJob {
                    task: problem.rows[rank],
                    width: problem.tasks[rank].width,
                    wcet: problem.tasks[rank].wcet,
                    executed: asked.actual[rank] - left[rank],
                    age: now - releases.latest(problem, rank).release,
                    relative_deadline: problem.tasks[rank].deadline,
                    running: running.contains(&rank),
                };
                let jobs = Vec::from_iter(releases.order.iter().map(shown));
                let runs = asked
                    .standing
                    .call(asked.dispatcher, problem.processors, &jobs);
                let chosen = releases.order.iter().zip(runs).filter(|&(_, runs)| runs);
                *running = chosen.map(|(&rank, _)| rank).collect();
            }
            events.first_change = now.saturating_add(asked.standing.lasts());
        }
        for &task in running.iter() {
            events.first_change = events.first_change.min(now + left[task]);
        }
        for &task in &releases.order {
            events.first_due = events.first_due.min(releases.due[task]);
        }
        events
    }

    /// Decides by a walk which jobs run from now on.
    #[inline]
    fn walk(&mut self, rule: Rule) -> Events {
        let now = self.releases.now;
        match self.tasks.preemption() {
            Preemption::Preemptive => self.running.clear(),
            Preemption::NonPreemptive => {}
        }
        let holders = self.running.len();
        let held: u32 = self.running.iter().map(|&task| self.width(task)).sum();
        let mut walk = Walk::new(rule, self.problem.processors - held);
        let mut events = Events::NONE;
        for &task in &self.releases.order {
            if self.left[task] == 0 {
                continue;
            }
            let due = self.releases.due[task];
            events.first_due = events.first_due.min(due);
            let holds = self.running[..holders].contains(&task);
            let runs = match &self.problem.molding {
                _ if holds => true,
                None => walk.offer(self.problem.tasks[task].width),
                Some(Molding { fit, tables }) => {
                    let last = self.sizes[task];
                    let taken = walk.offer_sizes(*fit, &tables[task], last, due - now);
                    if let Some(size) = taken {
                        self.left[task] = size.work_left(self.left[task], last);
                        self.sizes[task] = taken;
                    } else if let Some(instant) = fit.relaxes_at(&tables[task], due, now) {
                        events.first_change = events.first_change.min(instant);
                    }
                    taken.is_some()
                }
            };
            if runs {
                events.first_change = events.first_change.min(now + self.left[task]);
            }
            if runs && !holds {
                self.running.push(task);
            }
            if let Some(pairs) = self.pairs.as_mut().filter(|_| !holds) {
                pairs.offers.push(Offer {
                    rank: task,
                    width: self.problem.tasks[task].width,
                    runs,
                });
            }
        }
        if let Some(pairs) = &mut self.pairs {
            pairs.note_walk(self.problem.processors - held);
        }
        events
    }

    /// The width of a task's latest job, which has started.
    fn width(&self, task: Rank) -> u32 {
        let taken = self.sizes.get(task.index()).copied().flatten();
        taken.map_or(self.problem.tasks[task].width, |size| size.width)
    }

    /// What a cycle detector compares: the work left of each task, and with a choice of widths
    /// also the width of each unfinished job, or 0 if it has not started. A dispatcher that is no
    /// walk adds its standing, which jobs it has chosen, and for how long each has run.
    pub fn state(&self) -> Vec<Time> {
        let width = |(size, &left): (&Option<Size>, &Time)| match size {
            Some(size) if left > 0 => Time::from(size.width),
            _ => 0,
        };
        let widths = self.sizes.iter().zip(&self.left).map(width);
        let mut state = Vec::from_iter(self.left.iter().copied().chain(widths));
        if let Chooser::Dispatcher(asked) = &self.chooser {
            state.extend(asked.standing.as_numbers());
            for (task, &left) in ganglab_model::with_ranks(&self.left) {
                let executed = if left > 0 {
                    asked.actual[task] - left
                } else {
                    0
                };
                state.extend([executed, self.running.contains(&task).into()]);
            }
        }
        state
    }

    /// Runs on to `end` with every job at its wcet.
    pub fn advance_at_wcet(&mut self, end: Time) -> Advance {
        let tasks = &self.problem.tasks;
        self.advance(end, |job| tasks[job.task].wcet)
    }

    pub fn now(&self) -> Time {
        self.releases.now
    }

    /// The unfinished jobs, with the work that each has left.
    pub fn pending(&self) -> impl Iterator<Item = (JobId<Rank>, Time)> + '_ {
        Rank::all(self.left.len())
            .filter(|&task| self.left[task] > 0)
            .map(|task| (self.releases.latest(self.problem, task), self.left[task]))
    }
}
