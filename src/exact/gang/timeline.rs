//! The [envelope](crate::envelope) of a window, built one job at a time from the highest down.
//!
//! # Proof
//!
//! **Assumes** rigid jobs without jitter under preemptive `gang`. In the scenario, each job that is
//! placed starts with work within its bounds, and is done by the instant that it was placed with.
//!
//! **Claims** that each placed job keeps to the bounds of its entries, and that each stretch has
//! the number of processors that are really free below those jobs.
//!
//! The bounds fall as in any step of an envelope. No job affects one above it. So once a job is
//! placed, its bounds are final, and all that the next needs to know of a stretch of time is which
//! counts of processors may be free below them.

use std::iter::successors;
use std::ops::Range;

use ganglab_model::{OutOfBudget, Quota, Rank, Time};

use super::envelope_window::{EnvelopeJob, EnvelopeWindow};
use crate::envelope::WorkLeft;
use crate::free_counts::{Chance, FreeCounts};

/// The most words of free counts and entries of jobs together. It bounds the memory, and only
/// affects reach.
const MOST_CELLS: u64 = 1 << 21;
/// A job costs one step of the budget, and another for each this many words of free counts that it
/// goes through.
const WORDS_PER_STEP: usize = 16;

/// A job that may be unfinished throughout a stretch.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub rank: Rank,
    pub chance: Chance,
    /// Its bounds at the instant `since`. Neither reaches 0 within the stretch.
    pub left: WorkLeft,
    since: Time,
    /// The entry of the next job above it. The parts of a stretch that is cut share their entries.
    above: Option<u32>,
}

impl Entry {
    /// Its bounds at an instant of its stretch.
    pub fn left_at(&self, instant: Time) -> WorkLeft {
        self.left.after(self.chance, instant - self.since)
    }
}

/// A time in which nothing changes for the jobs that are placed.
#[derive(Clone)]
pub(super) struct Stretch {
    pub time: Range<Time>,
    /// Below all those jobs.
    pub free: FreeCounts,
    /// The entry of the lowest.
    lowest: Option<u32>,
    next: Option<u32>,
}

pub(super) struct Timeline<'a> {
    pub window: &'a EnvelopeWindow,
    /// Linked in order of time. The first ones start at the releases, and stay in that order.
    stretches: Vec<Stretch>,
    /// For each job, the stretch that starts at its release.
    first_stretches: Vec<u32>,
    entries: Vec<Entry>,
    /// For each job that is placed, the instant by which it is surely done.
    pub done_by: Vec<Time>,
    room: Quota,
}

impl<'a> Timeline<'a> {
    /// With no job placed.
    pub fn new(window: &'a EnvelopeWindow) -> Result<Self, OutOfBudget> {
        let mut releases: Vec<Time> = window.jobs.iter().map(|job| job.release).collect();
        releases.sort_unstable();
        releases.dedup();
        let mut free = FreeCounts::new(window.processors);
        free.reset();
        let mut room = Quota::of(MOST_CELLS);
        room.spend(releases.len() * free.words())?;
        let stretch = |index: usize| {
            let next = releases.get(index + 1);
            Stretch {
                time: releases[index]..next.map_or(window.end, |&release| release),
                free: free.clone(),
                lowest: None,
                next: next.map(|_| index as u32 + 1),
            }
        };
        let first_stretch =
            |job: &EnvelopeJob| releases.partition_point(|&release| release < job.release) as u32;
        Ok(Self {
            window,
            stretches: (0..releases.len()).map(stretch).collect(),
            first_stretches: window.jobs.iter().map(first_stretch).collect(),
            entries: Vec::new(),
            done_by: Vec::with_capacity(window.jobs.len()),
            room,
        })
    }

    /// The highest job that is not placed yet.
    pub fn next_job(&self) -> &'a EnvelopeJob {
        &self.window.jobs[self.done_by.len()]
    }

    /// The stretches from the release of that job up to `until`, each with its time before then.
    pub fn stretches_until(&self, until: Time) -> impl Iterator<Item = (Range<Time>, &Stretch)> {
        let stretch = |index: u32| &self.stretches[index as usize];
        let first = stretch(self.first_stretches[self.done_by.len()]);
        successors(Some(first), move |own| own.next.map(stretch))
            .take_while(move |own| own.time.start < until)
            .map(move |own| (own.time.start..own.time.end.min(until), own))
    }

    /// The jobs that may be unfinished in a stretch, from the lowest up.
    pub fn entries(&self, stretch: &Stretch) -> impl Iterator<Item = &Entry> {
        let entry = |index: u32| &self.entries[index as usize];
        successors(stretch.lowest.map(entry), move |own| own.above.map(entry))
    }

    /// Places the next job, which is known to be done by this instant. That may be before the
    /// window.
    pub fn place(&mut self, done_by: Time, quota: &mut Quota) -> Result<(), OutOfBudget> {
        let rank = Rank::new(self.done_by.len());
        let job = self.next_job();
        let mut left = job.work;
        let mut done_by = done_by;
        let mut words = 0;
        let mut next = Some(self.first_stretches[rank]).filter(|_| job.release < done_by);
        while let Some(index) = next {
            let index = index as usize;
            let Range { start, end } = self.stretches[index].time;
            let chance = self.stretches[index].free.chance(job.width);
            let change = start.saturating_add(left.time_to_zero(chance));
            let until = end.min(change).min(done_by);
            if until < end {
                self.cut(index, until)?;
            }
            self.room.spend(1)?;
            let stretch = &mut self.stretches[index];
            stretch.free.offer(job.width, left.presence());
            let above = stretch.lowest.replace(self.entries.len() as u32);
            self.entries.push(Entry {
                rank,
                chance,
                left,
                since: start,
                above,
            });
            words += stretch.free.words();
            left = left.after(chance, until - start);
            if left.is_surely_done() {
                done_by = until;
            }
            next = stretch.next.filter(|_| until < done_by);
        }
        self.done_by.push(done_by);
        quota.spend(1 + words / WORDS_PER_STEP)
    }

    /// Makes two of a stretch, at an instant within it.
    fn cut(&mut self, index: usize, instant: Time) -> Result<(), OutOfBudget> {
        let position = self.stretches.len() as u32;
        let earlier = &mut self.stretches[index];
        self.room.spend(earlier.free.words())?;
        let mut later = earlier.clone();
        later.time.start = instant;
        earlier.time.end = instant;
        earlier.next = Some(position);
        self.stretches.push(later);
        Ok(())
    }
}
