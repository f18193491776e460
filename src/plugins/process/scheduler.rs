//! Has a user's Python function or command answer the calls to a scheduler.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use ganglab_simulate::user::{Needs, Process, Request, SchedulerAnswer};

use super::program::Program;
use super::worker::Worker;
use crate::protocol::calls::{command_call, memory_text, python_calls, read_answer};
use crate::protocol::reply::complaint;

/// The most calls that a Python worker gets in one line.
const BATCH: usize = 256;

/// The position of the call that got no answer, and the cause.
type Unanswered = (usize, String);

/// How a Python worker fails to answer a batch.
enum Fault {
    Wrong(Unanswered),
    /// It hangs or has ended, so any call may be to blame.
    Silent(String),
}

pub(crate) struct SchedulerProgram {
    name: String,
    program: Arc<Program>,
    needs: OnceLock<Result<Needs, String>>,
}

impl SchedulerProgram {
    pub fn new(name: &str, program: Arc<Program>) -> Self {
        Self {
            name: name.to_owned(),
            program,
            needs: OnceLock::new(),
        }
    }

    fn next_line(&self, worker: &mut Worker) -> Result<String, String> {
        let timeout = self.program.timeout();
        worker.answer(timeout)?.ok_or_else(|| {
            format!(
                "it gave no answer within its timeout of {} s; raise `timeout` in its [scheduler] \
                 table, or --timeout",
                timeout.as_secs_f64()
            )
        })
    }

    /// Asks a Python function which keywords it takes.
    fn ask_for_needs(&self) -> Result<Needs, String> {
        let mut worker = self.program.take_worker(&self.name)?;
        worker.send("?\n".into());
        let line = self.next_line(&mut worker)?;
        self.program.return_worker(worker);
        Ok(Needs {
            the_past: line.contains("memory") || line.contains("elapsed"),
            the_tasks: line.contains("tasks"),
        })
    }

    fn ask_python(&self, requests: &[Request<'_>]) -> Result<Vec<SchedulerAnswer>, Fault> {
        let needs = self.needs().map_err(Fault::Silent)?;
        let mut worker = self
            .program
            .take_worker(&self.name)
            .map_err(|cause| Fault::Wrong((0, cause)))?;
        worker.send_at_once(&python_calls(requests, needs));
        let mut answers = Vec::with_capacity(requests.len());
        for (position, request) in requests.iter().enumerate() {
            let line = self.next_line(&mut worker).map_err(Fault::Silent)?;
            let answer = complaint(&line).map_or_else(|| read_answer(&line, &request.call), Err);
            answers.push(answer.map_err(|cause| Fault::Wrong((position, cause)))?);
        }
        // A function that forks can make two copies of the worker answer.
        if worker.stray_line(Duration::ZERO).is_some() {
            return Err(Fault::Wrong((
                0,
                "it gave more than one answer to a call".into(),
            )));
        }
        self.program.return_worker(worker);
        Ok(answers)
    }

    /// Asks in batches of this size. A batch that gets no answer is asked again call by call, to
    /// find the call that is to blame.
    fn in_batches(
        &self,
        requests: &[Request<'_>],
        size: usize,
    ) -> Result<Vec<SchedulerAnswer>, Unanswered> {
        let mut answers = Vec::new();
        for batch in requests.chunks(size) {
            let more = match self.ask_python(batch) {
                Ok(more) => Ok(more),
                Err(Fault::Silent(_)) if batch.len() > 1 => self.in_batches(batch, 1),
                Err(Fault::Silent(cause)) => Err((0, cause)),
                Err(Fault::Wrong(unanswered)) => Err(unanswered),
            };
            let done = answers.len();
            answers.extend(more.map_err(|(position, cause)| (done + position, cause))?);
        }
        Ok(answers)
    }

    /// A command gets one call at a time, as it gets one set at a time as a test.
    fn ask_command(&self, requests: &[Request<'_>]) -> Result<Vec<SchedulerAnswer>, Unanswered> {
        let (mut session, mut is_new) = self.program.take_session().map_err(|cause| (0, cause))?;
        let mut answers = Vec::with_capacity(requests.len());
        for (position, request) in requests.iter().enumerate() {
            let line = command_call(request, &self.program.definition.args);
            self.program.remember(line.clone());
            let asked = session.ask(line, |line| read_answer(line, &request.call));
            if std::mem::take(&mut is_new) {
                self.program.note_created_files();
            }
            let (answer, _) = asked.map_err(|cause| (position, cause))?;
            answers.push(answer);
        }
        self.program.return_session(session);
        Ok(answers)
    }
}

impl Process for SchedulerProgram {
    fn needs(&self) -> Result<Needs, String> {
        if self.program.is_command() {
            return Ok(Needs::ALL);
        }
        self.needs.get_or_init(|| self.ask_for_needs()).clone()
    }

    fn answer_all(&self, requests: &[Request<'_>]) -> Result<Vec<SchedulerAnswer>, Unanswered> {
        if self.program.is_command() {
            return self.ask_command(requests);
        }
        self.in_batches(requests, BATCH)
    }

    fn show_memory(&self, memory: &[u64]) -> String {
        memory_text(memory)
    }
}
