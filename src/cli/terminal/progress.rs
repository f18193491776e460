//! The progress of a long command: a bar on a terminal, and a plain line now and then in a log.

use std::io::IsTerminal;
use std::sync::mpsc::{channel, RecvTimeoutError, Sender};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use indicatif::{HumanDuration, ProgressBar, ProgressDrawTarget, ProgressState, ProgressStyle};

use ganglab_campaign::{Estimate, Monitor};

use super::output::{note, warn};
use crate::campaigns::estimate::forecast;

/// The first and the longest gap between lines of a log.
const GAPS: (Duration, Duration) = (Duration::from_secs(5), Duration::from_secs(60));
/// How often the bar is drawn. A command that ends sooner shows none.
const TICK: Duration = Duration::from_millis(500);
/// With this variable, each tick is a line. The Python package draws its own bar from those.
const FOR_A_PROGRAM: &str = "GANGLAB_PROGRESS_LINES";

pub(crate) struct Progress {
    bar: ProgressBar,
    /// What is counted, in the plural.
    noun: &'static str,
    /// The thread that draws ends when this is dropped. It draws even while one set takes long.
    drawing: Mutex<Option<(Sender<()>, std::thread::JoinHandle<()>)>>,
}

/// A rate for each second, in the shortest unit of time for which it has two digits.
fn in_words(rate: f64, noun: &str) -> String {
    let (unit, seconds) = match rate {
        10.0.. => ("s", 1.0),
        _ if rate * 60.0 >= 10.0 => ("min", 60.0),
        _ if rate * 3600.0 >= 10.0 => ("h", 3600.0),
        _ => ("day", 86_400.0),
    };
    format!("{:.0} {noun}/{unit}", (rate * seconds).max(1.0))
}

/// The mean rate and the time left at that rate. Sets differ too much for a recent rate to tell
/// more.
fn pace(done: u64, total: u64, elapsed: Duration, noun: &str) -> String {
    let rate = done as f64 / elapsed.as_secs_f64();
    match Duration::try_from_secs_f64(total.saturating_sub(done) as f64 / rate) {
        Ok(left) => format!("{}, {} left", in_words(rate, noun), HumanDuration(left)),
        Err(_) => format!("still at work after {}", HumanDuration(elapsed)),
    }
}

impl Progress {
    pub fn new(noun: &'static str) -> Self {
        let style = ProgressStyle::with_template(&format!(
            "{{wide_bar}} {{human_pos}}/{{human_len}} {noun}, {{pace}}"
        ))
        .unwrap_or_else(|_| ProgressStyle::default_bar());
        let style = style.with_key(
            "pace",
            move |state: &ProgressState, out: &mut dyn std::fmt::Write| {
                let _ = out.write_str(&pace(
                    state.pos(),
                    state.len().unwrap_or(0),
                    state.elapsed(),
                    noun,
                ));
            },
        );
        Self {
            bar: ProgressBar::hidden().with_style(style),
            noun,
            drawing: Mutex::default(),
        }
    }

    /// Shows the way through `total` of them.
    pub fn start(&self, total: u64) {
        self.bar.set_length(total);
        self.bar.reset_elapsed();
        let ((alive, ended), bar, noun) = (channel(), self.bar.clone(), self.noun);
        let is_for_a_program = std::env::var_os(FOR_A_PROGRAM).is_some();
        let thread = std::thread::spawn(move || {
            let mut next_line = GAPS.0;
            while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                let (done, elapsed) = (bar.position(), bar.elapsed());
                if is_for_a_program {
                    let pace = pace(done, total, elapsed, noun);
                    note(format!("progress: {done} of {total} {noun}, {pace}"));
                } else if std::io::stderr().is_terminal() {
                    if bar.is_hidden() {
                        bar.set_draw_target(ProgressDrawTarget::stderr());
                    }
                    bar.tick();
                } else if elapsed >= next_line {
                    note(format!(
                        "{done} of {total} {noun} ({:.0}%), {}",
                        100.0 * done as f64 / total.max(1) as f64,
                        pace(done, total, elapsed, noun)
                    ));
                    next_line = elapsed + elapsed.min(GAPS.1);
                }
            }
        });
        *self.drawing.lock().unwrap_or_else(PoisonError::into_inner) = Some((alive, thread));
    }

    /// Counts some as done.
    pub fn counter(&self) -> impl Fn(u64) + Send + Sync + 'static {
        let bar = self.bar.clone();
        move |done| bar.inc(done)
    }

    /// Takes the bar away while `print` writes.
    pub fn aside<T>(&self, print: impl FnOnce() -> T) -> T {
        self.bar.suspend(print)
    }

    /// Takes the bar away, and says what was done.
    pub fn finish(self) {
        let (sets, seconds) = (self.bar.position(), self.bar.elapsed().as_secs_f64());
        drop(self);
        if sets > 0 {
            note(format!(
                "Computed {sets} sets in {seconds:.1} s ({})",
                in_words(sets as f64 / seconds, "sets")
            ));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((alive, thread)) = self
            .drawing
            .get_mut()
            .unwrap_or_else(PoisonError::into_inner)
            .take()
        {
            drop(alive);
            let _ = thread.join();
        }
        self.bar.finish_and_clear();
    }
}

impl Monitor for Progress {
    fn begin(&self, missing: u64, retried: u64, total: u64) {
        note(match total - missing.min(total) {
            0 => format!("{missing} sets to compute"),
            stored => {
                format!("Resuming: {stored} of {total} sets are stored, {missing} to compute")
            }
        });
        if retried > 0 {
            note(format!(
                "Retrying {retried} stored sets, which are `unknown` or retracted, or whose \
                 details may change"
            ));
        }
        self.start(missing + retried);
    }

    fn advance(&self, sets: u64) {
        self.bar.inc(sets);
    }

    fn foresee(&self, estimate: &Estimate) {
        self.aside(|| note(forecast(estimate)));
    }

    fn warn(&self, message: &str) {
        self.aside(|| warn(message));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_run_never_shows_a_rate_of_zero() {
        let words = [250.0, 0.4, 0.01, 0.0005, 1e-7].map(|rate| in_words(rate, "sets"));
        let expected = [
            "250 sets/s",
            "24 sets/min",
            "36 sets/h",
            "43 sets/day",
            "1 sets/day",
        ];
        assert_eq!(words, expected);
    }
}
