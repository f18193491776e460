//! The WCET schedule of a stream, with every job released on time. Each scenario that is searched
//! for begins as this one does.

use super::zones::{Running, State};
use crate::exact::interval::{Interval, Tick};
use crate::exact::stream::{Serial, Stream, StreamJob};
use crate::model::{Job, Time};
use crate::simulate::Engine;

/// The execution time of a job, and how long after its arrival it is released.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Behaviour {
    pub actual: Tick,
    pub delay: Tick,
}

impl Behaviour {
    pub fn at_wcet(job: &StreamJob) -> Self {
        Self {
            actual: job.wcet,
            delay: 0,
        }
    }
}

/// When some jobs start on the plain simulator, from an idle platform. They begin with `first`, and
/// have one behaviour each.
pub(super) fn simulate(stream: &Stream, first: Serial, behaviours: &[Behaviour]) -> Vec<Tick> {
    let mut order: Vec<usize> = (0..behaviours.len()).collect();
    order.sort_unstable_by_key(|&position| stream.priority(&stream.job(first + position)));
    let released = |&position: &usize| {
        let job = stream.job(first + position);
        let release = job.arrival + behaviours[position].delay;
        Job::new(job.wcet as Time, release as Time..job.deadline as Time).with_width(job.width)
    };
    let jobs: Vec<Job> = order.iter().map(released).collect();
    let actual: Vec<Time> = order
        .iter()
        .map(|&position| behaviours[position].actual as Time)
        .collect();
    let mut engine = Engine::new(&jobs, stream.processors, stream.scheduler);
    let times = engine.run(&actual, &mut ());
    let mut starts = vec![0; behaviours.len()];
    for (&position, &start) in order.iter().zip(&times.start) {
        starts[position] = start as Tick;
    }
    starts
}

pub(super) struct Baseline<'a> {
    stream: &'a Stream,
    /// Those of the first jobs, simulated without the rest. They are right up to the next arrival.
    starts: Vec<Tick>,
}

impl<'a> Baseline<'a> {
    pub fn new(stream: &'a Stream) -> Self {
        Self {
            stream,
            starts: Vec::new(),
        }
    }

    /// The starts of the jobs before `next`, which are right if they are before its arrival.
    pub fn starts(&mut self, next: Serial) -> &[Tick] {
        if self.starts.len() < next {
            let wanted = next.max(self.stream.kept().len().min(2 * self.starts.len()));
            let jobs = (0..wanted).map(|serial| Behaviour::at_wcet(&self.stream.job(serial)));
            self.starts = simulate(self.stream, 0, &Vec::from_iter(jobs));
        }
        &self.starts[..next]
    }

    /// The state just before `next` arrives, which is the first job of its instant. The jobs that
    /// are running may end at any time that is still open to them. `None` if a job is late by then.
    pub fn state_before(&mut self, next: Serial) -> Option<State> {
        let stream = self.stream;
        let instant = stream.job(next).arrival;
        let starts = self.starts(next);
        let mut running = Vec::new();
        let mut waiting = Vec::new();
        for job in stream.recent(next, instant - 1) {
            let start = starts[job.serial];
            if start.min(instant) > job.last_start() {
                return None;
            } else if start >= instant {
                waiting.push(job);
            } else if start + job.wcet >= instant {
                let end = Interval {
                    earliest: instant.max(start + job.bcet),
                    latest: start + job.wcet,
                };
                running.push(Running { job, end });
            }
        }
        Some(State::before(stream, next, &running, waiting))
    }

    /// The last job, up to `serial`, at whose arrival all jobs before it have ended.
    pub fn last_idle(&mut self, serial: Serial) -> Serial {
        let stream = self.stream;
        let mut idle = 0;
        let mut busy_until = 0;
        for (before, &start) in self.starts(serial).iter().enumerate() {
            busy_until = (start + stream.job(before).wcet).max(busy_until);
            if busy_until <= stream.job(before + 1).arrival {
                idle = before + 1;
            }
        }
        idle
    }
}
