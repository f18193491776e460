//! Sporadic tasks without preemption: a task's releases are at least T apart and otherwise free,
//! and offsets are ignored.

use crate::bounds::overloaded;
use crate::exact::MissingRun;
use crate::model::{Budget, Decided, Decision, NonPreemptiveTasks, Reason, Rule};

/// Decides tasks without jitter that no bound has proven.
pub(crate) fn decide(
    problem: &NonPreemptiveTasks,
    _rule: Rule,
    _budget: Budget,
) -> Decided<MissingRun> {
    if overloaded(problem) {
        return Decision::miss(Reason::Wcet).into();
    }
    Decision::UNKNOWN.into()
}
