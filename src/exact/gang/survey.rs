//! The envelope, followed past its failures to list the jobs that it cannot clear.
//!
//! A job that may be unfinished at its deadline is noted as a suspect and dropped there.
//!
//! # Proof that clearing every suspect is enough
//!
//! **Assumes** rigid periodic tasks with D ≤ T and no jitter, under preemptive `gang`, in a fixed
//! order or under EDF. The survey has reached a repeat. To *clear* a suspect is to show that it
//! meets its deadline in every scenario in which all jobs above it meet theirs.
//!
//! **Claims** that no scenario misses if every suspect is cleared, and with it each of its later
//! repeats.
//!
//! Suppose that a scenario misses, and take the highest job that does. There is one, since jobs
//! rank by their task and then their release, or by their deadline first. Every job above it meets
//! its deadline, and no other affects it. So the envelope holds for those jobs and for this one,
//! which is therefore a suspect. Clearing a suspect assumes no more than that the jobs above it
//! meet their deadlines, so this one cannot have been cleared.
//!
//! Once the envelope repeats, so do the suspects, and each window that starts within the cycle. One
//! proof then stands for all the later repeats of its job.

use ganglab_model::{Account, PreemptiveTasks, Rule, Time};
use ganglab_simulate::{Cycle, CycleDetector, End};

use crate::envelope::{Envelope, Suspect};
use crate::prices;

/// The most copies of the envelope that a survey keeps, so that any instant is quick to return to.
const MOST_SNAPSHOTS: usize = 256;
/// The events from one snapshot to the next, until there are too many.
const FIRST_SPACING: usize = 256;

/// A survey gives up at the first snapshot with this many suspects. It only affects reach.
const MOST_SUSPECTS: usize = 20_000;

/// The envelope from time 0 until it repeats.
pub(super) struct Survey<'a> {
    pub suspects: Vec<Suspect>,
    /// `None` if the survey stopped short, so that later suspects may exist.
    pub cycle: Option<Cycle>,
    /// In order of time, from time 0.
    snapshots: Vec<Envelope<'a>>,
    /// The most events from one snapshot to the next.
    spacing: usize,
}

impl<'a> Survey<'a> {
    /// Follows up to this many jobs.
    pub fn new(problem: &'a PreemptiveTasks, jobs: u64, account: &Account) -> Self {
        let price = prices::of_an_envelope_event(problem.tasks.len(), problem.processors);
        let mut envelope = Envelope::new(problem, Rule::Skip);
        let mut detector = CycleDetector::new(&problem.tasks, &[], problem.fixed, jobs);
        let mut survey = Self {
            suspects: Vec::new(),
            cycle: None,
            snapshots: vec![envelope.clone()],
            spacing: FIRST_SPACING,
        };
        while survey.suspects.len() < MOST_SUSPECTS && !account.is_used_up() {
            envelope.advance(detector.stop(), survey.spacing, &mut survey.suspects);
            survey.take_snapshot(&envelope);
            if envelope.now() != detector.stop() {
                account.charge(survey.spacing as u64, price);
                continue;
            }
            match detector.arrive(&envelope.state()) {
                Some(End::Repeats(cycle)) => {
                    survey.cycle = Some(cycle);
                    break;
                }
                Some(End::OutOfBudget) => break,
                None => {}
            }
        }
        survey
    }

    /// When there are too many, every other one goes, and later ones are twice as far apart.
    fn take_snapshot(&mut self, envelope: &Envelope<'a>) {
        if self.snapshots.len() == MOST_SNAPSHOTS {
            self.snapshots = self.snapshots.drain(..).step_by(2).collect();
            self.spacing *= 2;
        }
        self.snapshots.push(envelope.clone());
    }

    /// The envelope at `time`.
    pub fn at(&self, time: Time) -> Envelope<'a> {
        let first_later = self
            .snapshots
            .partition_point(|snapshot| snapshot.now() <= time);
        let mut envelope = self.snapshots[first_later - 1].clone();
        envelope.advance(time, usize::MAX, &mut Vec::new());
        envelope
    }
}
