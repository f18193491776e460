//! The time and disk that a run would take, from a sample.
//!
//! The sample has some sets of each point, or of points that are spread over the campaign. Each
//! first gets the same time. Those that turn out to cost the most then get more.
//!
//! Under plain Gang a few hard sets take most of the time, and a sample may hold none of those of
//! some point. So the estimate comes with a range.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::atomic::Ordering;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use ganglab_decide::TestFailure;
use ganglab_model::error::{Error, Result};
use ganglab_store::{encode, Basis, Folder, Measure, Piece};

use crate::admission::FolderExt;
use crate::plan::Plan;
use crate::sample::Sample;
use crate::save_failure;
use crate::settings::Settings;
use crate::unit::{open_sets, Remaining, WorkUnit};

/// The most units that are sampled.
const SAMPLES: usize = 64;
/// The seconds of the first round. No further unit is begun after four times as long.
const FIRST_ROUND: f64 = 1.0;
/// The second takes this share of the run, and at most this many seconds.
const SECOND_ROUND: (f64, f64) = (0.1, 6.0);
/// The range reaches this many standard errors to each side.
const STANDARD_ERRORS: f64 = 2.0;

pub struct Estimate {
    pub remaining: Remaining,
    pub sampled: u64,
    /// By the clock, with all threads at work, for all that remains.
    pub time: Duration,
    /// What that time may turn out to be, given how much the sets differ.
    pub range: RangeInclusive<Duration>,
    /// The share of that time which the sampled sets have taken. They are mostly the easy ones.
    pub share_done: f64,
    /// The column of the measure that takes the most of that, and its share.
    pub costliest: Option<(String, f64)>,
    pub bytes: u64,
}

/// That of a whole run. It writes nothing.
pub fn estimate(plan: &Plan, path: &Path, settings: &Settings<'_>) -> Result<Estimate> {
    let folder = Folder::new(path);
    let plan = &plan.with_point_ids(folder.admit(&plan.config)?.point_ids);
    let inventory = folder.scan(&plan.contents, settings.workers)?;
    let units = WorkUnit::all(plan, &inventory, settings.shard, settings.workers.count());
    let estimator = Estimator {
        plan,
        settings,
        columns: &plan.contents.measures,
        save: &save_failure,
    };
    Ok(estimator.sample(&units)?.0)
}

pub(crate) struct Estimator<'a> {
    pub plan: &'a Plan,
    pub settings: &'a Settings<'a>,
    /// The measures of the folder.
    pub columns: &'a [(Measure, Basis)],
    /// Makes the error for a user's test that has failed.
    pub save: &'a (dyn Fn(TestFailure) -> Error + Sync),
}

impl<'a> Estimator<'a> {
    /// The estimate for some units, and the work that went into it.
    pub fn sample(&self, units: &'a [WorkUnit<'a>]) -> Result<(Estimate, Vec<Sample<'a>>)> {
        let Settings {
            workers, kernel, ..
        } = *self.settings;
        let sets = open_sets(units, self.plan, kernel, workers)?;
        let remaining = Remaining::of(units, &sets, self.plan);
        let threads = workers.count() as f64;
        let chosen = choose(units, &sets);
        let began = Instant::now();
        let first = workers.map(&chosen, |&(unit, weight)| {
            if began.elapsed().as_secs_f64() > 4.0 * FIRST_ROUND {
                return Ok(None);
            }
            let open = units[unit].open(self.plan, self.columns, kernel)?;
            let mut sample = Sample::new(&units[unit], open, weight);
            self.extend(&mut sample, FIRST_ROUND * threads / chosen.len() as f64)?;
            Ok(Some(sample))
        })?;
        let mut samples: Vec<Sample<'a>> = first.into_iter().flatten().collect();
        let cost = |sample: &Sample<'_>| sample.weight * sample.seconds();
        samples.sort_by(|a, b| cost(b).total_cmp(&cost(a)));
        let total: f64 = samples.iter().map(cost).sum();
        let round = (SECOND_ROUND.0 * total / threads).min(SECOND_ROUND.1);
        let samples: Vec<Mutex<Sample<'a>>> = samples.into_iter().map(Mutex::new).collect();
        workers.map(&samples, |sample| {
            let mut sample = sample.lock().unwrap_or_else(PoisonError::into_inner);
            let share = threads * cost(&sample) / total;
            self.extend(&mut sample, round * share.min(1.0))
        })?;
        let unlocked =
            |sample: Mutex<_>| sample.into_inner().unwrap_or_else(PoisonError::into_inner);
        let samples: Vec<Sample<'a>> = samples.into_iter().map(unlocked).collect();
        Ok((self.extrapolate(&samples, remaining)?, samples))
    }

    fn extend(&self, sample: &mut Sample<'_>, seconds: f64) -> Result<()> {
        sample.extend(
            &self.plan.points[sample.unit.point],
            Duration::try_from_secs_f64(seconds).unwrap_or_default(),
            &|| self.settings.stop.load(Ordering::Relaxed),
            self.save,
        )
    }

    fn extrapolate(&self, samples: &[Sample<'_>], remaining: Remaining) -> Result<Estimate> {
        let represented: f64 = samples.iter().map(|sample| sample.weight).sum();
        let scale = remaining.sets() as f64 / represented.max(1.0);
        let mut seconds = 0.0;
        let mut bytes = 0.0;
        let mut by_measure = BTreeMap::<&String, f64>::new();
        for sample in samples {
            let sets = scale * sample.weight;
            seconds += sets * sample.seconds();
            bytes += sets * self.bytes_per_set(sample)?;
            for (measure, name) in sample.open.names.iter().enumerate() {
                *by_measure.entry(name).or_default() += sets * sample.seconds_of(measure);
            }
        }
        let costliest = by_measure.into_iter().max_by(|a, b| a.1.total_cmp(&b.1));
        let threads = self.settings.workers.count() as f64;
        let by_the_clock =
            |seconds: f64| Duration::try_from_secs_f64(seconds / threads).unwrap_or(Duration::MAX);
        let hardest = samples
            .iter()
            .map(|sample| sample.hardest)
            .fold(0.0, f64::max);
        let spread = |unseen| STANDARD_ERRORS * scale * standard_error(samples, unseen);
        let least = (seconds - spread(0.0)).max(seconds / 2.0);
        let seconds_done = |sample: &Sample<'_>| sample.sets() as f64 * sample.seconds();
        let done: f64 = samples.iter().map(seconds_done).sum();
        Ok(Estimate {
            share_done: done / seconds.max(f64::MIN_POSITIVE),
            remaining,
            sampled: samples.iter().map(|sample| sample.sets() as u64).sum(),
            time: by_the_clock(seconds),
            range: by_the_clock(least)..=by_the_clock(seconds + spread(hardest)),
            costliest: costliest.map(|(name, own)| (name.clone(), own / seconds)),
            bytes: bytes as u64,
        })
    }

    /// What a set adds to the folder, with its part of the header and footer of its file.
    fn bytes_per_set(&self, sample: &Sample<'_>) -> Result<f64> {
        if sample.unit.existing.is_some() {
            return Ok(0.0);
        }
        let piece = &sample.open.piece;
        let bytes = |piece: &Piece| {
            encode(piece, &self.plan.contents.points[sample.unit.point])
                .map(|bytes| bytes.len() as f64)
                .map_err(|error| Error::Failure(error.to_string()))
        };
        let overhead = bytes(&piece.slice(&(piece.start..piece.start + 1)))?;
        let per_row = (bytes(piece)? - overhead) / sample.sets() as f64;
        Ok(per_row + overhead / sample.open.indices.len() as f64)
    }
}

/// That of the seconds of all the sets that the samples stand for, if each sample could as well have
/// had one more set that takes `unseen` seconds.
fn standard_error(samples: &[Sample<'_>], unseen: f64) -> f64 {
    let variance = |sample: &Sample<'_>| {
        let sets_for_each = sample.weight / sample.sets().max(1) as f64;
        sets_for_each * (sets_for_each - 1.0).max(0.0) * (sample.squares + unseen * unseen)
    };
    samples.iter().map(variance).sum::<f64>().sqrt()
}

/// The positions of the units to sample, each with the sets that it stands for. `sets` has those
/// that each unit has open.
fn choose(units: &[WorkUnit<'_>], sets: &[u64]) -> Vec<(usize, f64)> {
    // The units of a point cost alike, unless some are stored in part. The largest stands for them.
    let mut kinds = BTreeMap::<(usize, bool), (usize, f64)>::new();
    for (position, unit) in units.iter().enumerate().filter(|entry| sets[entry.0] > 0) {
        let kind = (unit.point, unit.existing.is_some());
        let (largest, weight) = kinds.entry(kind).or_insert((position, 0.0));
        if sets[position] > sets[*largest] {
            *largest = position;
        }
        *weight += sets[position] as f64;
    }
    // Steps of the golden ratio spread any first few over every axis, whatever their lengths.
    let turn = |position: usize| (position as f64 * 0.618_033_988_75).fract();
    let mut kinds = Vec::from_iter(kinds.into_values().enumerate());
    kinds.sort_by(|a, b| turn(a.0).total_cmp(&turn(b.0)));
    kinds.into_iter().take(SAMPLES).map(|kind| kind.1).collect()
}
