//! Strict partitioning without preemption: tasks are placed as under
//! [`partitioned`](crate::bounds::partitioned), and each partition must pass `np-one-gang`.

use super::one_gang;
use crate::bounds::analysis::Analysis;
use crate::bounds::description::About;
use crate::bounds::partitioned::{place, Uniprocessor};
use crate::model::{NonPreemptiveTasks, OutOfBudget, Quota};

pub(in crate::bounds) const ABOUT: About = About {
    summary: "another scheduler: strict partitions, each with one job at a time, never preempted",
    source: "Sun, Kloda and Caccamo; not checked against the paper",
};

const NON_PREEMPTIVE: Uniprocessor = Uniprocessor {
    passes: one_gang::passes,
    response_times: one_gang::response_times,
};

pub(in crate::bounds) fn analyse(
    problem: &NonPreemptiveTasks,
    quota: &mut Quota,
) -> Result<Analysis, OutOfBudget> {
    place(problem, &NON_PREEMPTIVE, quota)
}
