//! Exploration of every reachable state of plain Gang. It is exact, and affordable only with few
//! ticks.
//!
//! A state has the wcet that each job has not used. Once a running job has used its bcet, each of
//! its ticks may be its last, and both outcomes are kept. So the states at an instant are just
//! those that some scenario reaches. The releases after two hyperperiod boundaries are the same. A
//! state that an earlier boundary had therefore leads to nothing new.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::exact::scenario::Miss;
use crate::model::{hyperperiod, Job, PreemptiveTasks, Quota, Rank, Task, Time, HORIZON};
use crate::simulate::JobId;

/// Why an exploration ended early.
pub(crate) enum Halt<Id> {
    Missed(Miss<Id>),
    OutOfBudget,
}

/// The index in `choices` of the last early finish on the way to a state.
type History = Option<usize>;

/// The states that the jobs released so far can be in. `Id` sorts by priority.
struct Explorer<Id> {
    processors: u32,
    now: Time,
    /// The jobs that are unfinished in some state or not yet due, in priority order.
    jobs: Vec<(Id, Job)>,
    /// The wcet that each of those jobs has not used yet, or 0 once it is done.
    states: Vec<(Vec<Time>, History)>,
    choices: Vec<(History, Id, Time)>,
    quota: Quota,
}

impl<Id: Copy + Ord> Explorer<Id> {
    fn new(processors: u32, states: u64) -> Self {
        Self {
            processors,
            now: 0,
            jobs: Vec::new(),
            states: vec![(Vec::new(), None)],
            choices: Vec::new(),
            quota: Quota(states),
        }
    }

    fn release(&mut self, id: Id, job: Job) {
        let column = self.jobs.partition_point(|other| other.0 < id);
        self.jobs.insert(column, (id, job));
        self.states
            .iter_mut()
            .for_each(|state| state.0.insert(column, job.wcet));
    }

    /// The columns of the jobs that run in a state.
    fn running(&self, state: &[Time]) -> Vec<usize> {
        let mut free = self.processors;
        let mut fits = |width: u32| free.checked_sub(width).map(|rest| free = rest).is_some();
        (0..state.len())
            .filter(|&column| state[column] > 0 && fits(self.jobs[column].1.width))
            .collect()
    }

    fn advance(&mut self, end: Time) -> Result<(), Halt<Id>> {
        while self.now < end {
            let running: Vec<Vec<usize>> = self
                .states
                .iter()
                .map(|state| self.running(&state.0))
                .collect();
            // No state branches before one of its running jobs reaches its bcet.
            let mut until = self
                .jobs
                .iter()
                .map(|job| job.1.deadline)
                .fold(end, Time::min);
            for ((state, _), columns) in self.states.iter().zip(&running) {
                for &column in columns {
                    let job = self.jobs[column].1;
                    until = until
                        .min(self.now + state[column].saturating_sub(job.wcet - job.bcet).max(1));
                }
            }
            self.branch(&running, until - self.now)
                .ok_or(Halt::OutOfBudget)?;
            self.now = until;
            self.check_deadlines().map_err(Halt::Missed)?;
        }
        Ok(())
    }

    fn branch(&mut self, running: &[Vec<usize>], elapsed: Time) -> Option<()> {
        let mut seen = FxHashMap::<Vec<Time>, (usize, History)>::default();
        for ((mut state, history), columns) in
            std::mem::take(&mut self.states).into_iter().zip(running)
        {
            columns.iter().for_each(|&column| state[column] -= elapsed);
            let mut successors = vec![(state, history)];
            self.quota.spend_or_none(1 + self.jobs.len() / 16)?;
            for &column in columns {
                let ((id, job), unused) = (self.jobs[column], successors[0].0[column]);
                if unused > 0 && job.wcet - unused >= job.bcet {
                    self.quota
                        .spend_or_none(successors.len() * (1 + self.jobs.len() / 16))?;
                    for index in 0..successors.len() {
                        let (mut early, history) = successors[index].clone();
                        early[column] = 0;
                        self.choices.push((history, id, job.wcet - unused));
                        successors.push((early, Some(self.choices.len() - 1)));
                    }
                }
            }
            for (state, history) in successors {
                let order = seen.len();
                seen.entry(state).or_insert((order, history));
            }
        }
        // In order of discovery, so that the witness does not depend on the hash function.
        let mut states: Vec<_> = seen.into_iter().collect();
        states.sort_unstable_by_key(|(_, (order, _))| *order);
        self.states = states
            .into_iter()
            .map(|(state, (_, history))| (state, history))
            .collect();
        Some(())
    }

    fn check_deadlines(&mut self) -> Result<(), Miss<Id>> {
        while let Some(column) = self.jobs.iter().position(|job| job.1.deadline == self.now) {
            if let Some(&(_, last)) = self.states.iter().find(|state| state.0[column] > 0) {
                let trail = std::iter::successors(last, |&index| self.choices[index].0);
                let shortened = trail
                    .map(|index| (self.choices[index].1, self.choices[index].2))
                    .collect();
                return Err(Miss {
                    job: self.jobs[column].0,
                    shortened,
                });
            }
            self.jobs.remove(column);
            for state in &mut self.states {
                state.0.remove(column);
            }
        }
        Ok(())
    }
}

/// The hyperperiod, unless a single task takes more than `states` steps in it.
pub(super) fn explorable_period(tasks: &[Task], states: u64) -> Option<Time> {
    let period = hyperperiod(tasks)?;
    // Each tick between the bcet and the wcet of a job is a step of its own.
    let steps = |task: &Task| (period / task.period).saturating_mul(task.wcet - task.bcet + 1);
    tasks
        .iter()
        .all(|task| steps(task) <= states)
        .then_some(period)
}

/// Explores a task set until a hyperperiod boundary brings no new state.
pub(super) fn tasks(problem: &PreemptiveTasks, states: u64) -> Result<(), Halt<JobId<Rank>>> {
    let tasks = &problem.tasks;
    let period = explorable_period(tasks, states).ok_or(Halt::OutOfBudget)?;
    let mut explorer = Explorer::new(problem.processors, states);
    let (mut boundary, mut seen) = (
        tasks.iter().map(|task| task.offset).max().unwrap_or(0),
        FxHashSet::default(),
    );
    while boundary <= HORIZON {
        let now = explorer.now;
        if now == boundary {
            explorer.states.retain(|state| seen.insert(state.0.clone()));
            if explorer.states.is_empty() {
                return Ok(());
            }
            boundary += period;
        }
        for id in JobId::released(tasks, now..now + 1) {
            explorer.release(id.key(tasks, problem.fixed), tasks[id.task].job(now));
        }
        explorer
            .advance(
                tasks
                    .iter()
                    .map(|task| task.release_from(now + 1))
                    .fold(boundary, Time::min),
            )
            .map_err(|halt| match halt {
                Halt::Missed(Miss { job, shortened }) => Halt::Missed(Miss {
                    job: job.1,
                    shortened: shortened
                        .into_iter()
                        .map(|(key, time)| (key.1, time))
                        .collect(),
                }),
                Halt::OutOfBudget => Halt::OutOfBudget,
            })?;
    }
    Err(Halt::OutOfBudget)
}

/// Explores jobs that are in priority order, and names them by rank.
pub(crate) fn jobs(jobs: &[Job], processors: u32, states: u64) -> Result<(), Halt<usize>> {
    let mut explorer = Explorer::new(processors, states);
    let mut arrivals: Vec<usize> = (0..jobs.len()).collect();
    arrivals.sort_by_key(|&rank| jobs[rank].release);
    for rank in arrivals {
        explorer.advance(jobs[rank].release)?;
        explorer.release(rank, jobs[rank]);
    }
    explorer.advance(jobs.iter().map(|job| job.deadline).max().unwrap_or(0))
}
