//! One process of a user's command, and the evidence that each of its answers belongs to its set.
//!
//! An answer does not name its set, so a line too many or too few shifts all later verdicts. Two
//! rules find that:
//!
//! - A set is sent only after the one before it was answered, and no further line is waiting. So a
//!   line that is left out ends in a timeout, before any later line can take its place.
//! - A line too many may come at any time, and pass for the next answer. The command then stays an
//!   answer behind, which shows when its input is closed and its output is read to the end. Until
//!   then its verdicts are unconfirmed.
//!
//! One fault escapes both: a late line too many, and after it a line too few from the same process.

use std::io::Write;
use std::time::{Duration, Instant};

use super::definition::Role;
use super::worker::{Parting, Worker, GRACE};
use crate::protocol::calls::may_answer_a_call;
use crate::protocol::reply::{may_be_an_answer, shown};
use crate::protocol::request::Protocol;

/// A process runs for at least this long before it is ended to confirm its verdicts.
const LEAST_AGE: Duration = Duration::from_secs(1);
/// It also runs for this many times what it takes to end and start one, which bounds the share of
/// that in a run.
const AGE_OVER_COST: u32 = 10;
/// After an answer, a second line is awaited for this part of the time that the answer took.
const ANSWER_OVER_LINGER: u32 = 20;
/// That is enough for a line that is printed straight after another.
const LONGEST_LINGER: Duration = Duration::from_millis(2);
/// The nth answer gets an nth of this at least. The fewer the sets, the likelier it is that two
/// slips cancel out.
const FIRST_LINGER: Duration = Duration::from_millis(15);
/// The system rounds a shorter wait up to about this, which would slow a quick command down.
const SHORTEST_LINGER: Duration = Duration::from_micros(50);
/// A command may print a summary at the end of its input, but not without end.
const MOST_PARTING_LINES: usize = 10_000;
/// The user hears what ganglab is waiting for after this long.
const TELL_AFTER: Duration = Duration::from_secs(5);

pub(crate) struct Session {
    worker: Worker,
    timeout: Duration,
    started: Instant,
    /// From the start to the first answer.
    start_cost: Option<Duration>,
    answered: u32,
}

/// A session whose input has ended.
pub(crate) struct Closed {
    worker: Worker,
    timeout: Duration,
    /// The process had ended already, so it may only have launched the one that answers.
    was_launcher: bool,
}

impl Session {
    pub fn new(worker: Worker, timeout: Duration) -> Self {
        Self {
            worker,
            timeout,
            started: Instant::now(),
            start_cost: None,
            answered: 0,
        }
    }

    /// What `read` makes of the unconfirmed reply to one request, and the time until that came.
    pub fn ask<T>(
        &mut self,
        request: String,
        read: impl FnOnce(&str) -> Result<T, String>,
    ) -> Result<(T, Duration), String> {
        let asked = Instant::now();
        self.worker.send(request);
        let reply = Protocol::Command.next_line(&mut self.worker, self.timeout)?;
        let took = asked.elapsed();
        let answer = read(&reply)?;
        self.start_cost
            .get_or_insert_with(|| self.started.elapsed());
        self.answered = self.answered.saturating_add(1);
        match self.worker.stray_line(self.linger(took)) {
            Some(line) => Err(format!(
                "it printed more than one line for this set or an earlier one, such as `{}`",
                shown(&line)
            )),
            None => Ok((answer, took)),
        }
    }

    /// How long to wait for a second line after an answer that took this long.
    fn linger(&self, took: Duration) -> Duration {
        let affordable = LONGEST_LINGER.min(took / ANSWER_OVER_LINGER);
        let linger = affordable.max(FIRST_LINGER / self.answered);
        if linger < SHORTEST_LINGER {
            Duration::ZERO
        } else {
            linger
        }
    }

    /// Whether it has run for long enough to be worth another start, if ending it takes `end_cost`.
    pub fn is_due_for_confirmation(&self, end_cost: Duration) -> bool {
        let cost = self.start_cost.unwrap_or_default() + end_cost;
        self.started.elapsed() >= LEAST_AGE.max(AGE_OVER_COST * cost)
    }

    pub fn close(self) -> Closed {
        let Self {
            mut worker,
            timeout,
            ..
        } = self;
        let was_launcher = worker.has_ended();
        worker.close_input();
        Closed {
            worker,
            timeout,
            was_launcher,
        }
    }
}

impl Closed {
    /// Checks that the command has no verdict left to print.
    pub fn confirm(mut self, name: &str, role: Role) -> Result<(), String> {
        let may_be_an_answer = match role {
            Role::Test => may_be_an_answer,
            Role::Scheduler => may_answer_a_call,
        };
        for _ in 0..MOST_PARTING_LINES {
            match self.next_line(name) {
                Some(line) if may_be_an_answer(&line) => {
                    return Err(
                        "it printed more than one line for a set, so its verdicts may belong to \
                         other sets. A command must print exactly one line for each line that it \
                         reads"
                            .into(),
                    )
                }
                Some(_) => {}
                None if self.worker.was_stopped() => {
                    return Err(
                        "a signal ended its process before its answers could be counted".into(),
                    )
                }
                None => return Ok(()),
            }
        }
        Err("it keeps printing after the end of its input".into())
    }

    /// `None` once no answer can come: the output or the command has ended, or the time for an
    /// answer is over.
    fn next_line(&mut self, name: &str) -> Option<String> {
        let mut waited = Duration::ZERO;
        while waited < self.timeout {
            // A helper that it left behind may keep the output open.
            let has_ended = self.worker.has_ended() && !self.was_launcher;
            match self.worker.parting(GRACE) {
                Parting::Line(line) => return Some(line),
                Parting::EndOfOutput => return None,
                Parting::Silence if has_ended => return None,
                Parting::Silence => {}
            }
            if (waited..waited + GRACE).contains(&TELL_AFTER) {
                let _ = writeln!(
                    std::io::stderr(),
                    "warning: the test `{name}` has not exited at the end of its input, so its \
                     verdicts are used only after its timeout of {} s",
                    self.timeout.as_secs_f64()
                );
            }
            waited += GRACE;
        }
        None
    }
}
