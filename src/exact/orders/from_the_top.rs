//! Builds an order from the top, for rigid tasks with preemption.
//!
//! A *prefix* is the highest tasks of an order. A task never delays one above it, so a prefix has
//! its schedule whatever follows. The search tries every way to lengthen it, first with the task
//! that has the least slack. Any other choice is a *discrepancy*, and the first passes allow only a
//! few of those. That is limited discrepancy search. *Sleep sets*, as in partial-order reduction,
//! skip the orders that have the schedule of one that has already failed.
//!
//! # Proof that no order is lost
//!
//! **Assumes** rigid tasks with D ≤ T and no jitter, under a preemptive scheduler in a fixed order.
//! The prefix follows the WCET schedule in a *window* from time 0, and that schedule is a scenario
//! of the test. Each miss that the judge names is a true one. With a prefix of response-time
//! bounds, nothing is claimed.
//!
//! **Claims** that every order misses if a pass ends with no order passed, none undecided, and none
//! left out at the limit on discrepancies. An order that misses is *dead*, and so is a prefix if
//! all orders that begin with it are.
//!
//! **A prefix is dead if any other task misses right below it.** More tasks in between only take
//! processors away, or end the walk, at each tick of any scenario. So lower down that task can run
//! only at ticks at which it can run now, and none of its jobs ends sooner. It has to go somewhere
//! below. A job misses *in the window* also if it has more work left at the window's end than time
//! to its deadline.
//!
//! **A task sleeps** once all orders that have it next are dead in the window, without a judge. It
//! is not tried after a sibling, nor further down, while it gets just the ticks that it got there.
//! For then it fits beside the tasks placed since, whenever it runs, and they would get the same
//! ticks below it. So each such order has, in the window, the schedule of one that is dead. Under
//! `limited` the task could also end the walk for them, so it must never do that. A miss that only
//! the judge finds is not enough: it may lie beyond the window or in another scenario, where the
//! two orders can differ.
//!
//! A pass that reaches its limit on discrepancies may put a task to sleep too soon. Such a pass
//! refutes nothing, and each pass begins with every task awake.

use std::ops::ControlFlow;

use ganglab_model::{OutOfBudget, Quota, Row, Task, Time};

use super::outcome::Searched;

/// The discrepancies that each pass allows. The last tries every order.
const PASSES: [u32; 5] = [0, 1, 2, 3, u32::MAX];

/// What a task gets right below a prefix.
#[derive(Debug, Clone, Copy)]
pub struct Service {
    /// Its longest response time.
    pub response: Time,
    /// It stays the same further down only if the task gets the same ticks there. `None` if the
    /// task must not sleep.
    pub signature: Option<u128>,
}

pub trait Prefix: Sized {
    fn task(&self, row: Row) -> &Task;

    /// `None` if the task misses there.
    fn service(&self, row: Row, quota: &mut Quota) -> Result<Option<Service>, OutOfBudget>;

    /// The prefix with one more task, which gets this service.
    fn with(&self, row: Row, service: Service, quota: &mut Quota) -> Result<Self, OutOfBudget>;
}

/// What the ordinary test says of a whole order.
#[derive(Debug, Clone, Copy)]
pub enum Judged {
    Passes,
    /// The task with this many above it misses, or one of those does.
    MissesBelow(usize),
    Unknown,
    /// The search is to start again, from a prefix that sees more.
    StartAgain,
}

/// Why a pass has ended early.
enum Stop {
    Passes(Vec<Row>),
    OutOfBudget,
    StartAgain,
}

/// What is known of the orders that begin with a prefix, once none has passed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Subtree {
    /// None came before the judge.
    Unjudged,
    Judged,
    /// The judge has found the prefix of this length dead.
    DeadAt(usize),
}

/// A search in progress. It can go on from another empty prefix.
pub struct Search<Judge> {
    rows: usize,
    judge: Judge,
    pub quota: Quota,
    pass: usize,
    order: Vec<Row>,
    /// Whether this pass has left some order undecided.
    has_gaps: bool,
    /// Whether it has left some order out at its limit on discrepancies.
    is_limited: bool,
}

impl<Judge: FnMut(&[Row], &mut Quota) -> Result<Judged, OutOfBudget>> Search<Judge> {
    pub fn new(rows: usize, quota: Quota, judge: Judge) -> Self {
        Self {
            rows,
            judge,
            quota,
            pass: 0,
            order: Vec::new(),
            has_gaps: false,
            is_limited: false,
        }
    }

    /// `None` if the judge wants it to start again.
    pub fn run(&mut self, empty: &impl Prefix) -> Option<Searched> {
        let rows: Vec<Row> = Row::all(self.rows).collect();
        loop {
            self.order.clear();
            self.has_gaps = false;
            self.is_limited = false;
            match self.lengthen(empty, &rows, PASSES[self.pass], &[]) {
                ControlFlow::Break(Stop::Passes(order)) => return Some(Searched::Passes(order)),
                ControlFlow::Break(Stop::OutOfBudget) => return Some(Searched::Unknown),
                ControlFlow::Break(Stop::StartAgain) => return None,
                ControlFlow::Continue(_) if self.is_limited => self.pass += 1,
                ControlFlow::Continue(_) if self.has_gaps => return Some(Searched::Unknown),
                ControlFlow::Continue(_) => return Some(Searched::EveryOrderMisses),
            }
        }
    }

    /// Tries the orders that begin with the one in hand. The `rest` of the rows are likeliest to
    /// miss first, and `sleep_set` has those that sleep, each with its signature.
    fn lengthen<P: Prefix>(
        &mut self,
        prefix: &P,
        rest: &[Row],
        discrepancies: u32,
        sleep_set: &[(Row, u128)],
    ) -> ControlFlow<Stop, Subtree> {
        if rest.is_empty() {
            return self.judge_order();
        }
        let mut candidates = Vec::with_capacity(rest.len());
        for &row in rest {
            match within_budget(prefix.service(row, &mut self.quota))? {
                Some(service) => candidates.push((row, service)),
                None => return ControlFlow::Continue(Subtree::Unjudged),
            }
        }
        let slack = |&(row, service): &(Row, Service)| relative_slack(prefix.task(row), service);
        candidates.sort_by(|a, b| slack(a).total_cmp(&slack(b)));
        let signatures = candidates
            .iter()
            .filter_map(|&(row, service)| Some((row, service.signature?)));
        let mut sleep_set: Vec<(Row, u128)> = signatures
            .filter(|entry| sleep_set.contains(entry))
            .collect();
        let awake: Vec<&(Row, Service)> = candidates
            .iter()
            .filter(|(row, _)| sleep_set.iter().all(|entry| entry.0 != *row))
            .collect();

        let mut subtree = Subtree::Unjudged;
        for (choice, &(row, service)) in awake.into_iter().enumerate() {
            let Some(discrepancies) = discrepancies.checked_sub(u32::from(choice > 0)) else {
                self.is_limited = true;
                break;
            };
            let longer = within_budget(prefix.with(row, service, &mut self.quota))?;
            let others: Vec<Row> = candidates
                .iter()
                .map(|entry| entry.0)
                .filter(|&other| other != row)
                .collect();
            self.order.push(row);
            let below = self.lengthen(&longer, &others, discrepancies, &sleep_set)?;
            self.order.pop();
            match below {
                Subtree::Unjudged => {
                    sleep_set.extend(service.signature.map(|signature| (row, signature)))
                }
                Subtree::DeadAt(length) if length <= self.order.len() => {
                    return ControlFlow::Continue(below)
                }
                Subtree::Judged | Subtree::DeadAt(_) => subtree = Subtree::Judged,
            }
        }
        ControlFlow::Continue(subtree)
    }

    fn judge_order(&mut self) -> ControlFlow<Stop, Subtree> {
        match within_budget((self.judge)(&self.order, &mut self.quota))? {
            Judged::Passes => ControlFlow::Break(Stop::Passes(self.order.clone())),
            Judged::StartAgain => ControlFlow::Break(Stop::StartAgain),
            Judged::MissesBelow(length) => ControlFlow::Continue(Subtree::DeadAt(length)),
            Judged::Unknown => {
                self.has_gaps = true;
                ControlFlow::Continue(Subtree::Judged)
            }
        }
    }
}

fn within_budget<T>(result: Result<T, OutOfBudget>) -> ControlFlow<Stop, T> {
    result.map_or(ControlFlow::Break(Stop::OutOfBudget), ControlFlow::Continue)
}

/// The time that a task has to spare, over the root of its wcet: a longer job meets more of what is
/// placed above it. It only guides the search.
fn relative_slack(task: &Task, service: Service) -> f64 {
    (task.deadline - service.response + 1) as f64 / (task.wcet as f64).sqrt()
}
