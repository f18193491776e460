//! Tests by name, such as `idling/dm` or `rta/pm`.

use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use crate::bounds::{Description, Orders, BOUNDS};
use crate::error::{unknown, Error};
use crate::model::{Priority, Scheduler};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Method {
    Exact(Scheduler),
    /// A position in [`BOUNDS`].
    Bound(usize),
}

impl Method {
    pub fn all() -> impl Iterator<Item = Self> {
        Scheduler::ALL.into_iter().map(Self::Exact).chain((0..BOUNDS.len()).map(Self::Bound))
    }

    /// The implications between the exact tests stand here, and those of an analytical test on its line of [`BOUNDS`].
    pub fn description(self) -> Description {
        let exact = |scheduler: Scheduler, covers| Description { name: scheduler.name(), orders: Orders::Any, covers };
        match self {
            Self::Exact(limited @ Scheduler::Limited) => exact(limited, &["gang"]),
            Self::Exact(gang @ Scheduler::Gang) => exact(gang, &["idling"]),
            Self::Exact(idling @ Scheduler::Idling) => exact(idling, &["reclaiming"]),
            Self::Exact(reclaiming @ Scheduler::Reclaiming) => exact(reclaiming, &["idling"]),
            Self::Bound(index) => BOUNDS[index].description,
        }
    }

    fn named(name: &str) -> Option<Self> {
        Self::all().find(|method| method.description().name == name)
    }

    /// Whether `other` passes whatever this accepts, directly or through a chain of implications.
    pub fn implies(self, other: Self) -> bool {
        static CLOSURE: LazyLock<FxHashSet<(Method, Method)>> = LazyLock::new(|| {
            let mut closure = FxHashSet::default();
            let mut open: Vec<(Method, Method)> = Method::all().map(|method| (method, method)).collect();
            while let Some((from, to)) = open.pop() {
                if closure.insert((from, to)) {
                    open.extend(to.description().covers.iter().filter_map(|name| Some((from, Method::named(name)?))));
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
        Self { method: Method::Exact(scheduler), priority }
    }

    /// Whether it is exact. Otherwise it is sufficient only, and never answers `unschedulable`.
    pub fn is_exact(self) -> bool {
        self.scheduler().is_some()
    }

    /// The scheduler of an exact test.
    pub fn scheduler(self) -> Option<Scheduler> {
        match self.method {
            Method::Exact(scheduler) => Some(scheduler),
            Method::Bound(_) => None,
        }
    }

    /// The priority order.
    pub fn priority(self) -> Priority {
        self.priority
    }

    /// The scheduler, or an error for an analytical test, which has no schedule.
    pub(crate) fn need_scheduler(self) -> Result<Scheduler, Error> {
        self.scheduler().ok_or_else(|| {
            Error::Input(format!(
                "`{self}` is an analytical test of task sets; this needs gang, limited, idling or reclaiming"
            ))
        })
    }
}

impl fmt::Display for Test {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.method.description().name, self.priority)
    }
}

impl FromStr for Test {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let refuse = |cause: String| Error::Input(format!("unknown test `{}`: {cause}", text.escape_debug()));
        let lower = text.to_lowercase();
        let (family, order) =
            lower.split_once('/').ok_or_else(|| refuse("write it as scheduler/priority, such as idling/dm".into()))?;
        let names: Vec<&str> = Method::all().map(|method| method.description().name).collect();
        let method = Method::named(family.trim()).ok_or_else(|| refuse(unknown("scheduler", family, &names)))?;
        let priority: Priority = order.trim().parse().map_err(|error: Error| refuse(error.to_string()))?;
        if method.description().orders == Orders::Fixed && !priority.is_fixed() {
            return Err(refuse(format!("`{family}` needs a fixed priority order")));
        }
        Ok(Self { method, priority })
    }
}
