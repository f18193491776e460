//! An explained verdict, in words and as JSON.

mod conclusion;
mod json;
mod text;

use super::namer::Namer;
use crate::bounds::BOUNDS;
use crate::decide::{Evidence, Explanation};
use crate::exact::{DistantMiss, Facts};
use crate::files::Entry;
use crate::model::{TaskSet, Time};

pub(super) struct Explained<'a, S> {
    pub entry: &'a Entry<S>,
    pub tasks: Option<&'a TaskSet>,
    pub test: &'a str,
    pub explanation: &'a Explanation,
}

impl<S> Explained<'_, S> {
    fn namer(&self) -> Namer<'_, S> {
        Namer {
            entry: self.entry,
            tasks: self.tasks,
        }
    }

    /// The worst response times at WCET, by row, as far as they are known.
    fn known_responses(&self) -> Vec<Option<Time>> {
        match &self.explanation.facts {
            Facts::Misses { responses, .. } | Facts::Unfinished { responses, .. } => {
                responses.clone()
            }
            Facts::Meets { responses, .. } => responses.iter().copied().map(Some).collect(),
            Facts::None => Vec::new(),
        }
    }

    /// The task of a miss that the phases gave, with the instants of an empty start, its release
    /// and its deadline.
    fn distant_miss(&self) -> Option<(String, [String; 3])> {
        let Evidence::Distant(DistantMiss { start, job }) = &self.explanation.evidence else {
            return None;
        };
        let instants = [
            0,
            job.release,
            job.release + self.tasks?.task(job.task).deadline,
        ];
        Some((
            self.entry.name(job.task.index()),
            instants.map(|after| self.entry.unit.show(start + after)),
        ))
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
