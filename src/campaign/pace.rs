//! Finds out, in the first seconds of a run, whether it is long enough to deserve an estimate.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// The pace is judged over each span of this length. The mean would be too hopeful, since the first
/// points are often the easiest.
const SPAN: Duration = Duration::from_secs(1);
/// It is long if it has more than this left, at that pace.
const LONG: Duration = Duration::from_secs(15);

pub(crate) struct Pace {
    /// When the current span began, and the sets done before it. The first begins with the first
    /// results, since what came before may have been the start of a user's test.
    span: Mutex<Option<(Instant, u64)>>,
    sets: u64,
    done: AtomicU64,
    is_long: AtomicBool,
    is_estimated: AtomicBool,
}

impl Pace {
    /// That of a run which now begins on this many sets.
    pub fn new(sets: u64) -> Self {
        Self {
            span: Mutex::new(None),
            sets,
            done: AtomicU64::new(0),
            is_long: AtomicBool::new(false),
            is_estimated: AtomicBool::new(false),
        }
    }

    pub fn advance(&self, sets: u64) {
        self.advance_at(sets, Instant::now());
    }

    fn advance_at(&self, sets: u64, now: Instant) {
        let mut span = self.span.lock().unwrap_or_else(PoisonError::into_inner);
        let done = self.done.fetch_add(sets, Ordering::Relaxed) + sets;
        let (began, before) = *span.get_or_insert((now, 0));
        let elapsed = now.saturating_duration_since(began);
        if elapsed <= SPAN || done == before {
            return;
        }
        let spans_left = self.sets.saturating_sub(done) as f64 / (done - before) as f64;
        if elapsed.as_secs_f64() * spans_left > LONG.as_secs_f64() {
            self.is_long.store(true, Ordering::Relaxed);
        }
        *span = Some((now, done));
    }

    /// Whether the threads should store their work and make way for a sample.
    pub fn wants_an_estimate(&self) -> bool {
        self.is_long.load(Ordering::Relaxed) && !self.is_estimated.load(Ordering::Relaxed)
    }

    pub fn note_estimate(&self) {
        self.is_estimated.store(true, Ordering::Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn easy_first_points_do_not_hide_a_long_run() {
        let (pace, began) = (Pace::new(100_000), Instant::now());
        let is_long_after = |sets, seconds| {
            pace.advance_at(sets, began + Duration::from_secs(seconds));
            pace.wants_an_estimate()
        };
        assert!(!is_long_after(1000, 0) && !is_long_after(49_000, 2));
        assert!(is_long_after(1000, 4));
    }
}
