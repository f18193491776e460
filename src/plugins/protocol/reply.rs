//! The lines that come back from a user's test.

use std::time::Duration;

use ganglab_decide::Answer;
use ganglab_model::TaskSet;

use super::json_answer::{named_verdict, read_answer};
use super::request::Protocol;
use crate::process::worker::Worker;

/// The most characters of a wrong line that a message repeats.
const SHOWN: usize = 200;

impl Protocol {
    /// The next line. The error says why there is none.
    pub fn next_line(self, worker: &mut Worker, timeout: Duration) -> Result<String, String> {
        let advice = match self {
            Self::Python => "",
            Self::Command => {
                ". A command must print a line for every set, and flush its output after each"
            }
        };
        worker.answer(timeout)?.ok_or_else(|| {
            format!(
                "it gave no answer within its timeout of {} s; raise `timeout` in its [custom] \
                 table, or --timeout{advice}",
                timeout.as_secs_f64()
            )
        })
    }

    /// Reads a line as the answer about a set.
    pub fn answer(self, line: &str, set: &TaskSet) -> Result<Answer, String> {
        if let Some(verdict) = named_verdict(line) {
            return Ok(verdict.into());
        }
        if self == Self::Python {
            if let Some(message) = complaint(line) {
                return Err(message);
            }
            if let Some((answer, took)) = split_off_time(line) {
                let answer = self.answer(answer, set)?;
                return Ok(Answer { took, ..answer });
            }
        }
        if !is_object(line) {
            return Err(format!(
                "it printed `{}`, and must print schedulable, unschedulable or unknown, or a JSON \
                 object with a `verdict`; anything else belongs on standard error",
                shown(line)
            ));
        }
        read_answer(line, set)
            .map_err(|cause| format!("its answer `{}` is malformed: {cause}", shown(line)))
    }
}

/// A timed line of the Python worker ends in a tab and its nanoseconds.
fn split_off_time(line: &str) -> Option<(&str, Duration)> {
    let (answer, nanoseconds) = line.rsplit_once('\t')?;
    Some((answer, Duration::from_nanos(nanoseconds.parse().ok()?)))
}

fn is_object(line: &str) -> bool {
    line.trim_start().starts_with('{')
}

/// Whether a line could be taken for the answer about some set.
pub(crate) fn may_be_an_answer(line: &str) -> bool {
    let has_a_verdict = |object: serde_json::Value| object.get("verdict").is_some();
    named_verdict(line).is_some() || serde_json::from_str(line).is_ok_and(has_a_verdict)
}

/// The message in a line of the Python worker.
pub(crate) fn complaint(line: &str) -> Option<String> {
    line.strip_prefix('!')
        .map(|message| message.replace('\x1f', "\n"))
}

/// A line, fit for a message.
pub(crate) fn shown(line: &str) -> String {
    let start: String = line.chars().take(SHOWN).collect();
    start.escape_debug().to_string().replace("\\\"", "\"")
}
