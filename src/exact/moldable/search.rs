//! Looks for a scenario in which a job fails, through states whose present is a single instant.

use ganglab_model::{OutOfBudget, Quota};

use super::crossing::{Crossing, Layer};
use super::survey::Saved;
use super::thinning::Thinning;
use super::walk::Times;
use crate::interval::Tick;
use crate::stream::{Serial, Stream, StreamJob};

/// The WCET schedule is kept once in this many jobs, so that any instant of it is quick to reach.
const JOBS_PER_CHECKPOINT: usize = 64;

/// A scenario in which a job fails. It has yet to be replayed.
#[derive(Debug)]
pub(super) struct Candidate {
    pub failing: StreamJob,
    /// The jobs that end early, with their execution times, latest first.
    pub early_ends: Vec<(StreamJob, Tick)>,
}

impl Candidate {
    /// The first that a crossing has found.
    fn found(stream: &Stream, crossing: &Crossing<'_>) -> Option<Self> {
        let failure = crossing.failures.first()?;
        let early_ends = crossing.history.early_ends(failure.past).into_iter();
        Some(Self {
            failing: stream.job(failure.serial),
            early_ends: early_ends
                .map(|(serial, actual)| (stream.job(serial), actual))
                .collect(),
        })
    }
}

/// Follows every scenario from the first job on. `None` if no job fails in any.
pub(super) fn explore(
    stream: &Stream,
    quota: &mut Quota,
) -> Result<Option<Candidate>, OutOfBudget> {
    let mut crossing = Crossing::new(stream, Times::Any, None);
    let mut saved = Saved::default();
    let mut layer = Layer::first(stream);
    while !layer.states.is_empty() {
        let before = layer.next;
        let crossed = crossing.cross(layer, Thinning::None, quota);
        if let Some(candidate) = Candidate::found(stream, &crossing) {
            return Ok(Some(candidate));
        }
        layer = crossed?;
        saved.keep_new(stream, before, &mut layer, Thinning::None)?;
    }
    Ok(None)
}

/// Searches in windows that begin in the WCET schedule.
pub(super) struct Search<'a> {
    stream: &'a Stream,
    /// Layers of the WCET schedule, in order.
    checkpoints: Vec<Layer>,
}

impl<'a> Search<'a> {
    pub fn new(stream: &'a Stream) -> Self {
        Self {
            stream,
            checkpoints: vec![Layer::first(stream)],
        }
    }

    /// Follows a `beam` of states of each shape, from `lead` ticks before a target arrives until it
    /// has ended.
    pub fn around(
        &mut self,
        target: &StreamJob,
        lead: Tick,
        beam: usize,
        quota: &mut Quota,
    ) -> Result<Option<Candidate>, OutOfBudget> {
        let stream = self.stream;
        let mut crossing = Crossing::new(stream, Times::Any, Some(*target));
        let mut layer = self.at_wcet(stream.first_from(target.arrival - lead, target.serial))?;
        for state in &mut layer.states {
            state
                .jobs
                .retain(|job| crossing.follows(&stream.job(job.serial)));
            for job in &mut state.jobs {
                // It may end as soon as it has done its bcet.
                let spread = job.configuration().map_or(0, |configuration| {
                    let time = stream.configurations(job.rank)[configuration].time;
                    time.latest - time.earliest
                });
                job.left.earliest = (job.left.latest - spread).max(1);
                job.end = state.now.plus(job.left);
            }
        }
        while !layer.states.is_empty() {
            let crossed = crossing.cross(layer, Thinning::Worst(beam), quota);
            if let Some(candidate) = Candidate::found(stream, &crossing) {
                return Ok(Some(candidate));
            }
            layer = crossed?;
            if layer.next > target.serial {
                layer.states.retain(|state| {
                    state
                        .jobs
                        .last()
                        .is_some_and(|job| job.serial == target.serial)
                });
            }
        }
        Ok(None)
    }

    /// The layer of the WCET schedule before the job `next` arrives, which is the first of its
    /// instant.
    fn at_wcet(&mut self, next: Serial) -> Result<Layer, OutOfBudget> {
        let place = self.checkpoints.partition_point(|layer| layer.next <= next);
        let mut layer = self.checkpoints[place - 1].clone();
        let mut crossing = Crossing::new(self.stream, Times::Wcet, None);
        while layer.next < next && !layer.states.is_empty() {
            layer = crossing.cross(layer, Thinning::None, &mut Quota::unlimited())?;
            if self
                .checkpoints
                .last()
                .is_some_and(|last| layer.next >= last.next + JOBS_PER_CHECKPOINT)
            {
                self.checkpoints.push(layer.clone());
            }
        }
        Ok(layer)
    }
}
