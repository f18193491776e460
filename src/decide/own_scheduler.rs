//! The scheduler that a test builds for one set: each task's processors, or what its waiting jobs
//! do to the walk.

use serde_json::Value;

use crate::model::{Row, TaskSet};

/// By row. A list is empty if the scheduler has nothing of that kind.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct OwnScheduler {
    /// From 0. A job runs only if no running job holds one of those of its task.
    pub processors: Vec<Vec<u32>>,
    /// Whether a waiting job that cannot run is skipped. If not, it ends the walk.
    pub allows: Vec<bool>,
}

impl OwnScheduler {
    /// One job at a time, since all need the first processor.
    pub(super) fn one_at_a_time(set: &TaskSet) -> Self {
        let first = set.tasks().iter().map(|task| (0..task.width).collect());
        Self {
            processors: first.collect(),
            allows: Vec::new(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.processors.is_empty() && self.allows.is_empty()
    }

    /// Takes the `processors` of an answer, which has a list for each task of a rigid set.
    pub(super) fn read_processors(&mut self, lists: &[Value], set: &TaskSet) -> Result<(), String> {
        for row in Row::all(set.tasks().len()) {
            let (position, width) = (set.frame(row).task, set.task(row).width);
            let is_present = |&processor: &u64| processor < set.processors().into();
            let read = |value: &Value| Some(value.as_u64().filter(is_present)? as u32);
            let own = lists[position].as_array();
            let own: Option<Vec<u32>> = own.and_then(|own| own.iter().map(read).collect());
            let mut own = own.unwrap_or_default();
            own.sort_unstable();
            own.dedup();
            if own.len() < width as usize || set.is_moldable() {
                return Err(format!(
                    "`processors` must give the task at position {position} at least {width} of \
                     the processors from 0 to {}, and `widths` if it has a choice",
                    set.processors() - 1
                ));
            }
            self.processors.push(own);
        }
        Ok(())
    }

    /// Takes the `allows` of an answer, which has a flag for each task.
    pub(super) fn read_allows(&mut self, flags: &[Value], set: &TaskSet) -> Result<(), String> {
        for row in Row::all(set.tasks().len()) {
            let flag = flags[set.frame(row).task].as_bool();
            self.allows
                .push(flag.ok_or("`allows` must have true or false for each task")?);
        }
        Ok(())
    }
}
