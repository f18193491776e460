//! Takes the states from one arrival to the next.
//!
//! Each end leaves a state with fewer jobs. So if the states with the most jobs are followed first,
//! all those with equally many are there to be thinned together.

use ganglab_model::{OutOfBudget, Quota};

use super::advance::{Event, Timing};
use super::state::{Empty, History, Past, Pending, State, Status};
use super::thinning::Thinning;
use super::walk::{Question, Times};
use crate::interval::{Interval, Tick};
use crate::stream::{Serial, Stream, StreamJob, LAST_ARRIVAL};

/// A state counts as one step of a budget, and one more for this many of its jobs. A step then
/// stands for at most about 600 bytes.
const JOBS_PER_STEP: usize = 8;

/// The states just after the walk of an arrival.
#[derive(Debug, Clone)]
pub(super) struct Layer {
    /// The first job that has not arrived.
    pub next: Serial,
    pub states: Vec<State>,
}

impl Layer {
    pub fn first(stream: &Stream) -> Self {
        Self {
            next: 0,
            states: vec![State::first(stream)],
        }
    }
}

/// A job that fails at some point of a state.
#[derive(Debug, Clone, Copy)]
pub(super) struct Failure {
    pub serial: Serial,
    /// By how much it can miss its deadline, if it runs from then on.
    pub excess: Tick,
    pub past: Option<Past>,
}

pub(super) struct Crossing<'a> {
    stream: &'a Stream,
    times: Times,
    /// No job below this one is followed. Such jobs never delay it.
    lowest: Option<StreamJob>,
    /// What was found so far. The points at which a job fails are followed no further.
    pub failures: Vec<Failure>,
    pub history: History,
    statuses: Vec<Status>,
}

impl<'a> Crossing<'a> {
    pub fn new(stream: &'a Stream, times: Times, lowest: Option<StreamJob>) -> Self {
        Self {
            stream,
            times,
            lowest,
            failures: Vec::new(),
            history: History::default(),
            statuses: Vec::new(),
        }
    }

    pub fn follows(&self, job: &StreamJob) -> bool {
        self.lowest
            .is_none_or(|lowest| self.stream.priority(job) <= self.stream.priority(&lowest))
    }

    /// The layer of the next arrival. After the last, it has no states.
    pub fn cross(
        &mut self,
        layer: Layer,
        thinning: Thinning,
        quota: &mut Quota,
    ) -> Result<Layer, OutOfBudget> {
        let stream = self.stream;
        let arrival = stream.get(layer.next).map(|job| job.arrival);
        if arrival > Some(LAST_ARRIVAL) {
            return Err(OutOfBudget);
        }
        let later = (layer.next..).map_while(|serial| stream.get(serial));
        let mut arriving: Vec<StreamJob> = later
            .take_while(|job| Some(job.arrival) == arrival)
            .collect();
        let next = layer.next + arriving.len();
        arriving.retain(|job| self.follows(job));
        let origin = layer.states.first().map_or(0, |state| state.now.earliest);
        let before_arrival = Interval {
            earliest: origin + 1,
            latest: arrival.map_or(Tick::MAX, |instant| instant - 1),
        };

        let most_jobs = layer
            .states
            .iter()
            .map(|state| state.jobs.len())
            .max()
            .unwrap_or(0);
        let mut by_jobs = vec![Vec::new(); most_jobs + 1];
        for state in layer.states {
            by_jobs[state.jobs.len()].push(state);
        }
        let mut following = Vec::new();
        let mut walked = Vec::new();
        while let Some(states) = by_jobs.pop() {
            for state in thinning.thin(states, origin) {
                for event in state.ends() {
                    let mut rest = state
                        .timing(event, before_arrival)
                        .map_or(Interval::EMPTY, |timing| timing.instant);
                    while !rest.is_empty() {
                        let piece;
                        (piece, rest) = thinning.first_piece(rest, origin);
                        if let Some(timing) = state.timing(event, piece) {
                            self.step(&state, (event, timing), &[], thinning, &mut walked, quota)?;
                        }
                    }
                }
                for state in walked.drain(..) {
                    by_jobs[state.jobs.len()].push(state);
                }
                if let Some(timing) =
                    arrival.and_then(|instant| state.timing(Event::Arrival, Interval::at(instant)))
                {
                    self.step(
                        &state,
                        (Event::Arrival, timing),
                        &arriving,
                        thinning,
                        &mut following,
                        quota,
                    )?;
                }
            }
        }
        Ok(Layer {
            next,
            states: thinning.thin(following, arrival.unwrap_or(0)),
        })
    }

    /// Adds to `walked` the states after the walk of one event.
    fn step(
        &mut self,
        from: &State,
        (event, timing): (Event, Timing),
        arriving: &[StreamJob],
        thinning: Thinning,
        walked: &mut Vec<State>,
        quota: &mut Quota,
    ) -> Result<(), OutOfBudget> {
        let stream = self.stream;
        pay(from, quota)?;
        let Ok(mut state) = from.advanced(event, timing) else {
            return Ok(());
        };
        if let (Event::End(position), true) = (event, thinning.is_exact()) {
            self.history
                .note_end(stream, &mut state, &from.jobs[position]);
        }
        if self.keep_in_time(&mut state).is_err() {
            return Ok(());
        }
        for job in arriving {
            let is_above =
                |other: &Pending| stream.priority(&stream.job(other.serial)) < stream.priority(job);
            state
                .jobs
                .insert(state.jobs.partition_point(is_above), Pending::arriving(job));
        }
        self.walk(state, thinning, walked, quota)
    }

    fn walk(
        &mut self,
        state: State,
        thinning: Thinning,
        walked: &mut Vec<State>,
        quota: &mut Quota,
    ) -> Result<(), OutOfBudget> {
        let mut open = vec![state];
        while let Some(mut state) = open.pop() {
            let Err(question) = state.plan(self.stream, &mut self.statuses) else {
                state.dispatch(self.stream, &self.statuses, self.times);
                if self.keep_in_time(&mut state).is_ok() {
                    walked.push(state);
                }
                continue;
            };
            pay(&state, quota)?;
            let mut if_so = state.clone();
            if let (Question::HasEnded(position), true) = (question, thinning.is_exact()) {
                self.history
                    .note_end(self.stream, &mut if_so, &state.jobs[position]);
            }
            open.extend(if_so.answer(question, true).map(|()| if_so));
            open.extend(state.answer(question, false).map(|()| state));
        }
        Ok(())
    }

    /// Notes the jobs that can fail in a state, and keeps the points at which none does.
    fn keep_in_time(&mut self, state: &mut State) -> Result<(), Empty> {
        let before = self.failures.len();
        for job in state
            .jobs
            .iter_mut()
            .filter(|job| job.end.latest > job.deadline)
        {
            let excess = job.end.latest - job.deadline;
            self.failures.push(Failure {
                serial: job.serial,
                excess,
                past: state.past,
            });
            job.end.latest = job.deadline;
        }
        if self.failures.len() == before {
            return Ok(());
        }
        state.tighten()
    }
}

fn pay(state: &State, quota: &mut Quota) -> Result<(), OutOfBudget> {
    quota.spend(1 + state.jobs.len() / JOBS_PER_STEP)
}
