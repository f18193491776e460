//! The scheduler that a test builds for one set: each task's processors, or what its waiting jobs
//! do to the walk.

use ganglab_model::TaskSet;

/// By row. A list is empty if the scheduler has nothing of that kind.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct OwnScheduler {
    /// From 0. A job runs only if no running job holds one of those of its task.
    pub processors: Vec<Vec<u32>>,
    /// Whether a waiting job that cannot run is skipped. If not, it ends the walk.
    pub allows: Vec<bool>,
}

impl OwnScheduler {
    /// One job at a time, since all need the first processor.
    pub(crate) fn one_at_a_time(set: &TaskSet) -> Self {
        let first = set.tasks().iter().map(|task| (0..task.width).collect());
        Self {
            processors: first.collect(),
            allows: Vec::new(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.processors.is_empty() && self.allows.is_empty()
    }
}
