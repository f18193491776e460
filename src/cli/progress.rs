//! The progress of a run: a bar on a terminal, and a plain line now and then in a log.

use std::io::IsTerminal;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressDrawTarget, ProgressState, ProgressStyle};

use super::output::{note, warn};
use crate::campaign::Monitor;

/// The first and the longest gap between lines of a log.
const GAPS: (Duration, Duration) = (Duration::from_secs(5), Duration::from_secs(60));

pub(super) struct Progress {
    bar: ProgressBar,
    /// When the next line of a log is due, from the start.
    next_line: Mutex<Duration>,
    began: Instant,
}

/// The mean rate and the time left at that rate. Points differ too much for a recent rate to tell more.
fn pace(done: u64, total: u64, elapsed: Duration) -> String {
    let rate = done as f64 / elapsed.as_secs_f64();
    match Duration::try_from_secs_f64(total.saturating_sub(done) as f64 / rate) {
        Ok(left) => format!("{rate:.0} sets/s, {} left", HumanDuration(left)),
        Err(_) => "starting".into(),
    }
}

impl Progress {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} sets, {pace}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let style = style.with_key("pace", |state: &ProgressState, out: &mut dyn std::fmt::Write| {
            let _ = out.write_str(&pace(state.pos(), state.len().unwrap_or(0), state.elapsed()));
        });
        Self { bar: ProgressBar::hidden().with_style(style), next_line: Mutex::new(GAPS.0), began: Instant::now() }
    }

    /// Shows the way through this many sets.
    pub fn start(&self, sets: u64) {
        self.bar.set_length(sets);
        self.bar.reset_elapsed();
        if std::io::stderr().is_terminal() {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
    }

    /// Takes the bar away, and says what was done.
    pub fn finish(&self) {
        let (sets, seconds) = (self.bar.position(), self.began.elapsed().as_secs_f64());
        self.bar.finish_and_clear();
        if sets > 0 {
            note(format!("Computed {sets} sets in {seconds:.1} s ({:.0} sets/s)", sets as f64 / seconds));
        }
    }
}

impl Monitor for Progress {
    fn begin(&self, missing: u64, retried: u64, total: u64) {
        note(match total - missing.min(total) {
            0 => format!("{missing} sets to compute"),
            stored => format!("Resuming: {stored} of {total} sets are stored, {missing} to compute"),
        });
        if retried > 0 {
            note(format!("Retrying {retried} stored sets, which are `unknown` or may still change"));
        }
        self.start(missing + retried);
    }

    fn advance(&self, sets: u64) {
        self.bar.inc(sets);
        let (elapsed, mut next_line) =
            (self.bar.elapsed(), self.next_line.lock().unwrap_or_else(PoisonError::into_inner));
        if self.bar.is_hidden() && elapsed >= *next_line {
            let (done, total) = (self.bar.position(), self.bar.length().unwrap_or(0));
            note(format!(
                "{done} of {total} sets ({:.0}%), {}",
                100.0 * done as f64 / total as f64,
                pace(done, total, elapsed)
            ));
            *next_line = elapsed + elapsed.min(GAPS.1);
        }
    }

    fn warn(&self, message: &str) {
        self.bar.suspend(|| warn(message));
    }
}
