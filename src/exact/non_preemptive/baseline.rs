//! The WCET schedule of a stream, with every job released on time. Each scenario that is searched
//! for begins as this one does.

use ganglab_model::{Job, Molding, Time};
use ganglab_simulate::Engine;

use super::zones::{Running, State};
use crate::configurations::Configuration;
use crate::interval::Tick;
use crate::stream::{Serial, Stream, StreamJob};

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

/// When a job starts, and the configuration that it takes.
#[derive(Debug, Clone, Copy)]
pub(super) struct Started {
    pub instant: Tick,
    pub configuration: Configuration,
}

impl Started {
    pub fn end_at_wcet(&self) -> Tick {
        self.instant + self.configuration.wcet()
    }
}

/// How some jobs start on the plain simulator, from an idle platform. They begin with `first`, and
/// have one behaviour each.
pub(super) fn simulate(stream: &Stream, first: Serial, behaviours: &[Behaviour]) -> Vec<Started> {
    let mut ranked: Vec<StreamJob> = (first..first + behaviours.len())
        .map(|serial| stream.job(serial))
        .collect();
    ranked.sort_unstable_by_key(|job| stream.priority(job));
    let behaviour = |job: &StreamJob| behaviours[job.serial - first];
    let released = |job: &StreamJob| {
        let release = job.arrival + behaviour(job).delay;
        Job::new(job.wcet as Time, release as Time..job.deadline as Time).with_width(job.width)
    };
    let jobs: Vec<Job> = ranked.iter().map(released).collect();
    let actual: Vec<Time> = ranked
        .iter()
        .map(|job| behaviour(job).actual as Time)
        .collect();
    let molding = stream
        .molding
        .as_ref()
        .map(|Molding { fit, tables }| Molding {
            fit: *fit,
            tables: ranked.iter().map(|job| tables[job.rank].clone()).collect(),
        });
    let mut engine =
        Engine::new(&jobs, stream.processors, stream.scheduler).molded(molding.as_ref());
    let times = engine.run(&actual, &mut ());
    let mut starts = vec![None; behaviours.len()];
    for (position, job) in ranked.iter().enumerate() {
        let width = times
            .sizes
            .get(position)
            .copied()
            .flatten()
            .map_or(job.width, |size| size.width);
        let configuration = stream
            .configurations(job.rank)
            .iter()
            .find(|configuration| configuration.width == width);
        starts[job.serial - first] = configuration.map(|&configuration| Started {
            instant: times.start[position] as Tick,
            configuration,
        });
    }
    let started = |start: Option<Started>| start.expect("a job takes one of its configurations");
    starts.into_iter().map(started).collect()
}

pub(super) struct Baseline<'a> {
    stream: &'a Stream,
    /// Those of the first jobs, simulated without the rest. They are right up to the next arrival.
    starts: Vec<Started>,
}

impl<'a> Baseline<'a> {
    pub fn new(stream: &'a Stream) -> Self {
        Self {
            stream,
            starts: Vec::new(),
        }
    }

    /// The starts of the jobs before `next`, which are right if they are before its arrival.
    pub fn starts(&mut self, next: Serial) -> &[Started] {
        if self.starts.len() < next {
            let wanted = next.max(self.stream.kept().len().min(2 * self.starts.len()));
            let jobs = (0..wanted).map(|serial| Behaviour::at_wcet(&self.stream.job(serial)));
            self.starts = simulate(self.stream, 0, &Vec::from_iter(jobs));
        }
        &self.starts[..next]
    }

    /// The state just before `next` arrives, which is the first job of its instant. The jobs that
    /// are running may end at any time that is still open to them. `None` if a job fails by then.
    pub fn state_before(&mut self, next: Serial) -> Option<State> {
        let stream = self.stream;
        let instant = stream.job(next).arrival;
        let starts = self.starts(next);
        let mut running = Vec::new();
        let mut waiting = Vec::new();
        for job in stream.recent(next, instant - 1) {
            let start = starts[job.serial];
            if start.instant >= instant {
                waiting.push(job);
            } else if start.end_at_wcet() >= instant {
                let mut end = start.configuration.time.shifted(start.instant);
                end.earliest = end.earliest.max(instant);
                running.push(Running {
                    serial: job.serial,
                    width: start.configuration.width,
                    end,
                });
            }
            let is_late = start.instant.min(instant) > job.last_start();
            let is_doomed = start.instant < instant && start.end_at_wcet() > job.deadline;
            if is_late || is_doomed {
                return None;
            }
        }
        Some(State::before(stream, next, &running, waiting))
    }

    /// The last job, up to `serial`, at whose arrival all jobs before it have ended.
    pub fn last_idle(&mut self, serial: Serial) -> Serial {
        let stream = self.stream;
        let mut idle = 0;
        let mut busy_until = 0;
        for (before, start) in self.starts(serial).iter().enumerate() {
            busy_until = start.end_at_wcet().max(busy_until);
            if busy_until <= stream.job(before + 1).arrival {
                idle = before + 1;
            }
        }
        idle
    }
}
