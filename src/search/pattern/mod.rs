//! One way in which the other tasks can arrive around a target job, and how long they then block
//! it.

use crate::model::{PreemptiveTasks, Rank, Rule, Task, Time};
use crate::simulate::JobId;

/// How one task behaves.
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

/// The jobs above one job of the target task, from an empty system some time before its release up
/// to its deadline.
pub(crate) struct PatternRun<'a> {
    /// Those that can release such jobs.
    pub tasks: &'a [Task],
    pub target: usize,
    pub problem: &'a PreemptiveTasks,
    rule: Rule,
    /// When the target job is released.
    release: Time,
    /// When each task may release next.
    next: Vec<Time>,
    due: Vec<Time>,
    left: Vec<Time>,
    order: Vec<usize>,
    running: Vec<usize>,
    /// The jobs of the last run with their execution times, if it was recorded.
    jobs: Option<Vec<(JobId<Rank>, Time)>>,
    /// The processors that the last walk left free.
    free: u32,
}

impl<'a> PatternRun<'a> {
    pub fn new(problem: &'a PreemptiveTasks, rule: Rule, target: usize) -> Self {
        let tasks = if problem.fixed {
            &problem.tasks[..=target]
        } else {
            &problem.tasks
        };
        let others = tasks.iter().enumerate().filter(|entry| entry.0 != target);
        let release = others.map(|entry| entry.1.deadline).max().unwrap_or(0);
        let zeros = vec![0; tasks.len()];
        let (next, due, left) = (zeros.clone(), zeros.clone(), zeros);
        Self {
            tasks,
            target,
            problem,
            rule,
            release,
            next,
            due,
            left,
            order: Vec::new(),
            running: Vec::new(),
            jobs: None,
            free: 0,
        }
    }

    fn end(&self) -> Time {
        self.release + self.tasks[self.target].deadline
    }

    /// The most jobs of a run.
    pub fn size(&self) -> u64 {
        self.tasks.iter().fold(0, |jobs: u64, task| {
            jobs.saturating_add(self.end() / task.period + 1)
        })
    }

    /// The last instant at which a job of this task is above the target.
    fn last_release(&self, task: usize) -> Option<Time> {
        match self.problem.fixed {
            true => (task != self.target).then(|| self.end() - 1),
            false => self
                .end()
                .checked_sub(self.tasks[task].deadline + Time::from(task >= self.target)),
        }
    }

    /// The target and the jobs that a pattern puts above it, each with its execution time.
    pub fn jobs(&mut self, pattern: &[Arrivals]) -> Vec<(JobId<Rank>, Time)> {
        self.jobs = Some(vec![(
            JobId {
                task: Rank::new(self.target),
                release: self.release,
            },
            self.tasks[self.target].wcet,
        )]);
        self.blocked_time(pattern);
        self.jobs.take().unwrap_or_default()
    }

    /// For how many ticks between its release and its deadline the target does not fit, and how
    /// much the jobs above it run in that time, over all processors. The second tells near misses
    /// from quiet windows.
    pub fn blocked_time(&mut self, pattern: &[Arrivals]) -> (Time, u128) {
        for (task, arrivals) in pattern.iter().enumerate() {
            let first = self.release + arrivals.phase;
            self.schedule(
                task,
                if arrivals.earlier {
                    first % self.tasks[task].period
                } else {
                    first
                },
            );
        }
        self.left.fill(0);
        self.order.clear();
        let (mut now, mut blocked, mut work, end, mut held) = (0, 0, 0, self.end(), Vec::new());
        while now < end {
            let mut until = if now < self.release {
                self.release
            } else {
                end
            };
            held.clear();
            for (task, arrivals) in pattern.iter().enumerate() {
                if self.next[task] <= now {
                    match self
                        .last_release(task)
                        .filter(|&last| arrivals.holds_back && now >= self.release && now < last)
                    {
                        Some(last) => {
                            held.push(task);
                            until = until.min(last);
                            continue;
                        }
                        None => self.admit(task, now, true),
                    }
                }
                until = until.min(self.next[task]);
            }
            let mut fits = self.dispatch();
            if fits && now >= self.release {
                fits = !(self.block_by_releasing(&held, now) || self.block_by_ending(pattern));
                until = held
                    .iter()
                    .map(|&task| self.next[task])
                    .filter(|&next| next > now)
                    .fold(until, Time::min);
            }
            for &task in &self.running {
                let to_bcet =
                    self.left[task].saturating_sub(self.tasks[task].wcet - self.tasks[task].bcet);
                until = until.min(
                    now + if pattern[task].ends_early && to_bcet > 0 {
                        to_bcet
                    } else {
                        self.left[task]
                    },
                );
            }
            self.running
                .iter()
                .for_each(|&task| self.left[task] -= until - now);
            self.order.retain(|&task| self.left[task] > 0);
            blocked += if fits || now < self.release {
                0
            } else {
                until - now
            };
            work += if now < self.release {
                0
            } else {
                u128::from(until - now) * u128::from(self.problem.processors - self.free)
            };
            now = until;
        }
        (blocked, work)
    }

    fn schedule(&mut self, task: usize, release: Time) {
        self.next[task] = if Some(release) <= self.last_release(task) {
            release
        } else {
            Time::MAX
        };
    }

    /// Puts a new job of `task` in its place. Unless that is `for_good`, it is only being tried.
    fn admit(&mut self, task: usize, now: Time, for_good: bool) {
        self.order.retain(|&other| other != task);
        self.due[task] = if self.problem.fixed {
            0
        } else {
            now + self.tasks[task].deadline
        };
        let place = self
            .order
            .partition_point(|&other| (self.due[other], other) < (self.due[task], task));
        self.order.insert(place, task);
        self.left[task] = self.tasks[task].wcet;
        if for_good {
            self.schedule(task, now + self.tasks[task].period);
            self.jobs.iter_mut().for_each(|jobs| {
                jobs.push((
                    JobId {
                        task: Rank::new(task),
                        release: now,
                    },
                    self.left[task],
                ))
            });
        }
    }

    /// Finds the jobs that run, and whether the target fits beside them.
    fn dispatch(&mut self) -> bool {
        let free = &mut self.free;
        *free = self.problem.processors;
        self.running.clear();
        for &task in self.order.iter().filter(|&&task| self.left[task] > 0) {
            if self.tasks[task].width <= *free {
                *free -= self.tasks[task].width;
                self.running.push(task);
            } else if self.rule == Rule::Stop {
                return false;
            }
        }
        self.tasks[self.target].width <= *free
    }

    /// Releases as few of the `held` tasks as block the target, if all of them together do.
    fn block_by_releasing(&mut self, held: &[usize], now: Time) -> bool {
        if held.is_empty() {
            return false;
        }
        held.iter().for_each(|&task| self.admit(task, now, false));
        let blocks = !self.dispatch();
        for &task in held.iter().rev() {
            self.left[task] = 0;
            if blocks && self.dispatch() {
                self.admit(task, now, true);
            }
        }
        !self.dispatch()
    }

    /// Ends one job that has done its bcet, if the jobs that then run block the target.
    fn block_by_ending(&mut self, pattern: &[Arrivals]) -> bool {
        for task in (0..pattern.len()).filter(|&task| pattern[task].ends_early) {
            let (left, Task { bcet, wcet, .. }) = (self.left[task], self.tasks[task]);
            if left > 0 && wcet - left >= bcet && self.running.len() < self.order.len() {
                self.left[task] = 0;
                if !self.dispatch() {
                    self.jobs
                        .iter_mut()
                        .flatten()
                        .rev()
                        .filter(|job| job.0.task.index() == task)
                        .take(1)
                        .for_each(|job| job.1 -= left);
                    return true;
                }
                self.left[task] = left;
                self.dispatch();
            }
        }
        false
    }
}
