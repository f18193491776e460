//! Tests by name, such as `idling/dm` or `rta/pm`.

use crate::model::Preemption::{NonPreemptive, Preemptive};
use crate::model::{AnyTasks, Feature, Features, NonPreemptiveTasks, Preemption, Problem, TaskSet};
use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use super::family::Family;
use crate::bounds::{Description, Orders, SpecialCase, BOUNDS};
use crate::error::{unknown, Error};
use crate::model::{PreemptiveTasks, Priority, Rule, Scheduler};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Method {
    Exact(Scheduler),
    /// A scheduler without slots, with sporadic releases.
    Sporadic(Preemption, Rule),
    /// Only the WCET schedule of a scheduler without preemption, with no late release. It has no
    /// name that users can give: mining and response times ask it which sets to take.
    NpAtWcet(Rule),
    /// A position in [`BOUNDS`].
    Bound(usize),
    Optimal,
}

impl Method {
    pub fn all() -> impl Iterator<Item = Self> {
        Scheduler::ALL
            .into_iter()
            .map(Self::Exact)
            .chain(
                [Preemptive, NonPreemptive]
                    .into_iter()
                    .flat_map(|preemption| {
                        [Rule::Skip, Rule::Stop].map(|rule| Self::Sporadic(preemption, rule))
                    }),
            )
            .chain((0..BOUNDS.len()).map(Self::Bound))
            .chain([Self::Optimal])
    }

    /// The implications between the exact tests stand here, and those of an analytical test in its
    /// entry of [`BOUNDS`].
    pub fn description(self) -> Description {
        const PAPER: &str = "Goossens and Berten (arXiv 1006.2617); checked against the paper";
        const ZONES: &str =
            "ganglab's own; its intervals follow Nelissen, Marcè i Igual and Nasri (ECRTS 2022)";
        let (name, covers, about, source): (_, &[&str], _, _) = match self {
            Self::Bound(index) => return BOUNDS[index].description,
            Self::Exact(Scheduler::Limited) => (
                "limited",
                &["gang"],
                "runs nothing below the first job that does not fit",
                PAPER,
            ),
            Self::Exact(Scheduler::Gang) => (
                "gang",
                &["idling"],
                "skips a job that does not fit, and frees processors at once",
                "Goossens and Berten for gang/pm; ganglab's own for other orders",
            ),
            Self::Exact(Scheduler::Idling) => (
                "idling",
                &["reclaiming", "optimal"],
                "as gang, but a job keeps its processors for its whole wcet",
                PAPER,
            ),
            Self::Exact(Scheduler::Reclaiming) => (
                "reclaiming",
                &["idling"],
                "as idling, but kept processors serve waiting jobs",
                PAPER,
            ),
            Self::Exact(Scheduler::NpGang) => (
                "np-gang",
                &["np-idling"],
                "as gang, but a job that has started runs to its end",
                ZONES,
            ),
            Self::Exact(Scheduler::NpLimited) => (
                "np-limited",
                &["optimal"],
                "as limited, but a job that has started runs to its end",
                ZONES,
            ),
            Self::Exact(Scheduler::NpIdling) => (
                "np-idling",
                &["optimal"],
                "as np-gang, but a job keeps its processors for its whole wcet",
                ZONES,
            ),
            Self::Sporadic(NonPreemptive, Rule::Skip) => (
                "np-sporadic",
                &["np-gang"],
                "np-gang, with any releases that are at least T apart",
                "ganglab's own",
            ),
            Self::Sporadic(NonPreemptive, Rule::Stop) => (
                "np-sporadic-limited",
                &["np-limited"],
                "np-limited, with any releases that are at least T apart",
                "ganglab's own",
            ),
            Self::NpAtWcet(Rule::Skip) => ("np-gang at WCET", &[], "", ""),
            Self::NpAtWcet(Rule::Stop) => ("np-limited at WCET", &[], "", ""),
            Self::Sporadic(Preemptive, Rule::Skip) => (
                "sporadic",
                &["gang"],
                "gang, with any releases that are at least T apart",
                "ganglab's own",
            ),
            Self::Sporadic(Preemptive, Rule::Stop) => (
                "sporadic-limited",
                &["limited", "sporadic"],
                "limited, with any releases that are at least T apart",
                "ganglab's own",
            ),
            Self::Optimal => (
                "optimal",
                &[],
                "whether any scheduler can meet every deadline",
                "Goossens and Richard (LITES 2016); recalled, not checked against the paper",
            ),
        };
        Description {
            name,
            orders: if self == Self::Optimal {
                Orders::None
            } else {
                Orders::Any
            },
            preemption: self.preemption(),
            takes: self.takes(),
            covers,
            about,
            source,
        }
    }

    pub fn preemption(self) -> Preemption {
        match self {
            Self::Exact(scheduler) => scheduler.preemption(),
            Self::Sporadic(preemption, _) => preemption,
            Self::NpAtWcet(_) => NonPreemptive,
            Self::Optimal => Preemptive,
            Self::Bound(index) => BOUNDS[index].description.preemption,
        }
    }

    /// The features of a set that it can decide.
    pub fn takes(self) -> Features {
        match self {
            Self::Exact(
                Scheduler::Gang | Scheduler::Limited | Scheduler::Idling | Scheduler::Reclaiming,
            ) => Features::NONE.with(Feature::SingleJobs),
            Self::Exact(Scheduler::NpGang | Scheduler::NpLimited | Scheduler::NpIdling)
            | Self::NpAtWcet(_) => Features::NONE
                .with(Feature::SingleJobs)
                .with(Feature::Jitter)
                .with(Feature::NonPreemption),
            Self::Sporadic(NonPreemptive, _) => Features::NONE.with(Feature::NonPreemption),
            Self::Sporadic(Preemptive, _) | Self::Optimal => Features::NONE,
            Self::Bound(index) => BOUNDS[index].description.takes,
        }
    }

    pub fn family(self) -> Family {
        match self {
            Self::Exact(_) | Self::Sporadic(..) | Self::NpAtWcet(_) => Family::Exact,
            Self::Bound(_) => Family::Sufficient,
            Self::Optimal => Family::Ceiling,
        }
    }

    fn named(name: &str) -> Option<Self> {
        Self::all().find(|method| method.description().name == name)
    }

    /// The positions in [`BOUNDS`] of the bounds whose word this method takes on a problem: itself,
    /// and the proven ones that cover it.
    pub fn trusted_bounds(self, problem: &Problem) -> impl Iterator<Item = usize> + '_ {
        let features = problem.features();
        (0..BOUNDS.len()).filter(move |&position| {
            let bound = &BOUNDS[position];
            let covers_here = |case: SpecialCase| {
                let mut covered = case.covers.iter().filter_map(|name| Self::named(name));
                covered.any(|covered| covered.implies(self)) && (case.applies)(problem)
            };
            let is_trusted = bound.proof.is_some() || Self::Bound(position) == self;
            is_trusted
                && bound.description.preemption == self.preemption()
                && bound.description.orders.allow(problem.fixed)
                && features.are_within(bound.description.takes)
                && (Self::Bound(position).implies(self)
                    || bound.special_case.is_some_and(covers_here))
        })
    }

    /// Whether `other` passes whatever this accepts, directly or through a chain of implications.
    pub fn implies(self, other: Self) -> bool {
        static CLOSURE: LazyLock<FxHashSet<(Method, Method)>> = LazyLock::new(|| {
            let mut closure = FxHashSet::default();
            let mut open: Vec<(Method, Method)> =
                Method::all().map(|method| (method, method)).collect();
            while let Some((from, to)) = open.pop() {
                if closure.insert((from, to)) {
                    open.extend(
                        to.description()
                            .covers
                            .iter()
                            .filter_map(|name| Some((from, Method::named(name)?))),
                    );
                }
            }
            closure
        });
        CLOSURE.contains(&(self, other))
    }
}

/// A built-in test, parsed from `scheduler/priority` or `bound/priority`.
///
/// ```
/// let test: ganglab::Test = "limited/dm".parse()?;
/// assert!(test.is_exact());
/// # Ok::<(), ganglab::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Test {
    pub(crate) method: Method,
    priority: Priority,
}

impl Test {
    /// The exact test of a scheduler under a priority order.
    pub fn exact(scheduler: Scheduler, priority: Priority) -> Self {
        Self {
            method: Method::Exact(scheduler),
            priority,
        }
    }

    /// Whether it is exact. The others are `optimal` and the sufficient tests, which never answer
    /// `unschedulable`.
    pub fn is_exact(self) -> bool {
        self.method.family() == Family::Exact
    }

    /// Whether it ever answers `unschedulable`.
    pub(crate) fn can_refute(self) -> bool {
        self.method.family() != Family::Sufficient
    }

    /// Whether `other` cannot refute a set that this test accepts.
    pub(crate) fn implies(self, other: Self) -> bool {
        self.method.implies(other.method)
            && (self.priority == other.priority || other.method == Method::Optimal)
    }

    /// The strongest exact test, or `optimal`, that this one claims to imply.
    pub(crate) fn claim(self) -> Option<Self> {
        let method = Method::named(self.method.description().covers.first()?)?;
        Some(Self {
            method,
            priority: if method == Method::Optimal {
                Priority::FILE
            } else {
                self.priority
            },
        })
    }

    /// Whether it takes the rows' own order for priorities.
    pub(crate) fn follows_rows(self) -> bool {
        self.priority == Priority::FILE && self.method != Method::Optimal
    }

    /// The scheduler of an exact test of periodic tasks.
    pub fn scheduler(self) -> Option<Scheduler> {
        match self.method {
            Method::Exact(scheduler) => Some(scheduler),
            Method::Sporadic(..) | Method::NpAtWcet(_) | Method::Bound(_) | Method::Optimal => None,
        }
    }

    /// What the walk of an exact test does at a job that does not fit.
    pub(crate) fn rule(self) -> Option<Rule> {
        match self.method {
            Method::Exact(scheduler) => Some(scheduler.rule()),
            Method::Sporadic(_, rule) | Method::NpAtWcet(rule) => Some(rule),
            Method::Bound(_) | Method::Optimal => None,
        }
    }

    /// The priority order. `optimal` needs none, and has `file`.
    pub fn priority(self) -> Priority {
        self.priority
    }

    /// The test whose verdict says whether the WCET schedule of this one meets every deadline.
    pub(crate) fn at_wcet(self) -> Self {
        let method = match self.scheduler() {
            Some(Scheduler::Gang) => Method::Exact(Scheduler::Idling),
            Some(Scheduler::Limited | Scheduler::Idling | Scheduler::Reclaiming) | None => {
                self.method
            }
            Some(Scheduler::NpGang | Scheduler::NpIdling) => Method::NpAtWcet(Rule::Skip),
            Some(Scheduler::NpLimited) => Method::NpAtWcet(Rule::Stop),
        };
        Self { method, ..self }
    }

    /// The set in this test's order and model, unless the test does not take it.
    pub(crate) fn tasks(self, set: &TaskSet) -> Option<AnyTasks> {
        if !set.features().are_within(self.method.takes()) {
            return None;
        }
        AnyTasks::new(set, self.priority.into(), self.method.preemption())
    }

    /// The set in this test's order, if the test is one without preemption that takes the set.
    pub(crate) fn non_preemptive_tasks(self, set: &TaskSet) -> Option<NonPreemptiveTasks> {
        if !set.features().are_within(self.method.takes()) {
            return None;
        }
        NonPreemptiveTasks::new(set, self.priority, self.method.preemption())
    }

    /// The set in this test's order, unless the test or the set is outside the preemptive model.
    pub(crate) fn preemptive_tasks(self, set: &TaskSet) -> Option<PreemptiveTasks> {
        PreemptiveTasks::new(set, self.priority, self.method.preemption())
    }
}

impl fmt::Display for Test {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.method.description() {
            Description {
                name,
                orders: Orders::None,
                ..
            } => f.write_str(name),
            Description { name, .. } => write!(f, "{name}/{}", self.priority),
        }
    }
}

impl FromStr for Test {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let refuse = |cause: String| {
            Error::Input(format!("unknown test `{}`: {cause}", text.escape_debug()))
        };
        let lower = text.to_lowercase();
        if lower.trim() == Method::Optimal.description().name {
            return Ok(Self {
                method: Method::Optimal,
                priority: Priority::FILE,
            });
        }
        let (family, order) = lower
            .split_once('/')
            .ok_or_else(|| refuse("write it as scheduler/priority, such as idling/dm".into()))?;
        let names: Vec<&str> = Method::all()
            .map(|method| method.description().name)
            .collect();
        let method = Method::named(family.trim())
            .ok_or_else(|| refuse(unknown("scheduler", family, &names)))?;
        let priority: Priority = order
            .trim()
            .parse()
            .map_err(|error: Error| refuse(error.to_string()))?;
        match method.description().orders {
            Orders::Fixed if !priority.is_fixed() => {
                Err(refuse(format!("`{family}` needs a fixed priority order")))
            }
            Orders::Edf if priority != Priority::EDF => {
                Err(refuse(format!("`{family}` is defined for edf only")))
            }
            Orders::None => Err(refuse(format!("`{family}` takes no priority order"))),
            _ => Ok(Self { method, priority }),
        }
    }
}
