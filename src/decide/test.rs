//! Tests by name, such as `idling/dm` or `rta/pm`.

use crate::model::{Feature, Features, Preemption, TaskSet};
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
    /// `gang` or `limited`, with sporadic releases.
    Sporadic(Rule),
    /// A position in [`BOUNDS`].
    Bound(usize),
    Optimal,
}

impl Method {
    pub fn all() -> impl Iterator<Item = Self> {
        Scheduler::ALL
            .into_iter()
            .map(Self::Exact)
            .chain([Rule::Skip, Rule::Stop].map(Self::Sporadic))
            .chain((0..BOUNDS.len()).map(Self::Bound))
            .chain([Self::Optimal])
    }

    /// The implications between the exact tests stand here, and those of an analytical test in its
    /// entry of [`BOUNDS`].
    pub fn description(self) -> Description {
        const PAPER: &str = "Goossens and Berten (arXiv 1006.2617); checked against the paper";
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
            Self::Sporadic(Rule::Skip) => (
                "sporadic",
                &["gang"],
                "gang, with any releases that are at least T apart",
                "ganglab's own",
            ),
            Self::Sporadic(Rule::Stop) => (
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
            Self::Sporadic(_) | Self::Optimal => Preemption::Preemptive,
            Self::Bound(index) => BOUNDS[index].description.preemption,
        }
    }

    /// The features of a set that it can decide.
    pub fn takes(self) -> Features {
        match self {
            Self::Exact(
                Scheduler::Gang | Scheduler::Limited | Scheduler::Idling | Scheduler::Reclaiming,
            ) => Features::NONE.with(Feature::SingleJobs),
            Self::Sporadic(_) | Self::Optimal => Features::NONE,
            Self::Bound(index) => BOUNDS[index].description.takes,
        }
    }

    pub fn family(self) -> Family {
        match self {
            Self::Exact(_) | Self::Sporadic(_) => Family::Exact,
            Self::Bound(_) => Family::Sufficient,
            Self::Optimal => Family::Ceiling,
        }
    }

    fn named(name: &str) -> Option<Self> {
        Self::all().find(|method| method.description().name == name)
    }

    /// The positions in [`BOUNDS`] of the bounds whose word this method takes on a problem: itself,
    /// and the proven ones that cover it.
    pub fn trusted_bounds(self, problem: &PreemptiveTasks) -> impl Iterator<Item = usize> + '_ {
        (0..BOUNDS.len()).filter(move |&position| {
            let bound = &BOUNDS[position];
            let covers_here = |case: SpecialCase| {
                Self::named(case.covers).is_some_and(|covered| covered.implies(self))
                    && (case.applies)(problem)
            };
            let is_trusted = bound.proof.is_some() || Self::Bound(position) == self;
            is_trusted
                && bound.description.orders.allow(problem.fixed)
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
            Method::Sporadic(_) | Method::Bound(_) | Method::Optimal => None,
        }
    }

    /// What the walk of an exact test does at a job that does not fit.
    pub(crate) fn rule(self) -> Option<Rule> {
        match self.method {
            Method::Exact(scheduler) => Some(scheduler.rule()),
            Method::Sporadic(rule) => Some(rule),
            Method::Bound(_) | Method::Optimal => None,
        }
    }

    /// The priority order. `optimal` needs none, and has `file`.
    pub fn priority(self) -> Priority {
        self.priority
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
