//! This folder measures how long one job, the *target*, is blocked under a given pattern of
//! releases, with preemption. A *pattern* says for each task when it releases around the target,
//! and whether it delays a release or ends a job early to block it. The search in `releases` uses
//! the result as its score.
//!
//! This file simulates a pattern. `above` keeps the unfinished jobs above the target, and says
//! whether the target fits beside them.

mod above;

use ganglab_model::{with_ranks, JobId, PreemptiveTasks, Rank, Rule, Task, Time};

use above::JobsAbove;

/// The next release of a task that has no more jobs above the target.
const NEVER: Time = Time::MAX;

/// How one task behaves. A *pattern* has one for each task, by rank.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Arrivals {
    /// From the target's release to this task's next, below its period.
    pub phase: Time,
    /// Whether it has released periodically before that too.
    pub earlier: bool,
    /// Whether it holds each release back until that blocks the target.
    pub holds_back: bool,
    /// Whether it ends a job early if that blocks the target.
    pub ends_early: bool,
}

impl Arrivals {
    pub const PERIODIC: Self = Self {
        phase: 0,
        earlier: true,
        holds_back: false,
        ends_early: false,
    };
}

/// The harm that a pattern does in the target's *window*, from its release to its deadline. Scores
/// compare by these fields in this order.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Score {
    /// For how many ticks the target does not fit.
    pub blocked: Time,
    /// How much the jobs above it run, over all processors. This tells near misses from quiet
    /// windows.
    pub work: u128,
}

/// The jobs above one job of the target task, from an empty system some time before its release up
/// to its deadline.
pub(crate) struct PatternRun<'a> {
    pub problem: &'a PreemptiveTasks,
    /// Those that can release such jobs.
    pub tasks: &'a [Task],
    pub target: Rank,
    /// When the target job is released.
    release: Time,
    /// When each task may release next.
    next_release: Vec<Time>,
    above: JobsAbove<'a>,
    /// The jobs so far with their execution times, if the run is being recorded.
    recorded: Option<Vec<(JobId<Rank>, Time)>>,
}

impl<'a> PatternRun<'a> {
    pub fn new(problem: &'a PreemptiveTasks, rule: Rule, target: Rank) -> Self {
        let tasks = if problem.fixed {
            &problem.tasks[..=target.index()]
        } else {
            &problem.tasks
        };
        // There is room before the target for every job that can still be unfinished at its
        // release.
        let longest_other_deadline = with_ranks(tasks)
            .filter(|&(rank, _)| rank != target)
            .map(|(_, task)| task.deadline)
            .max();
        Self {
            problem,
            tasks,
            target,
            release: longest_other_deadline.unwrap_or(0),
            next_release: vec![0; tasks.len()],
            above: JobsAbove::new(problem, tasks, rule, target),
            recorded: None,
        }
    }

    pub fn target_task(&self) -> &'a Task {
        &self.tasks[self.target]
    }

    /// The target's deadline.
    fn end(&self) -> Time {
        self.release + self.target_task().deadline
    }

    /// The most jobs of a run.
    pub fn size(&self) -> u64 {
        self.tasks
            .iter()
            .map(|task| self.end() / task.period + 1)
            .fold(0, u64::saturating_add)
    }

    /// The target and the jobs that a pattern puts above it, each with its execution time.
    pub fn jobs(&mut self, pattern: &[Arrivals]) -> Vec<(JobId<Rank>, Time)> {
        self.recorded = Some(Vec::new());
        self.record_release(self.target, self.release);
        self.score(pattern);
        self.recorded.take().unwrap_or_default()
    }

    /// Runs a pattern, from event to event.
    pub fn score(&mut self, pattern: &[Arrivals]) -> Score {
        self.restart(pattern);
        let end = self.end();
        let mut score = Score::default();
        let mut held = Vec::new();
        let mut now = 0;
        while now < end {
            let in_window = now >= self.release;
            let mut until = if in_window { end } else { self.release };
            until = until.min(self.release_or_hold(pattern, now, &mut held));
            self.above.dispatch();
            if in_window && !self.above.blocks_target() {
                self.block_by_releasing(&held, now);
                if !self.above.blocks_target() {
                    self.block_by_ending(pattern);
                }
                until = until.min(self.next_release_among(&held, now));
            }
            until = until.min(self.next_end(pattern, now));

            let ticks = until - now;
            if in_window {
                if self.above.blocks_target() {
                    score.blocked += ticks;
                }
                score.work += u128::from(ticks) * u128::from(self.above.busy_processors());
            }
            self.above.run_for(ticks);
            now = until;
        }
        score
    }

    /// Empties the system, and plans the first release of each task.
    fn restart(&mut self, pattern: &[Arrivals]) {
        for (task, arrivals) in with_ranks(pattern) {
            let mut first = self.release + arrivals.phase;
            if arrivals.earlier {
                first %= self.tasks[task].period;
            }
            self.plan_release(task, first);
        }
        self.above.clear();
    }

    /// The last instant at which a task can release a job that is above the target.
    fn last_release(&self, task: Rank) -> Option<Time> {
        if self.problem.fixed {
            if task == self.target {
                return None;
            }
            return Some(self.end() - 1);
        }
        // A job that is due with the target is above it only if its task wins the tie.
        let loses_a_tie = task >= self.target;
        let lead = self.tasks[task].deadline + Time::from(loses_a_tie);
        self.end().checked_sub(lead)
    }

    /// Lets a task release next at this instant, unless that job would not be above the target.
    fn plan_release(&mut self, task: Rank, release: Time) {
        self.next_release[task] = match self.last_release(task) {
            Some(last) if release <= last => release,
            _ => NEVER,
        };
    }

    /// Each task that may release `now` does so, or else is listed in `held`. It returns the next
    /// instant at which another may release, or one that is held must.
    fn release_or_hold(&mut self, pattern: &[Arrivals], now: Time, held: &mut Vec<Rank>) -> Time {
        let mut next = NEVER;
        held.clear();
        for (task, arrivals) in with_ranks(pattern) {
            if self.next_release[task] <= now {
                if let Some(last) = self.holds_back_until(task, arrivals, now) {
                    held.push(task);
                    next = next.min(last);
                    continue;
                }
                self.release_job(task, now);
            }
            next = next.min(self.next_release[task]);
        }
        next
    }

    /// Until when at most a task holds back a release that it may make `now`, if it does.
    fn holds_back_until(&self, task: Rank, arrivals: &Arrivals, now: Time) -> Option<Time> {
        if !arrivals.holds_back || now < self.release {
            return None;
        }
        self.last_release(task).filter(|&last| now < last)
    }

    fn release_job(&mut self, task: Rank, now: Time) {
        self.above.insert(task, now);
        self.plan_release(task, now + self.tasks[task].period);
        self.record_release(task, now);
    }

    /// The next release of those of the `held` tasks that have just released after all.
    fn next_release_among(&self, held: &[Rank], now: Time) -> Time {
        held.iter()
            .map(|&task| self.next_release[task])
            .filter(|&next| next > now)
            .fold(NEVER, Time::min)
    }

    /// The next instant at which a running job ends, or has done its bcet and may end early.
    fn next_end(&self, pattern: &[Arrivals], now: Time) -> Time {
        let mut next = NEVER;
        for &task in self.above.running() {
            let Task { bcet, wcet, .. } = self.tasks[task];
            let left = self.above.left(task);
            let left_to_bcet = left.saturating_sub(wcet - bcet);
            let ticks = if pattern[task].ends_early && left_to_bcet > 0 {
                left_to_bcet
            } else {
                left
            };
            next = next.min(now + ticks);
        }
        next
    }

    /// Releases as few of the `held` tasks as block the target, if all of them together do.
    fn block_by_releasing(&mut self, held: &[Rank], now: Time) {
        if held.is_empty() {
            return;
        }
        // These jobs are only being tried.
        for &task in held {
            self.above.insert(task, now);
        }
        self.above.dispatch();
        let all_together_block = self.above.blocks_target();
        // Each is taken back, and released for good if the target fits without it.
        for &task in held.iter().rev() {
            self.above.end(task);
            if all_together_block {
                self.above.dispatch();
                if !self.above.blocks_target() {
                    self.release_job(task, now);
                }
            }
        }
        self.above.dispatch();
    }

    /// Ends one job that has done its bcet, if the jobs that then run block the target.
    fn block_by_ending(&mut self, pattern: &[Arrivals]) {
        // An early end can only do harm by letting a waiting job in.
        if self.above.all_run() {
            return;
        }
        for (task, arrivals) in with_ranks(pattern) {
            if !arrivals.ends_early {
                continue;
            }
            let Task { bcet, wcet, .. } = self.tasks[task];
            let left = self.above.left(task);
            if left == 0 || wcet - left < bcet {
                continue;
            }
            self.above.end(task);
            self.above.dispatch();
            if self.above.blocks_target() {
                self.record_early_end(task, left);
                return;
            }
            self.above.resume(task, left);
            self.above.dispatch();
        }
    }

    fn record_release(&mut self, task: Rank, release: Time) {
        if let Some(jobs) = &mut self.recorded {
            jobs.push((JobId { task, release }, self.tasks[task].wcet));
        }
    }

    /// Records that a task's latest job leaves this much of its wcet `unused`.
    fn record_early_end(&mut self, task: Rank, unused: Time) {
        let Some(jobs) = &mut self.recorded else {
            return;
        };
        if let Some((_, execution_time)) = jobs.iter_mut().rfind(|(job, _)| job.task == task) {
            *execution_time -= unused;
        }
    }
}
