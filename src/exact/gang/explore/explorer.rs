//! All states of plain Gang, taken through time together.
//!
//! A state has the wcet that each job has not used. Once a running job has used its bcet, each of
//! its ticks may be its last, and both outcomes are kept. So the states at an instant are just
//! those that some scenario reaches.

use rustc_hash::{FxHashMap, FxHashSet};

use ganglab_model::{Job, OutOfBudget, Quota, Rule, Time, Walk};

use crate::scenario::Miss;

/// A state costs one step of the budget, and another for each this many jobs in it.
const JOBS_PER_STEP: usize = 16;

/// What all the scenarios come to.
pub(crate) enum Explored<Id> {
    NoMiss,
    Missed(Miss<Id>),
}

/// A job that has been released and is not yet due.
#[derive(Clone, Copy)]
struct Column<Id> {
    id: Id,
    job: Job,
}

#[derive(Clone)]
struct State {
    /// For each column, the wcet that its job has not used yet, or 0 once it is done.
    unused: Vec<Time>,
    history: History,
}

/// The last early finish on the way to a state, as an index of `Explorer::early_finishes`.
type History = Option<usize>;

struct EarlyFinish<Id> {
    id: Id,
    execution_time: Time,
    /// The early finish before this one.
    history: History,
}

/// How a state was first reached.
struct Discovery {
    /// How many were found before it.
    order: usize,
    history: History,
}

/// The states that the jobs released so far can be in. `Id` sorts by priority.
pub(super) struct Explorer<Id> {
    processors: u32,
    now: Time,
    /// In priority order.
    columns: Vec<Column<Id>>,
    states: Vec<State>,
    early_finishes: Vec<EarlyFinish<Id>>,
    quota: Quota,
}

impl<Id: Copy + Ord> Explorer<Id> {
    pub fn new(processors: u32, states: u64) -> Self {
        let empty = State {
            unused: Vec::new(),
            history: None,
        };
        Self {
            processors,
            now: 0,
            columns: Vec::new(),
            states: vec![empty],
            early_finishes: Vec::new(),
            quota: Quota(states),
        }
    }

    pub fn now(&self) -> Time {
        self.now
    }

    pub fn has_no_states(&self) -> bool {
        self.states.is_empty()
    }

    /// Drops the states that are in `seen`, and adds the others to it.
    pub fn keep_new_states(&mut self, seen: &mut FxHashSet<Vec<Time>>) {
        self.states
            .retain(|state| seen.insert(state.unused.clone()));
    }

    pub fn release(&mut self, id: Id, job: Job) {
        let column = self.columns.partition_point(|other| other.id < id);
        self.columns.insert(column, Column { id, job });
        for state in &mut self.states {
            state.unused.insert(column, job.wcet);
        }
    }

    /// Runs on to `end`, or to the first miss of any state.
    pub fn advance(&mut self, end: Time) -> Result<Explored<Id>, OutOfBudget> {
        while self.now < end {
            let running: Vec<Vec<usize>> = self
                .states
                .iter()
                .map(|state| self.running(state))
                .collect();
            let until = end.min(self.next_event(&running));
            self.branch(&running, until - self.now)?;
            self.now = until;
            if let Explored::Missed(miss) = self.check_deadlines() {
                return Ok(Explored::Missed(miss));
            }
        }
        Ok(Explored::NoMiss)
    }

    /// The columns of the jobs that run in a state.
    fn running(&self, state: &State) -> Vec<usize> {
        let mut walk = Walk::new(Rule::Skip, self.processors);
        let mut running = Vec::new();
        for (column, &unused) in state.unused.iter().enumerate() {
            if unused > 0 && walk.offer(self.columns[column].job.width) {
                running.push(column);
            }
        }
        running
    }

    /// The first instant at which a job is due, or may end in some state. `running` has the columns
    /// that run in each state.
    fn next_event(&self, running: &[Vec<usize>]) -> Time {
        let deadlines = self.columns.iter().map(|column| column.job.deadline);
        let mut soonest = deadlines.min().unwrap_or(Time::MAX);
        for (state, columns) in self.states.iter().zip(running) {
            for &column in columns {
                let job = &self.columns[column].job;
                let time_to_bcet = state.unused[column].saturating_sub(job.wcet - job.bcet);
                soonest = soonest.min(self.now + time_to_bcet.max(1));
            }
        }
        soonest
    }

    /// Replaces the states by the distinct ones that they lead to after `elapsed` ticks.
    fn branch(&mut self, running: &[Vec<usize>], elapsed: Time) -> Result<(), OutOfBudget> {
        let mut reached = FxHashMap::<Vec<Time>, Discovery>::default();
        let states = std::mem::take(&mut self.states);
        for (state, columns) in states.into_iter().zip(running) {
            for State { unused, history } in self.successors(state, columns, elapsed)? {
                let order = reached.len();
                reached
                    .entry(unused)
                    .or_insert(Discovery { order, history });
            }
        }
        // In order of discovery, so that the witness does not depend on the hash function.
        let mut reached: Vec<_> = reached.into_iter().collect();
        reached.sort_unstable_by_key(|(_, discovery)| discovery.order);
        self.states = reached
            .into_iter()
            .map(|(unused, Discovery { history, .. })| State { unused, history })
            .collect();
        Ok(())
    }

    /// A state after `elapsed` ticks, with each choice of the `running` jobs that end early there.
    fn successors(
        &mut self,
        mut state: State,
        running: &[usize],
        elapsed: Time,
    ) -> Result<Vec<State>, OutOfBudget> {
        let cost_per_state = 1 + self.columns.len() / JOBS_PER_STEP;
        self.quota.spend(cost_per_state)?;
        for &column in running {
            state.unused[column] -= elapsed;
        }
        // No job ends early in the first of these.
        let mut successors = vec![state];
        for &column in running {
            let Column { id, job } = self.columns[column];
            let unused = successors[0].unused[column];
            let execution_time = job.wcet - unused;
            let may_end_early = unused > 0 && execution_time >= job.bcet;
            if !may_end_early {
                continue;
            }
            self.quota.spend(successors.len() * cost_per_state)?;
            for index in 0..successors.len() {
                let mut ended = successors[index].clone();
                self.early_finishes.push(EarlyFinish {
                    id,
                    execution_time,
                    history: ended.history,
                });
                ended.unused[column] = 0;
                ended.history = Some(self.early_finishes.len() - 1);
                successors.push(ended);
            }
        }
        Ok(successors)
    }

    /// Drops the jobs that are due now, unless one is unfinished in some state.
    fn check_deadlines(&mut self) -> Explored<Id> {
        let now = self.now;
        let is_due = |column: &Column<Id>| column.job.deadline == now;
        while let Some(column) = self.columns.iter().position(is_due) {
            if let Some(late) = self.states.iter().find(|state| state.unused[column] > 0) {
                return Explored::Missed(Miss {
                    job: self.columns[column].id,
                    shortened: self.shortened(late),
                });
            }
            self.columns.remove(column);
            for state in &mut self.states {
                state.unused.remove(column);
            }
        }
        Explored::NoMiss
    }

    /// The jobs that ended early on the way to a state, with their execution times.
    fn shortened(&self, state: &State) -> Vec<(Id, Time)> {
        let mut shortened = Vec::new();
        let mut history = state.history;
        while let Some(index) = history {
            let finish = &self.early_finishes[index];
            shortened.push((finish.id, finish.execution_time));
            history = finish.history;
        }
        shortened
    }
}
