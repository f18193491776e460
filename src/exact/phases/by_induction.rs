//! Confirms a miss of tasks that choose their widths, with preemption and in a fixed order.
//!
//! # Proof
//!
//! **Assumes** moldable or malleable periodic tasks with D ≤ T and no jitter, under a preemptive
//! scheduler in a fixed order. A *restarted* WCET schedule begins from an empty system at an
//! instant s, with the releases that the real one has from then on. Let S_0 = s, and let S_k be the
//! first release of task k at or after S_(k−1).
//!
//! **Claims** that if the first job to miss in the restarted schedule is one of task k that is
//! released at or after S_k, then the real WCET schedule misses too. Either that job does, or one
//! that is due earlier.
//!
//! Suppose that no real job misses before that one is due. We show by induction on k that from S_k
//! on, up to the first miss of the restarted schedule, tasks 1 to k run alike in both. The tasks
//! above k do so from S_(k−1) on, and those below k never affect it. So at each tick the walk
//! reaches task k in both or in neither, and with the same processors left. Its earlier jobs are
//! due by S_k, and so are done by then in both schedules. Whether a job runs, and at which width,
//! depends only on that walk, on its own past and on its deadline. So its jobs from S_k on run
//! alike too, and the job that misses is one of them.

use ganglab_model::prelude::*;
use ganglab_model::Rule;

use super::distant::DistantMiss;
use super::stretch::Stretch;

/// The tasks of the stretch are preemptive, and in a fixed order.
pub(super) fn confirm(stretch: &Stretch, rule: Rule) -> Option<DistantMiss> {
    let miss = stretch.first_miss_from(stretch.start, rule)?;
    let mut settled = stretch.start;
    for task in &stretch.tasks.tasks[..=miss.late.task.index()] {
        settled = task.release_from(settled);
        if settled > miss.late.release {
            return None;
        }
    }
    Some(stretch.miss_at_wcet(miss))
}
