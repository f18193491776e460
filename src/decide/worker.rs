//! A child process that answers each line with a line, and that never outlives this one.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{channel, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// The most bytes that are taken as one line.
const LINE: u64 = 1 << 20;
/// The last lines of a worker's standard error that a message repeats.
const TAIL: usize = 20;
/// How long a worker whose pipes have closed gets to end by itself.
const GRACE: Duration = Duration::from_millis(500);
/// A wait for an answer is cut into at least this many steps, of at most this length. A suspension uses up only one.
const FEWEST_STEPS: u32 = 20;
const LONGEST_STEP: Duration = Duration::from_millis(100);

pub(super) struct Worker {
    child: Child,
    _supervisor: Supervisor,
    requests: Option<Sender<String>>,
    answers: Receiver<String>,
    tail: Arc<Mutex<VecDeque<String>>>,
    errors: std::thread::JoinHandle<()>,
}

/// Ends a worker, and all that it has started, when this process lets go of it or dies in any way.
///
/// It is a shell that leads the worker's process group, waits on a pipe from here, and kills the group when
/// that closes. Its script is fixed: it sees nothing of the user's command. The group also keeps Ctrl-C from
/// reaching the worker.
struct Supervisor(Option<Child>);

impl Supervisor {
    #[cfg(unix)]
    fn adopt(command: &mut Command) -> std::io::Result<Self> {
        use std::os::unix::process::CommandExt;
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", "trap '' HUP INT TERM; read -r _; kill -s KILL 0"]).process_group(0);
        let shell = shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
        command.process_group(shell.id() as i32);
        Ok(Self(Some(shell)))
    }

    #[cfg(not(unix))]
    fn adopt(_: &mut Command) -> std::io::Result<Self> {
        Ok(Self(None))
    }
}

impl Drop for Supervisor {
    fn drop(&mut self) {
        // `wait` closes its pipe first.
        let _ = self.0.as_mut().map(Child::wait);
    }
}

fn each_line(
    pipe: Option<impl Read + Send + 'static>,
    mut take: impl FnMut(String) + Send + 'static,
) -> std::thread::JoinHandle<()> {
    std::thread::spawn(move || {
        let Some(mut pipe) = pipe.map(BufReader::new) else { return };
        let mut line = Vec::new();
        while pipe.by_ref().take(LINE).read_until(b'\n', &mut line).is_ok_and(|bytes| bytes > 0) {
            take(String::from_utf8_lossy(&line).trim_end().to_owned());
            line.clear();
        }
    })
}

impl Worker {
    pub fn start(mut command: Command) -> std::io::Result<Self> {
        let supervisor = Supervisor::adopt(&mut command)?;
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        // Each pipe has a thread, so that a worker that stops reading or never stops printing cannot block this one.
        let ((requests, queued), (answered, answers), mut input) = (channel::<String>(), channel(), child.stdin.take());
        std::thread::spawn(move || queued.iter().try_for_each(|text| input.as_mut()?.write_all(text.as_bytes()).ok()));
        each_line(child.stdout.take(), move |line| drop(answered.send(line)));
        let tail = Arc::new(Mutex::new(VecDeque::new()));
        let kept = Arc::clone(&tail);
        let errors = each_line(child.stderr.take(), move |line| {
            let _ = writeln!(std::io::stderr(), "{line}");
            let mut kept = kept.lock().unwrap_or_else(PoisonError::into_inner);
            kept.push_back(line);
            if kept.len() > TAIL {
                kept.pop_front();
            }
        });
        Ok(Self { child, _supervisor: supervisor, requests: Some(requests), answers, tail, errors })
    }

    /// Queues some lines. A worker that has died shows in its answers.
    pub fn send(&self, lines: String) {
        let _ = self.requests.as_ref().map(|requests| requests.send(lines));
    }

    /// The next line, or `None` if none comes in time. The error says how the worker ended.
    pub fn answer(&mut self, patience: Duration) -> Result<Option<String>, String> {
        match self.receive(patience) {
            Ok(line) => Ok(Some(line)),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => {
                let ending = self.wait().map_or("closed its output".into(), |status| format!("ended ({status})"));
                let tail = self.tail.lock().unwrap_or_else(PoisonError::into_inner);
                let printed = if tail.is_empty() { "" } else { ". It last printed:" };
                Err(tail.iter().fold(format!("its process {ending} without an answer{printed}"), |text, line| {
                    format!("{text}\n  {line}")
                }))
            }
        }
    }

    /// Waits in steps and counts those, not the clock, so that a suspension of any length costs one step.
    fn receive(&self, patience: Duration) -> Result<String, RecvTimeoutError> {
        let step = LONGEST_STEP.min(patience / FEWEST_STEPS);
        let mut waited = Duration::ZERO;
        loop {
            let received = self.answers.recv_timeout(step);
            waited += step;
            if received != Err(RecvTimeoutError::Timeout) || waited >= patience || step.is_zero() {
                return received;
            }
        }
    }

    /// Waits briefly for it to end, and for all that it printed.
    fn wait(&mut self) -> Option<std::process::ExitStatus> {
        let began = Instant::now();
        loop {
            let status = self.child.try_wait().ok()?;
            if (status.is_some() && self.errors.is_finished()) || began.elapsed() > GRACE {
                return status;
            }
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.requests = None;
        self.wait();
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
