//! The plain envelope, followed past its failures to list the jobs that it cannot clear.
//!
//! A job that may be unfinished at its deadline is noted as a suspect and dropped there.
//!
//! # Proof that clearing every suspect is enough
//!
//! Suppose that a scenario misses. Of the jobs that miss at the earliest such deadline, take the
//! highest. The envelope holds up to then, so this job is a suspect. In that scenario, every job
//! above it that is due by then meets its deadline. That is all that clearing a suspect assumes of
//! other jobs, so this one cannot have been cleared.
//!
//! Once the envelope repeats, so do the suspects, and each window that starts within the cycle. One
//! proof then stands for all the later repeats of its job.

use crate::exact::envelope::{Envelope, Suspect};
use crate::model::{PreemptiveTasks, Rule, Time};
use crate::simulate::{Cycle, CycleDetector, End};

/// Copies of the envelope that a survey keeps, so that any instant is quick to return to.
const SNAPSHOTS: usize = 256;

/// A survey gives up beyond this many suspects.
const SUSPECTS: usize = 20_000;

/// The envelope from time 0 until it repeats.
pub(super) struct Survey<'a> {
    pub suspects: Vec<Suspect>,
    /// `None` if the survey stopped short, so that later suspects may exist.
    pub cycle: Option<Cycle>,
    snapshots: Vec<Envelope<'a>>,
}

impl<'a> Survey<'a> {
    pub fn new(problem: &'a PreemptiveTasks, jobs: u64) -> Self {
        let mut envelope = Envelope::new(problem, Rule::Skip);
        let mut survey = Self {
            suspects: Vec::new(),
            cycle: None,
            snapshots: vec![envelope.clone()],
        };
        let (mut detector, mut spacing) =
            (CycleDetector::new(&problem.tasks, problem.fixed, jobs), 256);
        while survey.suspects.len() < SUSPECTS {
            envelope.advance(detector.stop(), spacing, &mut survey.suspects);
            if survey.snapshots.len() == SNAPSHOTS {
                survey.snapshots = survey.snapshots.into_iter().step_by(2).collect();
                spacing *= 2;
            }
            survey.snapshots.push(envelope.clone());
            if envelope.now() == detector.stop() {
                match detector.arrive(&envelope.state()) {
                    Some(End::Repeats(cycle)) => {
                        return Self {
                            cycle: Some(cycle),
                            ..survey
                        }
                    }
                    Some(End::OutOfBudget) => break,
                    None => {}
                }
            }
        }
        survey
    }

    /// The envelope at `time`.
    pub fn at(&self, time: Time) -> Envelope<'a> {
        let before = self
            .snapshots
            .partition_point(|snapshot| snapshot.now() <= time)
            - 1;
        let mut envelope = self.snapshots[before].clone();
        envelope.advance(time, usize::MAX, &mut Vec::new());
        envelope
    }
}
