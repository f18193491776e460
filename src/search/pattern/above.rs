//! The unfinished jobs above a target job, and whether it fits beside those of them that run.

use ganglab_model::{PreemptiveTasks, Rank, Rule, Task, Time, Walk};

/// At most one job of each task, all of which come before the target in the walk.
pub(super) struct JobsAbove<'a> {
    problem: &'a PreemptiveTasks,
    tasks: &'a [Task],
    rule: Rule,
    target_width: u32,
    /// The deadline of each task's job under EDF, and 0 in a fixed order.
    due: Vec<Time>,
    /// The work left of each task's job.
    left: Vec<Time>,
    /// The tasks with a job, by `due` and then by rank. One whose job is done stays until time
    /// passes.
    order: Vec<Rank>,
    /// The tasks whose jobs the last walk chose.
    running: Vec<Rank>,
    /// The last walk, as it reaches the target.
    walk: Walk,
}

impl<'a> JobsAbove<'a> {
    /// No jobs yet of `tasks`, which are the leading tasks of the problem.
    pub fn new(problem: &'a PreemptiveTasks, tasks: &'a [Task], rule: Rule, target: Rank) -> Self {
        Self {
            problem,
            tasks,
            rule,
            target_width: tasks[target].width,
            due: vec![0; tasks.len()],
            left: vec![0; tasks.len()],
            order: Vec::new(),
            running: Vec::new(),
            walk: Walk::new(rule, problem.processors),
        }
    }

    pub fn clear(&mut self) {
        self.left.fill(0);
        self.order.clear();
    }

    /// The work left of a task's job.
    pub fn left(&self, task: Rank) -> Time {
        self.left[task]
    }

    /// Puts a new job of `task` in its place in the order, and drops the one before it.
    pub fn insert(&mut self, task: Rank, release: Time) {
        self.order.retain(|&other| other != task);
        self.due[task] = if self.problem.fixed {
            0
        } else {
            release + self.tasks[task].deadline
        };
        let priority = |task: Rank| (self.due[task], task);
        let place = self
            .order
            .partition_point(|&other| priority(other) < priority(task));
        self.order.insert(place, task);
        self.left[task] = self.tasks[task].wcet;
    }

    /// Takes a task's job out of the walks that follow.
    pub fn end(&mut self, task: Rank) {
        self.left[task] = 0;
    }

    /// Undoes [`Self::end`] at the same instant, for a job that had this much `left`.
    pub fn resume(&mut self, task: Rank, left: Time) {
        self.left[task] = left;
    }

    /// Walks the jobs, to find those that run.
    pub fn dispatch(&mut self) {
        let mut walk = Walk::new(self.rule, self.problem.processors);
        self.running.clear();
        for &task in &self.order {
            if self.left[task] == 0 {
                continue;
            }
            if walk.offer(self.tasks[task].width) {
                self.running.push(task);
            } else if walk.widest_that_matters() == 0 {
                break;
            }
        }
        self.walk = walk;
    }

    /// Whether the target would wait after the last walk.
    pub fn blocks_target(&self) -> bool {
        !self.walk.fits(self.target_width)
    }

    /// The tasks whose jobs run after the last walk.
    pub fn running(&self) -> &[Rank] {
        &self.running
    }

    /// Whether the last walk chose every job of the order.
    pub fn all_run(&self) -> bool {
        self.running.len() == self.order.len()
    }

    /// The processors that the last walk handed out.
    pub fn busy_processors(&self) -> u32 {
        self.problem.processors - self.walk.idle()
    }

    /// Lets the jobs of the last walk run for some ticks.
    pub fn run_for(&mut self, ticks: Time) {
        for &task in &self.running {
            self.left[task] -= ticks;
        }
        self.order.retain(|&task| self.left[task] > 0);
    }
}
