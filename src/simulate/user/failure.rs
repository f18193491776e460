//! Why a user's scheduler gave no valid answer.

use std::fmt;

use ganglab_model::error::shortened;
use ganglab_model::{Priority, Time};

use super::process::ScheduledSet;
use crate::active_job::ActiveJob;

#[derive(Debug, Clone)]
pub struct SchedulerFailure {
    pub scheduler: &'static str,
    /// The arguments with which a command finds the scheduler.
    pub flags: &'static str,
    pub cause: String,
    /// `None` if it could not even be started.
    pub call: Option<Box<FailedCall>>,
}

/// The call that shows a failure, and what it takes to come to that call again.
#[derive(Debug, Clone)]
pub struct FailedCall {
    pub jobs: Vec<ActiveJob>,
    pub processors: u32,
    /// The ticks since the last call and the memory in words, if the scheduler looks at those.
    pub past: Option<(Time, String)>,
    pub set: ScheduledSet,
    pub order: Priority,
    /// The command that does the same work on that set.
    pub command: &'static str,
}

/// The most jobs of a call that a message lists.
const LISTED: usize = 24;

impl fmt::Display for SchedulerFailure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, cause) = (self.scheduler, self.cause.trim_end());
        let Some(call) = &self.call else {
            return write!(f, "the scheduler `{name}` cannot be started: {cause}");
        };
        write!(
            f,
            "the scheduler `{name}` failed: {cause}\nThis was the call, with times in ticks:"
        )?;
        write!(f, "\n  m = {}", call.processors)?;
        if let Some((elapsed, memory)) = &call.past {
            write!(
                f,
                "\n  elapsed = {elapsed}\n  memory = {}",
                shortened(memory.clone())
            )?;
        }
        if call.jobs.is_empty() {
            return write!(f, "\n  no job is active");
        }
        for job in call.jobs.iter().take(LISTED) {
            let ActiveJob {
                task,
                width,
                wcet,
                executed,
                age,
                running,
                ..
            } = job;
            write!(
                f,
                "\n  job: task={task} width={width} wcet={wcet} executed={executed} remaining={} \
                 deadline={} age={age} running={running}",
                job.remaining(),
                job.deadline()
            )?;
        }
        if call.jobs.len() > LISTED {
            write!(f, "\n  and {} more jobs", call.jobs.len() - LISTED)?;
        }
        Ok(())
    }
}
