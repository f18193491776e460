//! A test or a scheduler that runs in processes of its own, one for each thread that asks.
//!
//! A Python worker is ganglab's own, answers each set once, and is kept for the whole run. The
//! verdicts of a command must not be printed or stored before [`Program::confirm`] has ended the
//! process that gave them.

use std::collections::{HashMap, VecDeque};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::ThreadId;
use std::time::{Duration, Instant};

use ganglab_decide::{Answer, Stage, TestFailure};
use ganglab_model::error::Result;
use ganglab_model::TaskSet;

use super::definition::Definition;
use super::session::Session;
use super::worker::Worker;
use crate::protocol::reply::complaint;
use crate::protocol::request::{command_request, python_request, Manner, Protocol};
use crate::watch::{Fingerprints, Watch};

/// The most requests that are kept to find out whether a command writes a file.
const REMEMBERED: usize = 4096;
/// The pauses before each try at that. The second outlasts the coarsest time stamps of a file
/// system.
const PAUSES: [Duration; 2] = [Duration::ZERO, Duration::from_secs(2)];

/// Whose verdicts are meant.
#[derive(Debug, Clone, Copy)]
pub enum Askers {
    Thread(ThreadId),
    /// No thread may be asking at the time.
    All,
}

impl Askers {
    pub fn this_thread() -> Self {
        Self::Thread(std::thread::current().id())
    }

    pub fn include(self, thread: ThreadId) -> bool {
        match self {
            Self::Thread(own) => own == thread,
            Self::All => true,
        }
    }
}

type Outcome<T> = std::result::Result<T, TestFailure>;

/// The processes of a command.
#[derive(Default)]
struct Sessions {
    /// For each thread, the one whose verdicts are unconfirmed.
    open: HashMap<ThreadId, Session>,
    /// The threads that have had verdicts which can never be confirmed.
    failed: Vec<(ThreadId, TestFailure)>,
    /// How long the last confirmation took.
    end_cost: Duration,
}

impl Sessions {
    fn check(&self, askers: Askers) -> Outcome<()> {
        match self
            .failed
            .iter()
            .find(|(thread, _)| askers.include(*thread))
        {
            Some((_, failure)) => Err(failure.clone()),
            None => Ok(()),
        }
    }
}

pub(crate) struct Program {
    pub definition: Definition,
    /// Its files, as they were before it first ran.
    watch: Mutex<Option<Watch>>,
    /// What a command has been asked since its files were last seen unchanged.
    recent: Mutex<VecDeque<String>>,
    /// The Python workers that no thread is using.
    idle: Mutex<Vec<Worker>>,
    sessions: Mutex<Sessions>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Program {
    /// Nothing is read or started yet.
    pub fn new(definition: Definition) -> Self {
        Self {
            definition,
            watch: Mutex::default(),
            recent: Mutex::default(),
            idle: Mutex::default(),
            sessions: Mutex::default(),
        }
    }

    /// Those of the code as it is now, which from here on must not change. This may load a Python
    /// test.
    pub(crate) fn fingerprints(&self) -> Result<Fingerprints> {
        let mut watch = Watch::new(&self.definition)?;
        watch.add_modules(&self.definition)?;
        Ok(locked(&self.watch).insert(watch).fingerprints())
    }

    /// Checks that its files are still as they were.
    fn check_files(&self, name: &str) -> std::result::Result<(), String> {
        let mut watch = locked(&self.watch);
        let Some(watch) = watch.as_mut() else {
            return Ok(());
        };
        let earlier = locked(&self.recent).len();
        watch
            .check(|is_done| self.ask_again(name, is_done))
            .map_err(|change| change.to_string())?;
        let mut recent = locked(&self.recent);
        let checked = earlier.min(recent.len());
        recent.drain(..checked);
        Ok(())
    }

    /// Repeats the recent requests to a new process, only for the files that it writes.
    fn ask_again(&self, name: &str, is_done: &dyn Fn() -> bool) {
        let requests = locked(&self.recent).clone();
        for pause in PAUSES {
            std::thread::sleep(pause);
            let Ok(worker) = self.spawn() else { return };
            let mut session = Session::new(worker, self.timeout());
            for request in &requests {
                if is_done() || session.ask(request.clone(), |_| Ok(())).is_err() {
                    break;
                }
            }
            // It may write only as it ends.
            let _ = session.close().confirm(name, self.definition.role);
            if is_done() {
                return;
            }
        }
    }

    pub fn is_command(&self) -> bool {
        self.definition.is_command()
    }

    pub(crate) fn timeout(&self) -> Duration {
        Duration::from_secs_f64(self.definition.timeout)
    }

    fn start(&self) -> std::result::Result<Worker, String> {
        let mut watch = locked(&self.watch);
        if watch.is_none() {
            *watch = Some(Watch::new(&self.definition).map_err(|error| error.to_string())?);
        }
        drop(watch);
        self.spawn()
    }

    fn spawn(&self) -> std::result::Result<Worker, String> {
        let command = self
            .definition
            .command()
            .map_err(|error| error.to_string())?;
        let program = command.get_program().to_string_lossy().into_owned();
        Worker::start(command).map_err(|error| format!("cannot start {program}: {error}"))
    }

    fn start_python(&self, name: &str) -> std::result::Result<Worker, String> {
        let mut worker = self.start()?;
        // Whatever the interpreter itself prints comes before the worker takes over its output.
        loop {
            match worker.answer(self.definition.loading_time())? {
                Some(line) if line == "ready" => break,
                Some(line) => complaint(&line).map_or(Ok(()), Err)?,
                None => return Err("its file did not finish loading in time".into()),
            }
        }
        self.check_files(name)?;
        Ok(worker)
    }

    /// The answer about each set. Those of a command still need [`Self::confirm`].
    pub(crate) fn decide(
        &self,
        name: &str,
        sets: &[&TaskSet],
        manner: Manner,
    ) -> Outcome<Vec<Answer>> {
        if !self.is_command() {
            return self.ask_python(name, sets, manner);
        }
        let thread = std::thread::current().id();
        self.ask_command(name, sets, manner).inspect_err(|failure| {
            locked(&self.sessions)
                .failed
                .push((thread, failure.clone()))
        })
    }

    /// A Python worker that no other thread is using.
    pub(crate) fn take_worker(&self, name: &str) -> std::result::Result<Worker, String> {
        let idle = locked(&self.idle).pop();
        idle.map_or_else(|| self.start_python(name), Ok)
    }

    /// Takes back a worker that has answered all that it was asked.
    pub(crate) fn return_worker(&self, worker: Worker) {
        locked(&self.idle).push(worker);
    }

    /// This thread's process of a command, and whether that has just been started.
    pub(crate) fn take_session(&self) -> std::result::Result<(Session, bool), String> {
        let open = locked(&self.sessions)
            .open
            .remove(&std::thread::current().id());
        match open {
            Some(session) => Ok((session, false)),
            None => Ok((Session::new(self.start()?, self.timeout()), true)),
        }
    }

    /// Takes that back, to confirm its answers later.
    pub(crate) fn return_session(&self, session: Session) {
        locked(&self.sessions)
            .open
            .insert(std::thread::current().id(), session);
    }

    /// Notes the files that a new process has written. A shard that starts meanwhile must already
    /// know a new log for what it is.
    pub(crate) fn note_created_files(&self) {
        locked(&self.watch).iter_mut().for_each(Watch::note_created);
    }

    fn ask_python(&self, name: &str, sets: &[&TaskSet], manner: Manner) -> Outcome<Vec<Answer>> {
        let mut worker = self
            .take_worker(name)
            .map_err(|cause| Stage::Starting.failure(name, cause))?;
        worker.send(sets.iter().map(|set| python_request(set, manner)).collect());
        let mut answers = Vec::with_capacity(sets.len());
        for &set in sets {
            let answer = Protocol::Python
                .next_line(&mut worker, self.timeout())
                .and_then(|line| Protocol::Python.answer(&line, set))
                .map_err(|cause| Stage::Deciding(Box::new(set.clone())).failure(name, cause))?;
            answers.push(answer);
        }
        // A test that forks can make two copies of the worker answer.
        if worker.stray_line(Duration::ZERO).is_some() {
            return Err(
                Stage::Confirming.failure(name, "it gave more than one answer for a set".into())
            );
        }
        self.return_worker(worker);
        Ok(answers)
    }

    fn ask_command(&self, name: &str, sets: &[&TaskSet], manner: Manner) -> Outcome<Vec<Answer>> {
        let (mut session, mut is_new) = self
            .take_session()
            .map_err(|cause| Stage::Starting.failure(name, cause))?;
        let mut answers = Vec::with_capacity(sets.len());
        for &set in sets {
            let request = command_request(set, &self.definition.args, manner);
            self.remember(request.clone());
            let mut ask =
                |request| session.ask(request, |line| Protocol::Command.answer(line, set));
            // The first reply of a process waits for its start, which is no part of the test's
            // time.
            let asked = if is_new && manner.is_timed {
                ask(request.clone()).and_then(|_| ask(request))
            } else {
                ask(request)
            };
            if std::mem::take(&mut is_new) {
                self.note_created_files();
            }
            let (answer, took) = asked
                .map_err(|cause| Stage::Deciding(Box::new(set.clone())).failure(name, cause))?;
            answers.push(Answer { took, ..answer });
        }
        self.return_session(session);
        Ok(answers)
    }

    pub(crate) fn remember(&self, request: String) {
        let mut recent = locked(&self.recent);
        if recent.len() == REMEMBERED {
            recent.pop_front();
        }
        recent.push_back(request);
    }

    pub(crate) fn start_afresh(&self) {
        *locked(&self.sessions) = Sessions::default();
    }

    /// Whether [`Self::confirm`] would now cost little, beside the work that it confirms.
    pub(crate) fn is_due_for_confirmation(&self, askers: Askers) -> bool {
        let sessions = locked(&self.sessions);
        let mut meant = sessions
            .open
            .iter()
            .filter(|(thread, _)| askers.include(**thread));
        meant.all(|(_, session)| session.is_due_for_confirmation(sessions.end_cost))
    }

    /// Makes sure that each verdict which these threads have had belongs to its set, and to the
    /// code as it was.
    pub(crate) fn confirm(&self, name: &str, askers: Askers) -> Outcome<()> {
        let began = Instant::now();
        // All are closed before any is waited for, so that they end side by side.
        let closed: Vec<_> = locked(&self.sessions)
            .open
            .extract_if(|thread, _| askers.include(*thread))
            .map(|(thread, session)| (thread, session.close()))
            .collect();
        for (thread, session) in closed {
            let counted = session.confirm(name, self.definition.role);
            let end_cost = began.elapsed();
            let confirmed = counted.and_then(|()| self.check_files(name));
            let mut sessions = locked(&self.sessions);
            sessions.end_cost = end_cost;
            if let Err(cause) = confirmed {
                sessions
                    .failed
                    .push((thread, Stage::Confirming.failure(name, cause)));
            }
        }
        locked(&self.sessions).check(askers)
    }
}
