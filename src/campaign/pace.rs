//! Finds out, in the first seconds of a run, whether it is long enough to deserve an estimate.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

/// A run gets this long before its pace is judged.
const WARM_UP: Duration = Duration::from_secs(1);
/// It is long if it has more than this left, at that pace.
const LONG: Duration = Duration::from_secs(15);

pub(super) struct Pace {
    /// When the first sets were done. What came before may have been the start of a user's test.
    began: OnceLock<Instant>,
    sets: u64,
    done: AtomicU64,
    is_long: AtomicBool,
    is_estimated: AtomicBool,
}

impl Pace {
    /// That of a run which now begins on this many sets.
    pub fn new(sets: u64) -> Self {
        Self {
            began: OnceLock::new(),
            sets,
            done: AtomicU64::new(0),
            is_long: AtomicBool::new(false),
            is_estimated: AtomicBool::new(false),
        }
    }

    pub fn advance(&self, sets: u64) {
        let done = self.done.fetch_add(sets, Ordering::Relaxed) + sets;
        let elapsed = self.began.get_or_init(Instant::now).elapsed();
        let left = elapsed.as_secs_f64() * self.sets.saturating_sub(done) as f64 / done as f64;
        if elapsed > WARM_UP && left > LONG.as_secs_f64() {
            self.is_long.store(true, Ordering::Relaxed);
        }
    }

    /// Whether the threads should store their work and make way for a sample.
    pub fn wants_an_estimate(&self) -> bool {
        self.is_long.load(Ordering::Relaxed) && !self.is_estimated.load(Ordering::Relaxed)
    }

    pub fn note_estimate(&self) {
        self.is_estimated.store(true, Ordering::Relaxed);
    }
}
