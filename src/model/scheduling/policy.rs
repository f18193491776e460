//! A priority order together with a way to choose widths.

use super::fit::Fit;
use super::priority::Priority;
use super::scheduler::Scheduler;
use crate::prelude::*;

/// All that a scheduler needs to know beyond its own rules.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Policy {
    pub priority: Priority,
    /// A rigid set never asks for it.
    pub fit: Fit,
}

impl Policy {
    /// Says why a scheduler cannot choose widths in this way, if so.
    pub fn check(self, scheduler: Scheduler) -> Result<(), String> {
        let Self { priority, fit } = self;
        if !scheduler.takes(fit) {
            let others = Scheduler::ALL.into_iter().filter(|other| other.takes(fit));
            let others = Vec::from_iter(others.map(Scheduler::name)).join(", ");
            return Err(format!(
                "`{fit}` does not go with `{scheduler}`, only with {others}"
            ));
        }
        if priority.needs_widths() {
            return Err(format!(
                "the order `{priority}` needs each task's width beforehand, which `{fit}` does not \
                 give; use min-width, min-time, min-area or best"
            ));
        }
        Ok(())
    }
}

impl From<Priority> for Policy {
    /// The policy for a rigid set.
    fn from(priority: Priority) -> Self {
        Self {
            priority,
            fit: Fit::Fastest,
        }
    }
}
