//! Follows the intervals over a whole stream, and notes when each job can start.
//!
//! A job that can be the first failing one is a *suspect*. With no suspect, no scenario misses.
//!
//! # Proof that it holds for all time
//!
//! **Assumes** jobs under `np-gang` or `np-limited`, or the slots of `np-idling`. They are rigid or
//! moldable, with or without jitter, in a fixed order or under EDF. No least wcet is above its
//! relative deadline. The stream is finite, or repeats with the hyperperiod of its tasks. It is not
//! cut off, and the survey is finished.
//!
//! **Claims** that the first failing job of any scenario is a suspect or a copy of one, and that
//! each start before it fails is noted.
//!
//! Jobs that repeat have the same future from two states that differ by whole cycles. So a state is
//! dropped if such a copy of it lies within one that was followed before. Every start of every
//! scenario, up to its first failing job, is then a copy of a start that was seen, and is noted for
//! the job that it is a copy of.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use ganglab_model::{OutOfBudget, Quota};

use super::choices::{Choices, Failure};
use super::layer::{Layer, Start, State};
use crate::configurations::Configuration;
use crate::interval::{Interval, Tick};
use crate::stream::{Repeat, Serial, Stream, StreamJob, LAST_ARRIVAL};

/// States are compared with earlier ones at one layer in this many, so that the survey ends soon
/// after one cycle if the start-up leaves no trace.
const LAYERS_PER_COMPARISON: usize = 64;

/// The most intervals and passed jobs that are kept for those comparisons, about 100 MB.
const MOST_SAVED_ENTRIES: usize = 1 << 21;

pub(crate) struct Survey {
    /// Whether it followed all the jobs of the stream. If not, it is only a guide for a search.
    pub is_finished: bool,
    /// For each suspect among the kept jobs, by how much it may be too late for its start.
    pub suspects: BTreeMap<Serial, Tick>,
    /// For each kept job, how long after its arrival it and its copies can start.
    waits: Vec<Interval>,
    /// With a choice of widths, the same for each of its configurations, in a row of
    /// `most_configurations`.
    waits_by_configuration: Vec<Interval>,
    most_configurations: usize,
}

impl Survey {
    pub(in super::super) fn of(stream: &Stream, quota: &mut Quota) -> Self {
        let most_configurations = if stream.molding.is_some() {
            stream.most_configurations()
        } else {
            0
        };
        let mut survey = Self {
            is_finished: false,
            suspects: BTreeMap::new(),
            waits: vec![Interval::EMPTY; stream.kept().len()],
            waits_by_configuration: vec![
                Interval::EMPTY;
                stream.kept().len() * most_configurations
            ],
            most_configurations,
        };
        survey.is_finished = survey.follow(stream, quota).is_ok();
        survey
    }

    /// When a job can start.
    ///
    /// **Assumes** a finished survey, and a scenario whose first failing job f, if any, arrives no
    /// earlier than `job`.
    ///
    /// **Claims** that `job` starts within this interval, or it has not started when f fails and
    /// the interval reaches that far.
    ///
    /// **Proof.** Each start until f fails is noted. A job that has not started by then has
    /// arrived, so it is a candidate of the state in which f fails, and `note_suspect` notes that
    /// instant for it, or a later one.
    pub(in super::super) fn start(&self, stream: &Stream, job: &StreamJob) -> Interval {
        match self.waits[stream.original(job.serial)] {
            Interval::EMPTY => Interval {
                earliest: job.arrival,
                latest: job.last_start(),
            },
            wait => wait.shifted(job.arrival),
        }
    }

    /// Each configuration that a job can take before any job fails, with when it then ends.
    pub(in super::super) fn ends(
        &self,
        stream: &Stream,
        job: &StreamJob,
    ) -> Vec<(Configuration, Interval)> {
        let configurations = stream.configurations(job.rank);
        if stream.molding.is_none() {
            return vec![(
                configurations[0],
                self.start(stream, job).plus(configurations[0].time),
            )];
        }
        let waits =
            &self.waits_by_configuration[stream.original(job.serial) * self.most_configurations..];
        let taken = configurations
            .iter()
            .zip(waits)
            .filter(|(_, wait)| !wait.is_empty());
        taken
            .map(|(&configuration, wait)| {
                (
                    configuration,
                    wait.shifted(job.arrival).plus(configuration.time),
                )
            })
            .collect()
    }

    fn follow(&mut self, stream: &Stream, quota: &mut Quota) -> Result<(), OutOfBudget> {
        let mut layer = Layer::new(stream.processors);
        let mut following = Layer::new(stream.processors);
        let mut choices = Choices::default();
        let mut saved = Saved::default();
        let availability = &vec![
            Interval::at(stream.get(0).map_or(0, |job| job.arrival));
            stream.processors as usize
        ];
        layer.add(State {
            next: 0,
            passed: &[],
            availability,
        });
        let mut started = 0;
        while !layer.is_empty() {
            if let Some(repeat) = stream
                .repeat()
                .filter(|repeat| is_compared(repeat, started))
            {
                saved.keep_new(&repeat, &layer, &mut following)?;
                std::mem::swap(&mut layer, &mut following);
            }
            following.clear();
            for state in layer.states() {
                choices.find(stream, state, quota)?;
                for &failure in &choices.failures {
                    self.note_suspect(stream, failure, &choices.candidates);
                }
                for start in &choices.starts {
                    if start.job.arrival > LAST_ARRIVAL {
                        return Err(OutOfBudget);
                    }
                    self.note_start(stream, &start.job, start.instant);
                    self.note_configuration(stream, start);
                    following.add_start(stream, state, start, quota)?;
                }
            }
            std::mem::swap(&mut layer, &mut following);
            started += 1;
        }
        Ok(())
    }

    fn note_start(&mut self, stream: &Stream, job: &StreamJob, instant: Interval) {
        self.waits[stream.original(job.serial)].widen(instant.shifted(-job.arrival));
    }

    fn note_configuration(
        &mut self,
        stream: &Stream,
        Start {
            job,
            configuration,
            instant,
        }: &Start,
    ) {
        if stream.molding.is_some() {
            let place = stream.original(job.serial) * self.most_configurations + configuration;
            self.waits_by_configuration[place].widen(instant.shifted(-job.arrival));
        }
    }

    fn note_suspect(&mut self, stream: &Stream, failure: Failure, candidates: &[StreamJob]) {
        let excess = self
            .suspects
            .entry(stream.original(failure.job.serial))
            .or_default();
        *excess = failure.excess.max(*excess);
        // The scenario is followed no further, so these would leave no note of how long they wait.
        let cut = failure.instant;
        for job in candidates.iter().filter(|job| job.arrival <= cut) {
            self.note_start(stream, job, Interval::at(cut));
        }
    }
}

/// Whether the layer in which this many jobs have started is compared with earlier ones.
fn is_compared(repeat: &Repeat, started: usize) -> bool {
    let into_cycles = started.checked_sub(repeat.first);
    into_cycles.is_some_and(|jobs| (jobs % repeat.jobs).is_multiple_of(LAYERS_PER_COMPARISON))
}

/// States that have been followed, each moved back into the first cycle.
#[derive(Default)]
struct Saved {
    states: FxHashMap<(Serial, Vec<Serial>), Vec<Interval>>,
    entries: usize,
}

impl Saved {
    /// Fills `new` with the states of `layer` that must still be followed. Each is widened to hold
    /// its earlier copies, so that the saved states only grow.
    fn keep_new(
        &mut self,
        repeat: &Repeat,
        layer: &Layer,
        new: &mut Layer,
    ) -> Result<(), OutOfBudget> {
        new.clear();
        for state in layer.states() {
            if state.first_waiting() < repeat.first {
                new.add(state);
                continue;
            }
            let cycles = repeat.cycles_before(state.first_waiting());
            let jobs = cycles * repeat.jobs;
            let ticks = cycles as Tick * repeat.period;
            let key = (
                state.next - jobs,
                state.passed.iter().map(|serial| serial - jobs).collect(),
            );
            let saved = self.states.entry(key).or_insert_with(|| {
                self.entries += state.availability.len() + state.passed.len();
                vec![Interval::EMPTY; state.availability.len()]
            });
            let moved_back = state
                .availability
                .iter()
                .map(|interval| interval.shifted(-ticks));
            if saved
                .iter()
                .zip(moved_back.clone())
                .all(|(old, new)| old.contains(new))
            {
                continue;
            }
            for (old, new) in saved.iter_mut().zip(moved_back) {
                old.widen(new);
            }
            let availability =
                &Vec::from_iter(saved.iter().map(|interval| interval.shifted(ticks)));
            new.add(State {
                availability,
                ..state
            });
        }
        if self.entries > MOST_SAVED_ENTRIES {
            return Err(OutOfBudget);
        }
        Ok(())
    }
}
