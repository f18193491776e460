//! Small changes to the plan that a climb stands on.
//!
//! A kind of change is drawn from a table, in which it appears as often as its weight. The weights
//! only affect how soon a miss is found.

use ganglab_model::{Problem, Rank, Task, Time};

use super::plan::{Instant, JobPlan, Plan, PlayedJob, Release, EARLIEST};
use crate::draws::Draws;

/// After each change, another follows one time in this many.
const ANOTHER_ONE_IN: u64 = 3;

#[derive(Clone, Copy)]
enum Change {
    Release,
    ExecutionTime,
    /// Whether a task's later jobs are held back.
    Later,
    Preference,
    Shielded,
    /// One more job before a task's first.
    EarlierJob,
    /// A task loses what was planned for its single jobs.
    Forget,
    /// The target is released at another instant of the run.
    Target,
}

const CHANGES: [Change; 16] = [
    Change::Release,
    Change::Release,
    Change::Release,
    Change::Release,
    Change::Release,
    Change::Release,
    Change::ExecutionTime,
    Change::ExecutionTime,
    Change::Later,
    Change::Preference,
    Change::Preference,
    Change::Preference,
    Change::Shielded,
    Change::EarlierJob,
    Change::Forget,
    Change::Target,
];

/// Where a job's new release is.
#[derive(Clone, Copy)]
enum Placing {
    WhenNeeded,
    AtOnce,
    /// With the target, or just before it.
    AtTheTarget,
    /// So that it, its end or the task's next release meets an event of the run.
    AtAnEvent,
    /// So that it is due with the target or just before. Under EDF it is then still above it.
    DueWithTheTarget,
    BeforeTheTarget,
    /// A little earlier or later than it is.
    Shift,
}

const PLACINGS: [Placing; 11] = [
    Placing::WhenNeeded,
    Placing::WhenNeeded,
    Placing::AtOnce,
    Placing::AtTheTarget,
    Placing::AtTheTarget,
    Placing::AtAnEvent,
    Placing::AtAnEvent,
    Placing::AtAnEvent,
    Placing::DueWithTheTarget,
    Placing::BeforeTheTarget,
    Placing::Shift,
];

/// Draws the neighbours of one plan.
pub(super) struct Moves<'a> {
    pub problem: &'a Problem,
    pub plan: &'a Plan,
    /// The run of that plan.
    pub run: &'a [PlayedJob],
    /// When the target starts in it.
    pub target_start: Instant,
    pub draws: &'a mut Draws,
}

impl Moves<'_> {
    pub fn neighbour(&mut self) -> Plan {
        let mut plan = self.plan.clone();
        self.change(&mut plan);
        while self.draws.one_in(ANOTHER_ONE_IN) {
            self.change(&mut plan);
        }
        plan
    }

    fn change(&mut self, plan: &mut Plan) {
        let rank = self.draws.rank(self.problem.tasks.len());
        match self.draws.one_of(&CHANGES) {
            Change::Release => self.change_a_release(plan, rank),
            Change::ExecutionTime => self.change_an_execution_time(plan),
            Change::Later => {
                let later = &mut plan.tasks[rank].later;
                *later = match *later {
                    Release::WhenNeeded => Release::AtOnce,
                    Release::AtOnce | Release::At(_) => Release::WhenNeeded,
                };
            }
            Change::Preference => {
                let moved = plan.preference.remove(rank.index());
                let anywhere = self.draws.position(plan.tasks.len());
                let place = self.draws.one_of(&[0, anywhere]);
                plan.preference.insert(place, moved);
            }
            Change::Shielded => plan.shielded = (plan.shielded != Some(rank)).then_some(rank),
            Change::EarlierJob => self.add_an_earlier_job(plan, rank),
            Change::Forget => plan.tasks[rank].jobs.clear(),
            Change::Target => self.move_the_target(plan),
        }
    }

    fn jobs_of(&self, rank: Rank) -> impl Iterator<Item = &PlayedJob> {
        self.run.iter().filter(move |job| job.task == rank)
    }

    /// The job is one that the task has released, or its next.
    fn change_a_release(&mut self, plan: &mut Plan, rank: Rank) {
        let task = &self.problem.tasks[rank];
        let any = self.draws.position(self.jobs_of(rank).count() + 1);
        let number = self.draws.one_of(&[0, any]);
        let old = self.jobs_of(rank).nth(number).map(|job| job.release);
        let release = self.new_release(task, old.unwrap_or(self.target_start));
        plan.tasks[rank].job_mut(task, number).release = release;
    }

    fn new_release(&mut self, task: &Task, old: Instant) -> Release {
        let instant = match self.draws.one_of(&PLACINGS) {
            Placing::WhenNeeded => return Release::WhenNeeded,
            Placing::AtOnce => return Release::AtOnce,
            Placing::AtTheTarget => self.draws.one_of(&[0, -1, -1, -2]),
            Placing::AtAnEvent => {
                let lead = self.draws.one_of(&[0, 0, task.wcet, task.period]);
                self.near_an_event() - lead as Instant
            }
            Placing::DueWithTheTarget => {
                let due = self.problem.tasks[self.plan.target].deadline as Instant;
                due - task.deadline as Instant - self.draws.one_of(&[0, 1])
            }
            Placing::BeforeTheTarget => {
                let longest = self.draws.one_of(&[task.wcet, task.period]);
                -(self.draws.between(1, longest) as Instant)
            }
            Placing::Shift => old + self.draws.one_of(&[-1, 1]) * self.draws.part_of(task.period),
        };
        Release::At(instant.max(EARLIEST))
    }

    /// At an event of the run or next to it. The target's start is the likeliest.
    fn near_an_event(&mut self) -> Instant {
        let any = self.draws.event(self.run);
        let event = self.draws.one_of(&[self.target_start, any, any]);
        event + self.draws.one_of(&[-1, -1, 0, 0, 1])
    }

    fn change_an_execution_time(&mut self, plan: &mut Plan) {
        let job = self.draws.one_of(self.run);
        let task = &self.problem.tasks[job.task];
        let start = job.start.unwrap_or(job.release);
        let up_to_an_event = (self.near_an_event() - start).max(0) as Time;
        let any = self.draws.between(task.bcet, task.wcet);
        let choices = [task.wcet, task.bcet, job.actual - 1, up_to_an_event, any];
        let actual = self.draws.one_of(&choices).clamp(task.bcet, task.wcet);
        plan.tasks[job.task].job_mut(task, job.number).actual = actual;
    }

    fn add_an_earlier_job(&mut self, plan: &mut Plan, rank: Rank) {
        let task = &self.problem.tasks[rank];
        let first = self.jobs_of(rank).next().map_or(0, |job| job.release);
        let release = Release::At((first - task.period as Instant).max(EARLIEST));
        plan.tasks[rank]
            .jobs
            .insert(0, JobPlan::at_wcet(task, release));
    }

    /// The target becomes the next job of its task, or is released at an event.
    fn move_the_target(&mut self, plan: &mut Plan) {
        let next_job = self.problem.tasks[plan.target].period as Instant;
        let event = self.near_an_event();
        let instant = self.draws.one_of(&[next_job, event, event]);
        for task in &mut plan.tasks {
            task.jobs.clear();
        }
        plan.take_past_from(self.run, instant);
    }
}
