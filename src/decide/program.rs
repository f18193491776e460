//! A test that runs in processes of its own: one for each thread that asks, kept for the whole run.

use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Duration;

use super::definition::{Definition, Launch};
use super::exchange::{complaint, Protocol};
use super::worker::Worker;
use crate::error::Result;
use crate::model::{TaskSet, Verdict};

/// How long a new command is watched for a second line after its first answer.
const SETTLE: Duration = Duration::from_millis(20);
/// The least time that Python gets to import the test's file.
const LOADING: Duration = Duration::from_secs(60);

/// A test of the user's gave no verdict.
#[derive(Debug)]
pub(crate) struct TestFailure {
    pub test: String,
    pub cause: String,
    /// The set that it was asked about. `None` if it could not be started.
    pub set: Option<TaskSet>,
}

pub(crate) struct Program {
    pub definition: Definition,
    /// That of the code when it was first asked for.
    fingerprint: OnceLock<u64>,
    idle: Mutex<Vec<Worker>>,
}

impl Program {
    /// Nothing is read or started yet.
    pub fn new(definition: Definition) -> Self {
        Self { definition, fingerprint: OnceLock::new(), idle: Mutex::default() }
    }

    pub fn fingerprint(&self) -> Result<u64> {
        let now = self.definition.fingerprint()?;
        Ok(*self.fingerprint.get_or_init(|| now))
    }

    fn is_python(&self) -> bool {
        matches!(self.definition.launch, Launch::Python { .. })
    }

    fn timeout(&self) -> Duration {
        Duration::from_secs_f64(self.definition.timeout)
    }

    fn start(&self) -> std::result::Result<Worker, String> {
        let command = self.definition.command().map_err(|error| error.to_string())?;
        let (before, program) = (
            self.fingerprint().map_err(|error| error.to_string())?,
            command.get_program().to_string_lossy().into_owned(),
        );
        let mut worker = Worker::start(command).map_err(|error| format!("cannot start {program}: {error}"))?;
        // Whatever the interpreter itself prints comes before the worker takes over its output.
        while self.is_python() {
            match worker.answer(self.timeout().max(LOADING))? {
                Some(line) if line == "ready" => break,
                Some(line) => complaint(&line).map_or(Ok(()), Err)?,
                None => return Err("its file did not finish loading in time".into()),
            }
        }
        let unchanged = self.definition.fingerprint().is_ok_and(|now| now == before);
        unchanged.then_some(worker).ok_or_else(|| "its code has changed during this run; run the command again".into())
    }

    /// The verdict of each set.
    pub(super) fn decide(&self, name: &str, sets: &[&TaskSet]) -> std::result::Result<Vec<Verdict>, TestFailure> {
        let failure = |cause, set: Option<&TaskSet>| TestFailure { test: name.to_owned(), cause, set: set.cloned() };
        let idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner).pop();
        // A command that prints two lines for a set would shift every later verdict, so its first set goes alone.
        let alone = usize::from(idle.is_none() && !self.is_python()).min(sets.len());
        let mut worker = idle.map_or_else(|| self.start(), Ok).map_err(|cause| failure(cause, None))?;
        let protocol = if self.is_python() { Protocol::Python } else { Protocol::Command };
        let mut verdicts = Vec::with_capacity(sets.len());
        for (sets, settle) in
            [(&sets[..alone], SETTLE), (&sets[alone..], Duration::ZERO)].into_iter().filter(|part| !part.0.is_empty())
        {
            worker.send(sets.iter().map(|set| protocol.request(set)).collect());
            for set in sets {
                verdicts
                    .push(protocol.verdict(&mut worker, self.timeout()).map_err(|cause| failure(cause, Some(set)))?);
            }
            if let Ok(Some(line)) = worker.answer(settle) {
                return Err(failure(
                    format!("it printed more than one line for a set, such as `{}`", line.escape_debug()),
                    sets.last().copied(),
                ));
            }
        }
        self.idle.lock().unwrap_or_else(PoisonError::into_inner).push(worker);
        Ok(verdicts)
    }
}
