//! Tests by name, such as `idling/dm` or `rta/pm`.

use std::fmt;
use std::str::FromStr;

use crate::bounds::BOUNDS;
use crate::error::{unknown, Error};
use crate::model::{Priority, Scheduler};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Method {
    Exact(Scheduler),
    /// A position in [`BOUNDS`].
    Bound(usize),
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
        match self.method {
            Method::Exact(scheduler) => write!(f, "{scheduler}/{}", self.priority),
            Method::Bound(index) => write!(f, "{}/{}", BOUNDS[index].name, self.priority),
        }
    }
}

impl FromStr for Test {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let refuse = |cause: String| Error::Input(format!("unknown test `{}`: {cause}", text.escape_debug()));
        let lower = text.to_lowercase();
        let (family, order) =
            lower.split_once('/').ok_or_else(|| refuse("write it as scheduler/priority, such as idling/dm".into()))?;
        let exact = Scheduler::ALL.map(|scheduler| (scheduler.name(), Method::Exact(scheduler)));
        let bounds = BOUNDS.iter().enumerate().map(|(index, bound)| (bound.name, Method::Bound(index)));
        let (names, methods): (Vec<&str>, Vec<Method>) = exact.into_iter().chain(bounds).unzip();
        let position = names.iter().position(|&name| name == family.trim());
        let method = methods[position.ok_or_else(|| refuse(unknown("scheduler", family, &names)))?];
        let priority: Priority = order.trim().parse().map_err(|error: Error| refuse(error.to_string()))?;
        if matches!(method, Method::Bound(index) if !BOUNDS[index].covers_edf) && !priority.is_fixed() {
            return Err(refuse(format!("`{family}` needs a fixed priority order")));
        }
        Ok(Self { method, priority })
    }
}
