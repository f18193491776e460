//! Strict partitioning without preemption: tasks are placed as under
//! [`partitioned`](crate::partitioned), and each partition must pass `np-one-gang`.

use ganglab_model::{NonPreemptiveTasks, OutOfBudget, Quota};

use super::one_gang;
use crate::analysis::Analysis;
use crate::description::About;
use crate::partitioned::{place, Uniprocessor};

pub(crate) const ABOUT: About = About {
    summary: "another scheduler: strict partitions, each with one job at a time, never preempted",
    source: "Sun, Kloda and Caccamo; not checked against the paper",
};

const NON_PREEMPTIVE: Uniprocessor = Uniprocessor {
    passes: one_gang::passes,
    response_times: one_gang::response_times,
};

pub(crate) fn analyse(
    problem: &NonPreemptiveTasks,
    quota: &mut Quota,
) -> Result<Analysis, OutOfBudget> {
    place(problem, &NON_PREEMPTIVE, quota)
}
