//! The walk at an event, for all points of a state at once.
//!
//! A job is *in doubt* if it has ended at some points of the state, and not at others.
//!
//! # Proof
//!
//! **Assumes** moldable jobs without jitter under preemptive `gang` or `limited`, none of which has
//! failed. Under `fit-narrowest` a job's configuration depends only on the present. Under the other
//! rules it is the widest that fits.
//!
//! **Claims** that a walk without a question gives each unfinished job the status that it really
//! gets, at every point of the state.
//!
//! The walk takes the jobs in doubt to be unfinished. That is right for all points as long as each
//! job runs, and would take the same configuration if all those in doubt above it had ended: with
//! any of them ended, it then has at least as many processors as with none, and at most as many as
//! with all. Otherwise the walk has a [`Question`]. The state is divided by its answer, so each
//! point goes to exactly one part, and each part is walked anew.
//!
//! So a job that waits is unfinished, and so is each job above it.

use ganglab_model::Walk;

use super::state::{Empty, Pending, State, Status};
use crate::interval::{Interval, Tick};
use crate::stream::Stream;

/// What the walk must know, and is not the same at all points.
#[derive(Debug, Clone, Copy)]
pub(super) enum Question {
    /// Whether the job at this position has ended.
    HasEnded(usize),
    /// Whether the present is after this instant.
    IsAfter(Tick),
}

/// The execution times that a job may have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Times {
    Any,
    Wcet,
}

impl State {
    /// Fills `statuses` with that of each job after the walk, unless there is a question.
    pub fn plan(&self, stream: &Stream, statuses: &mut Vec<Status>) -> Result<(), Question> {
        statuses.clear();
        let mut walk = Walk::new(stream.rule(), stream.processors);
        // The last job so far that is in doubt, and the processors of all of those.
        let mut doubt = None;
        let mut in_doubt = 0;
        for (position, job) in self.jobs.iter().enumerate() {
            let configurations = stream.configurations(job.rank);
            let configuration = match job.configuration() {
                Some(configuration) => configuration,
                None if stream.chooses_by_time => self.configuration_by_time(stream, job)?,
                None => {
                    let configuration = configurations
                        .iter()
                        .rposition(|configuration| walk.fits(configuration.width))
                        .unwrap_or(0);
                    let may_fit = configurations
                        .get(configuration + 1)
                        .is_some_and(|next| walk.fits(next.width.saturating_sub(in_doubt)));
                    match doubt {
                        Some(doubt) if may_fit => return Err(Question::HasEnded(doubt)),
                        _ => configuration,
                    }
                }
            };
            if job.is_in_doubt() {
                doubt = Some(position);
                in_doubt += configurations[configuration].width;
            }
            let runs = walk.offer(configurations[configuration].width);
            statuses.push(match (job.configuration(), doubt) {
                _ if runs => Status::Running(configuration),
                (_, Some(doubt)) => return Err(Question::HasEnded(doubt)),
                (Some(configuration), None) => Status::Preempted(configuration),
                (None, None) => Status::Unstarted,
            });
        }
        Ok(())
    }

    /// The configuration that a job needs under `fit-narrowest`.
    fn configuration_by_time(&self, stream: &Stream, job: &Pending) -> Result<usize, Question> {
        let job = stream.job(job.serial);
        let configuration = stream.needed_configuration(&job, self.now.earliest);
        let last = stream.is_enough_until(&job, configuration);
        if self.now.latest > last {
            return Err(Question::IsAfter(last));
        }
        Ok(configuration)
    }

    /// Keeps the points at which a question has this answer.
    pub fn answer(&mut self, question: Question, is_so: bool) -> Result<(), Empty> {
        match (question, is_so) {
            (Question::HasEnded(position), true) => {
                let job = self.jobs.remove(position);
                self.now.earliest = self.now.earliest.max(job.end.earliest);
            }
            (Question::HasEnded(position), false) => self.jobs[position].left.earliest = 1,
            (Question::IsAfter(instant), true) => self.now.earliest = instant + 1,
            (Question::IsAfter(instant), false) => self.now.latest = instant,
        }
        self.tighten()
    }

    /// Gives each job its status. One that starts gets the times of its configuration.
    pub fn dispatch(&mut self, stream: &Stream, statuses: &[Status], times: Times) {
        for (job, &status) in self.jobs.iter_mut().zip(statuses) {
            if let (Status::Unstarted, Status::Running(configuration)) = (job.status, status) {
                let configuration = stream.configurations(job.rank)[configuration];
                job.left = match times {
                    Times::Any => configuration.time,
                    Times::Wcet => Interval::at(configuration.wcet()),
                };
                job.end = self.now.plus(job.left);
            }
            job.status = status;
        }
    }
}
