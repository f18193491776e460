//! All states of a schedule, taken through time together.
//!
//! # Proof
//!
//! **Assumes** rigid jobs without jitter that end only at whole ticks. The dispatcher is
//! preemptive, frees the processors of a job when that ends, and gives the same answer to the same
//! call.
//!
//! **Claims** that up to the first miss, the states at an instant are just those that some scenario
//! reaches, unless the caller has dropped some.
//!
//! A state has the wcet that each job has not used. Once a running job has used its bcet, each of
//! its ticks may be its last, and both outcomes are kept. So every execution time from the bcet to
//! the wcet is followed, and no other.
//!
//! With a *step* above 1, a job ends early only after a whole number of steps. The states are then
//! those of some scenarios and not of all, so a miss is true and its absence proves nothing.

use rustc_hash::{FxHashMap, FxHashSet};

use ganglab_model::{Account, Job, OutOfBudget, Quota, Row, Rule, Time, Walk};
use ganglab_simulate::{ActiveJob, ActiveJobExt, Dispatcher, Standing};

use crate::prices;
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
    task: Row,
    job: Job,
}

/// All that the future of a schedule depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct State {
    /// For each column, the wcet that its job has not used yet, or 0 once it is done.
    unused: Vec<Time>,
    /// A walk needs none.
    asked: Option<Box<Asked>>,
}

/// What a dispatcher that is no walk adds to a state.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Asked {
    standing: Standing,
    /// For each column, whether the last call has chosen its job, and that has not ended.
    runs: Vec<bool>,
}

impl State {
    fn end_job(&mut self, column: usize) {
        self.unused[column] = 0;
        if let Some(asked) = &mut self.asked {
            asked.runs[column] = false;
            asked.standing.note_an_event();
        }
    }
}

/// The columns of the jobs that have not ended.
fn active_columns(unused: &[Time]) -> impl Iterator<Item = usize> + '_ {
    (0..unused.len()).filter(|&column| unused[column] > 0)
}

/// A state, and one way to it.
#[derive(Clone)]
struct Reached {
    state: State,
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
pub(super) struct Explorer<'a, Id> {
    dispatcher: &'a dyn Dispatcher,
    walk: Option<Rule>,
    processors: u32,
    now: Time,
    /// In priority order.
    columns: Vec<Column<Id>>,
    states: Vec<Reached>,
    early_finishes: Vec<EarlyFinish<Id>>,
    step: Time,
    quota: Quota,
}

impl<'a, Id: Copy + Ord> Explorer<'a, Id> {
    pub fn new(
        dispatcher: &'a dyn Dispatcher,
        processors: u32,
        step: Time,
        account: &Account,
    ) -> Self {
        let traits = dispatcher.traits();
        assert!(traits.preemption.is_preemptive() && !traits.has_slots());
        let walk = traits.walk;
        let state = State {
            unused: Vec::new(),
            asked: walk.is_none().then(Box::default),
        };
        let empty = Reached {
            state,
            history: None,
        };
        Self {
            dispatcher,
            walk,
            processors,
            now: 0,
            columns: Vec::new(),
            states: vec![empty],
            early_finishes: Vec::new(),
            step,
            quota: account.quota(account.states, prices::STATE_OF_GANG),
        }
    }

    pub fn now(&self) -> Time {
        self.now
    }

    pub fn has_no_states(&self) -> bool {
        self.states.is_empty()
    }

    /// Drops the states that are in `seen`, and adds the others to it.
    pub fn keep_new_states(&mut self, seen: &mut FxHashSet<State>) {
        self.states
            .retain(|reached| seen.insert(reached.state.clone()));
    }

    pub fn release(&mut self, id: Id, task: Row, job: Job) {
        let column = self.columns.partition_point(|other| other.id < id);
        self.columns.insert(column, Column { id, task, job });
        for Reached { state, .. } in &mut self.states {
            state.unused.insert(column, job.wcet);
            if let Some(asked) = &mut state.asked {
                asked.runs.insert(column, false);
                asked.standing.note_an_event();
            }
        }
    }

    /// Runs on to `end`, or to the first miss of any state.
    pub fn advance(&mut self, end: Time) -> Result<Explored<Id>, OutOfBudget> {
        while self.now < end {
            self.make_the_due_calls();
            if self.dispatcher.has_given_up() {
                return Err(OutOfBudget);
            }
            let states = self.states.iter();
            let running = Vec::from_iter(states.map(|reached| self.running(&reached.state)));
            let until = end.min(self.next_event(&running));
            self.branch(&running, until - self.now)?;
            self.now = until;
            if let Explored::Missed(miss) = self.check_deadlines() {
                return Ok(Explored::Missed(miss));
            }
        }
        Ok(Explored::NoMiss)
    }

    /// Calls the dispatcher for each state in which that is due.
    fn make_the_due_calls(&mut self) {
        let mut due = Vec::new();
        for Reached { state, .. } in &mut self.states {
            let State { unused, asked } = state;
            let Some(asked) = asked.as_mut().filter(|asked| asked.standing.is_call_due()) else {
                continue;
            };
            let shown = |column: usize| {
                let Column { task, job, .. } = &self.columns[column];
                ActiveJob::of(
                    *task,
                    job,
                    self.now,
                    job.wcet - unused[column],
                    asked.runs[column],
                )
            };
            let jobs = Vec::from_iter(active_columns(unused).map(shown));
            due.push((jobs, &*unused, asked));
        }
        if due.is_empty() {
            return;
        }
        let calls = due
            .iter()
            .map(|(jobs, _, asked)| asked.standing.call(self.processors, jobs));
        let answers = self.dispatcher.dispatch_all(&Vec::from_iter(calls));
        for ((jobs, unused, asked), answer) in due.into_iter().zip(answers) {
            let call = asked.standing.call(self.processors, &jobs);
            asked.standing = Standing::after(&call, &answer, self.dispatcher.traits());
            for (column, runs) in active_columns(unused).zip(answer.runs) {
                asked.runs[column] = runs;
            }
        }
    }

    /// The columns of the jobs that run in a state.
    fn running(&self, State { unused, asked }: &State) -> Vec<usize> {
        let active = active_columns(unused);
        let Some(asked) = asked else {
            let mut walk = Walk::new(self.walk.unwrap_or(Rule::Skip), self.processors);
            return active
                .filter(|&column| walk.offer(self.columns[column].job.width))
                .collect();
        };
        active.filter(|&column| asked.runs[column]).collect()
    }

    /// The first instant at which a job is due, or in some state may end or a timer runs out.
    /// `running` has the columns that run in each state.
    fn next_event(&self, running: &[Vec<usize>]) -> Time {
        let deadlines = self.columns.iter().map(|column| column.job.deadline);
        let mut soonest = deadlines.min().unwrap_or(Time::MAX);
        for (Reached { state, .. }, columns) in self.states.iter().zip(running) {
            if let Some(asked) = &state.asked {
                soonest = soonest.min(self.now.saturating_add(asked.standing.lasts()));
            }
            for &column in columns {
                let job = &self.columns[column].job;
                let executed = job.wcet - state.unused[column];
                let earliest_end = job
                    .bcet
                    .max(executed + 1)
                    .next_multiple_of(self.step)
                    .min(job.wcet);
                soonest = soonest.min(self.now + earliest_end - executed);
            }
        }
        soonest
    }

    /// Replaces the states by the distinct ones that they lead to after `elapsed` ticks.
    fn branch(&mut self, running: &[Vec<usize>], elapsed: Time) -> Result<(), OutOfBudget> {
        let mut reached = FxHashMap::<State, Discovery>::default();
        let states = std::mem::take(&mut self.states);
        for (state, columns) in states.into_iter().zip(running) {
            for Reached { state, history } in self.successors(state, columns, elapsed)? {
                let order = reached.len();
                reached.entry(state).or_insert(Discovery { order, history });
            }
        }
        // In order of discovery, so that the witness does not depend on the hash function.
        let mut reached: Vec<_> = reached.into_iter().collect();
        reached.sort_unstable_by_key(|(_, discovery)| discovery.order);
        self.states = reached
            .into_iter()
            .map(|(state, Discovery { history, .. })| Reached { state, history })
            .collect();
        Ok(())
    }

    /// A state after `elapsed` ticks, with each choice of the `running` jobs that end early there.
    fn successors(
        &mut self,
        mut reached: Reached,
        running: &[usize],
        elapsed: Time,
    ) -> Result<Vec<Reached>, OutOfBudget> {
        let cost_per_state = 1 + self.columns.len() / JOBS_PER_STEP;
        self.quota.spend(cost_per_state)?;
        let state = &mut reached.state;
        if let Some(asked) = &mut state.asked {
            asked.standing.pass(elapsed);
        }
        for &column in running {
            state.unused[column] -= elapsed;
            if state.unused[column] == 0 {
                state.end_job(column);
            }
        }
        // No job ends early in the first of these.
        let mut successors = vec![reached];
        for &column in running {
            let Column { id, job, .. } = self.columns[column];
            let unused = successors[0].state.unused[column];
            let execution_time = job.wcet - unused;
            let may_end_early = unused > 0
                && execution_time >= job.bcet
                && execution_time.is_multiple_of(self.step);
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
                ended.state.end_job(column);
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
            if let Some(late) = self
                .states
                .iter()
                .find(|reached| reached.state.unused[column] > 0)
            {
                return Explored::Missed(Miss {
                    job: self.columns[column].id,
                    shortened: self.shortened(late),
                });
            }
            self.columns.remove(column);
            for Reached { state, .. } in &mut self.states {
                state.unused.remove(column);
                if let Some(asked) = &mut state.asked {
                    asked.runs.remove(column);
                }
            }
        }
        Explored::NoMiss
    }

    /// The jobs that ended early on the way to a state, with their execution times.
    fn shortened(&self, reached: &Reached) -> Vec<(Id, Time)> {
        let mut shortened = Vec::new();
        let mut history = reached.history;
        while let Some(index) = history {
            let finish = &self.early_finishes[index];
            shortened.push((finish.id, finish.execution_time));
            history = finish.history;
        }
        shortened
    }
}
