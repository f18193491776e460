//! A child process that answers each line with a line, and that never outlives this one.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{channel, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::supervisor::Supervisor;

/// The most bytes that are taken as one line.
const LINE: u64 = 1 << 20;
/// The last lines of a worker's standard error that a message repeats.
const TAIL: usize = 20;
/// How long a worker whose pipes have closed gets to end by itself.
pub(crate) const GRACE: Duration = Duration::from_millis(500);
/// A wait for an answer is cut into at least this many steps, of at most this length. A suspension
/// uses up only one.
const FEWEST_STEPS: u32 = 20;
const LONGEST_STEP: Duration = Duration::from_millis(100);

type Input = Arc<Mutex<Option<ChildStdin>>>;

fn write_to(input: &Input, text: &str) -> Option<()> {
    input.lock().ok()?.as_mut()?.write_all(text.as_bytes()).ok()
}

pub(crate) struct Worker {
    child: Child,
    _supervisor: Supervisor,
    /// Its input, and the queue of a thread that writes to that.
    requests: Option<(Input, Sender<String>)>,
    /// Lines that were read together come together, so that a line too many shows with the one
    /// before it.
    answers: Receiver<Vec<String>>,
    unread: VecDeque<String>,
    tail: Arc<Mutex<VecDeque<String>>>,
    errors: std::thread::JoinHandle<()>,
}

/// What a worker does after its input has ended.
pub(crate) enum Parting {
    Line(String),
    Silence,
    EndOfOutput,
}

/// Passes on the lines of a pipe, as many at a time as have been read whole.
fn each_line(
    pipe: Option<impl Read + Send + 'static>,
    mut take: impl FnMut(Vec<String>) + Send + 'static,
) -> std::thread::JoinHandle<()> {
    std::thread::spawn(move || {
        let Some(mut pipe) = pipe.map(BufReader::new) else {
            return;
        };
        let mut line = Vec::new();
        let mut lines = Vec::new();
        while pipe
            .by_ref()
            .take(LINE)
            .read_until(b'\n', &mut line)
            .is_ok_and(|bytes| bytes > 0)
        {
            lines.push(String::from_utf8_lossy(&line).trim_end().to_owned());
            line.clear();
            if !pipe.buffer().contains(&b'\n') {
                take(std::mem::take(&mut lines));
            }
        }
    })
}

impl Worker {
    pub fn start(mut command: Command) -> std::io::Result<Self> {
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let (supervisor, mut child) = Supervisor::spawn(&mut command)?;
        // Each pipe has a thread, so that a worker that stops reading or never stops printing
        // cannot block this one.
        let ((requests, queued), (answered, answers)) = (channel::<String>(), channel());
        let input = Arc::new(Mutex::new(child.stdin.take()));
        let shared = Arc::clone(&input);
        std::thread::spawn(move || queued.iter().try_for_each(|text| write_to(&shared, &text)));
        each_line(child.stdout.take(), move |lines| drop(answered.send(lines)));
        let tail = Arc::new(Mutex::new(VecDeque::new()));
        let kept = Arc::clone(&tail);
        let errors = each_line(child.stderr.take(), move |lines| {
            let _ = writeln!(std::io::stderr(), "{}", lines.join("\n"));
            let mut kept = kept.lock().unwrap_or_else(PoisonError::into_inner);
            kept.extend(lines);
            while kept.len() > TAIL {
                kept.pop_front();
            }
        });
        Ok(Self {
            child,
            _supervisor: supervisor,
            requests: Some((input, requests)),
            answers,
            unread: VecDeque::new(),
            tail,
            errors,
        })
    }

    /// Queues some lines. A worker that has died shows in its answers.
    pub fn send(&self, lines: String) {
        let _ = self.requests.as_ref().map(|(_, queue)| queue.send(lines));
    }

    /// Writes a line from this thread, which is quicker. The worker must be waiting for one, or
    /// this could block.
    pub fn send_at_once(&self, line: &str) {
        self.requests
            .as_ref()
            .and_then(|(input, _)| write_to(input, line));
    }

    /// The next line, or `None` if none comes in time. The error says how the worker ended.
    pub fn answer(&mut self, patience: Duration) -> Result<Option<String>, String> {
        match self.receive(patience) {
            Ok(line) => Ok(Some(line)),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => {
                let ending = self.wait().map_or("closed its output".into(), |status| {
                    format!("ended ({status})")
                });
                let tail = self.tail.lock().unwrap_or_else(PoisonError::into_inner);
                let printed = if tail.is_empty() {
                    ""
                } else {
                    ". It last printed:"
                };
                Err(tail.iter().fold(
                    format!("its process {ending} without an answer{printed}"),
                    |text, line| format!("{text}\n  {line}"),
                ))
            }
        }
    }

    /// Ends its input, once all that is queued has been written.
    pub fn close_input(&mut self) {
        self.requests = None;
    }

    /// What follows the end of its input, within this time.
    pub fn parting(&mut self, patience: Duration) -> Parting {
        match self.receive(patience) {
            Ok(line) => Parting::Line(line),
            Err(RecvTimeoutError::Timeout) => Parting::Silence,
            Err(RecvTimeoutError::Disconnected) => Parting::EndOfOutput,
        }
    }

    pub fn has_ended(&mut self) -> bool {
        matches!(self.child.try_wait(), Ok(Some(_)))
    }

    /// Whether a signal from outside has ended it, so that it may have had more to print.
    #[cfg(unix)]
    pub fn was_stopped(&mut self) -> bool {
        use signal_hook::consts::{SIGHUP, SIGINT, SIGKILL, SIGTERM};
        use std::os::unix::process::ExitStatusExt;
        let Some(status) = self.wait() else {
            return false;
        };
        // A shell or a JVM reports such an end as this number plus the signal.
        const SIGNALLED: i32 = 128;
        let signal = status
            .signal()
            .or(status.code().map(|code| code - SIGNALLED));
        matches!(signal, Some(SIGHUP | SIGINT | SIGKILL | SIGTERM))
    }

    #[cfg(not(unix))]
    pub fn was_stopped(&mut self) -> bool {
        /// STATUS_CONTROL_C_EXIT, which a closed console gives too.
        const INTERRUPTED: u32 = 0xC000_013A;
        self.wait()
            .is_some_and(|status| status.code() == Some(INTERRUPTED as i32))
    }

    /// A line that has come unasked, or does within a moment.
    pub fn stray_line(&mut self, moment: Duration) -> Option<String> {
        self.next_line(moment).ok()
    }

    fn next_line(&mut self, patience: Duration) -> Result<String, RecvTimeoutError> {
        if self.unread.is_empty() {
            self.unread.extend(self.answers.recv_timeout(patience)?);
        }
        self.unread.pop_front().ok_or(RecvTimeoutError::Timeout)
    }

    /// Waits in steps and counts those, not the clock, so that a suspension of any length costs one
    /// step.
    fn receive(&mut self, patience: Duration) -> Result<String, RecvTimeoutError> {
        let step = LONGEST_STEP.min(patience / FEWEST_STEPS);
        let mut waited = Duration::ZERO;
        loop {
            let received = self.next_line(step);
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
        self.close_input();
        self.wait();
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
