//! The time and disk that a run would take, from a sample. It writes nothing.

use std::path::Path;
use std::time::{Duration, Instant};

use super::plan::Plan;
use super::runner::Settings;
use super::unit::{count, WorkUnit};
use crate::decide::TestFailure;
use crate::error::{Error, Result};
use crate::store::{encode, Folder, Piece};

/// The most points that are sampled.
const POINTS: usize = 48;
/// The sets sampled at each.
const SETS: usize = 256;
/// After this long in all, the remaining points get only the fewest sets.
const PATIENCE: Duration = Duration::from_secs(8);

pub(crate) struct Estimate {
    /// The sets that are not stored yet.
    pub missing: u64,
    /// The stored sets that would be tried again.
    pub retried: u64,
    pub sampled: u64,
    /// By the clock, with all threads at work.
    pub time: Duration,
    pub bytes: u64,
}

pub(crate) fn estimate(plan: &Plan, path: &Path, settings: &Settings<'_>) -> Result<Estimate> {
    let folder = Folder::new(path);
    let plan = &plan.with_point_ids(folder.admit(&plan.config)?.point_ids);
    let inventory = folder.scan(&plan.contents, settings.workers)?;
    let units = WorkUnit::all(plan, &inventory, settings.shard, settings.workers.count());
    let (missing, retried) = count(&units, plan, settings.kernel, settings.workers)?;
    // Steps of the golden ratio spread the sample over every axis, whatever their lengths.
    let spread = |step: usize| {
        if units.len() <= POINTS {
            step
        } else {
            ((step as f64 * 0.618_033_988_75).fract() * units.len() as f64) as usize
        }
    };
    let sample: Vec<_> = (0..units.len().min(POINTS))
        .map(|step| &units[spread(step)])
        .collect();
    let began = Instant::now();
    let costs = settings.workers.map(&sample, |unit| {
        let (point, mut open) = (
            &plan.points[unit.point],
            unit.open(plan, &plan.contents.measures, settings.kernel)?,
        );
        let (started, size) = (Instant::now(), open.indices.len());
        let most = if began.elapsed() < PATIENCE { SETS } else { 16 }
            .min(4 * open.evaluator.first_batch());
        let batch = open
            .evaluator
            .batch(point, most, &mut open.indices.iter().copied())?;
        let screened = open.evaluator.screen(&batch).map_err(TestFailure::saved)?;
        let (screening, mut rows) = (started.elapsed(), 0.0);
        for position in 0..batch.len() {
            open.finish(point, &batch, &screened, position, drop);
            rows += 1.0;
            if started.elapsed()
                > screening + PATIENCE * settings.workers.count() as u32 / POINTS as u32
            {
                break;
            }
        }
        if batch.is_empty() {
            return Ok([0.0; 4]);
        }
        let piece = open.piece;
        let seconds = screening.as_secs_f64() / batch.len() as f64
            + (started.elapsed() - screening).as_secs_f64() / rows;
        let bytes = |piece: &Piece| {
            encode(piece, &plan.contents.points[unit.point])
                .map(|bytes| bytes.len() as f64)
                .map_err(|error| Error::Failure(error.to_string()))
        };
        let overhead = bytes(&piece.slice(&(piece.start..piece.start + 1)))?;
        let added = if unit.existing.is_some() {
            0.0
        } else {
            overhead + (bytes(&piece)? - overhead) / rows * size as f64
        };
        Ok([rows, size as f64, seconds * size as f64, added])
    })?;
    let [sampled, represented, seconds, bytes] =
        std::array::from_fn(|column| costs.iter().map(|cost| cost[column]).sum::<f64>());
    let scale = (missing + retried) as f64 / represented.max(1.0);
    let time = Duration::try_from_secs_f64(seconds.abs() * scale / settings.workers.count() as f64)
        .unwrap_or(Duration::MAX);
    Ok(Estimate {
        missing,
        retried,
        sampled: sampled as u64,
        time,
        bytes: (bytes * scale) as u64,
    })
}
