//! The lines that go to a user's test, and those that come back.

use std::fmt::Write;
use std::time::Duration;

use super::worker::Worker;
use crate::model::{Task, TaskSet, Verdict};

/// The most characters of a wrong line that a message repeats.
const SHOWN: usize = 200;

/// Who is at the other end.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Protocol {
    /// ganglab's own worker, which calls a function.
    Python,
    /// A command of the user's.
    Command,
}

impl Protocol {
    /// The line that asks about a set, with its end.
    pub fn request(self, set: &TaskSet) -> String {
        let mut line = match self {
            Self::Python => set.processors().to_string(),
            Self::Command => format!("{{\"m\": {}, \"tasks\": [", set.processors()),
        };
        for (
            row,
            Task {
                offset,
                width,
                bcet,
                wcet,
                deadline,
                period,
                // A user's test is refused a set with jitter.
                jitter: _,
            },
        ) in set.tasks().iter().enumerate()
        {
            let comma = if row == 0 { "" } else { ", " };
            // Writing to a string cannot fail.
            let _ = match self {
                Self::Python => write!(line, " {offset} {width} {bcet} {wcet} {deadline} {period}"),
                Self::Command => write!(
                    line,
                    "{comma}{{\"offset\": {offset}, \"width\": {width}, \"bcet\": {bcet}, \
                     \"wcet\": {wcet}, \"deadline\": {deadline}, \"period\": {period}}}"
                ),
            };
        }
        line + if self == Self::Python { "\n" } else { "]}\n" }
    }

    /// Reads the next line as a verdict. The error says why there is none.
    pub fn verdict(self, worker: &mut Worker, timeout: Duration) -> Result<Verdict, String> {
        let Some(line) = worker.answer(timeout)? else {
            let advice = match self {
                Self::Python => "",
                Self::Command => {
                    ". A command must print a line for every set, and flush its output after each"
                }
            };
            return Err(format!(
                "it gave no answer within its timeout of {} s; raise `timeout` in its [custom] \
                 table, or --timeout{advice}",
                timeout.as_secs_f64()
            ));
        };
        if let Some(verdict) = named_verdict(&line) {
            return Ok(verdict);
        }
        match complaint(&line) {
            Some(message) if self == Self::Python => Err(message),
            _ => Err(format!(
                "it printed `{}`, and must print schedulable, unschedulable or unknown; anything \
                 else belongs on standard error",
                shown(&line)
            )),
        }
    }
}

/// The verdict that a line names.
pub(super) fn named_verdict(line: &str) -> Option<Verdict> {
    Verdict::ALL
        .into_iter()
        .find(|verdict| verdict.name() == line.trim())
}

/// The message in a line of the Python worker.
pub(super) fn complaint(line: &str) -> Option<String> {
    line.strip_prefix('!')
        .map(|message| message.replace('\x1f', "\n"))
}

/// A line, fit for a message.
pub(super) fn shown(line: &str) -> String {
    line.chars()
        .take(SHOWN)
        .collect::<String>()
        .escape_debug()
        .to_string()
}
