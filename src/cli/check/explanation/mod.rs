//! An explained verdict, in words and as JSON.

mod conclusion;
mod digest;
mod distant;
mod json;
mod text;
mod unknown;

pub(crate) use digest::digest;

use ganglab_bounds::{overloaded, BOUNDS};
use ganglab_decide::{Evidence, Explanation};
use ganglab_files::Entry;
use ganglab_model::prelude::*;
use ganglab_model::{Budget, Priority, Problem, Row, TaskSet, Time};

use crate::display_names::DisplayNames;

/// Whether U > m or some C > D, so that no scheduler can help.
pub(crate) fn is_overloaded(set: &TaskSet) -> bool {
    overloaded(&Problem::new(set, Priority::FILE))
}

pub(crate) struct Explained<'a, S> {
    pub entry: &'a Entry<S>,
    pub tasks: Option<&'a TaskSet>,
    pub test: &'a str,
    pub explanation: &'a Explanation,
    pub budget: Budget,
}

impl<S> Explained<'_, S> {
    fn display_names(&self) -> DisplayNames<'_, S> {
        DisplayNames {
            entry: self.entry,
            tasks: self.tasks,
        }
    }

    /// The greatest of each task's times, which are given by row. A task with frames has one only
    /// if each of them does.
    fn by_task(&self, by_row: Vec<Option<Time>>) -> Vec<Option<Time>> {
        let Some(set) = self.tasks.filter(|_| !by_row.is_empty()) else {
            return by_row;
        };
        let greatest = |rows: Vec<Row>| {
            rows.iter()
                .try_fold(0, |greatest, row| Some(by_row[row.index()]?.max(greatest)))
        };
        set.rows_by_task().into_iter().map(greatest).collect()
    }

    /// The name of each task, or of each job.
    fn task_names(&self, count: usize) -> Vec<String> {
        match self.tasks {
            Some(set) => set
                .rows_by_task()
                .iter()
                .map(|rows| self.entry.name(rows[0].index()))
                .collect(),
            None => (0..count).map(|row| self.entry.name(row)).collect(),
        }
    }

    /// The worst response times at WCET, by task, as far as they are known.
    fn known_responses(&self) -> Vec<Option<Time>> {
        self.by_task(self.explanation.facts.responses())
    }

    /// Upper bounds on the response times, by task.
    fn response_bounds(&self) -> Vec<Option<Time>> {
        self.by_task(self.explanation.analysis.responses.clone())
    }

    /// The name of the analytical test that proves the set.
    fn proof(&self) -> Option<&'static str> {
        if let Evidence::Proof(bound) = self.explanation.evidence {
            Some(BOUNDS[bound].description.name)
        } else {
            None
        }
    }

    /// The other exact test that gave the verdict.
    fn carried_from(&self) -> Option<String> {
        let Evidence::Carried(method) = self.explanation.evidence else {
            return None;
        };
        let (_, order) = self.test.split_once('/')?;
        Some(format!("{}/{order}", method.description().name))
    }
}
