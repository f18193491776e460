//! What a job of a run takes from a budget. It is the same under every kernel, so that verdicts are.

use ganglab_model::{equivalent_tasks, Work};

use super::range::LaneSize;
use super::run::Run;

/// A job brings two events, and each event looks at every task.
pub(super) fn price_of_a_job(run: &Run<'_>, lane_size: LaneSize) -> Work {
    let per_task = match lane_size {
        LaneSize::Narrow => 3,
        LaneSize::Wide => 8,
    };
    let for_the_order = if run.fixed { 1 } else { 3 };
    per_task * for_the_order * equivalent_tasks(run.tasks.len(), run.tables()) as Work
}
