//! The random times of the search. Each is drawn as a share of a task's own times, or from the
//! events of a run, so the size of a tick makes no difference.

use ganglab_model::Time;

use super::plan::{Instant, PlayedJob};
use crate::draws::Draws;

/// So that short times are likely, one is halved up to this many times.
const MOST_HALVINGS: u64 = 8;

impl Draws {
    /// From one tick to the whole, with every magnitude about as likely.
    pub(super) fn part_of(&mut self, whole: Time) -> Instant {
        let longest = whole >> self.between(0, MOST_HALVINGS);
        self.between(1, longest.max(1)) as Instant
    }

    /// The release, start or end of some job of a run.
    pub(super) fn event(&mut self, run: &[PlayedJob]) -> Instant {
        let job = self.one_of(run);
        let start = job.start.unwrap_or(job.release);
        let end = start + job.actual as Instant;
        self.one_of(&[job.release, start, end, end])
    }
}
