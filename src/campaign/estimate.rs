//! The time and disk that a run would take, from a sample. It writes nothing.

use std::path::Path;
use std::time::{Duration, Instant};

use super::evaluator::Evaluator;
use super::plan::Plan;
use super::runner::{count, cut, missing, Settings};
use crate::decide::TestFailure;
use crate::error::{Error, Result};
use crate::store::{encode, Folder, Measure, Piece};

/// The most points that are sampled.
const POINTS: usize = 48;
/// The sets sampled at each.
const SETS: u64 = 256;
/// After this long in all, the remaining points get only the fewest sets.
const PATIENCE: Duration = Duration::from_secs(8);

pub(crate) struct Estimate {
    /// The sets that are not stored yet.
    pub missing: u64,
    pub sampled: u64,
    /// By the clock, with all threads at work.
    pub time: Duration,
    pub bytes: u64,
}

pub(crate) fn estimate(plan: &Plan, path: &Path, settings: &Settings<'_>) -> Result<Estimate> {
    let folder = Folder::new(path);
    folder.admit(&plan.config)?;
    let inventory = folder.scan(&plan.contents, settings.workers)?;
    let units = cut(missing(plan, &inventory, settings.shard), settings.workers.count());
    // Steps of the golden ratio spread the sample over every axis, whatever their lengths.
    let spread = |step: usize| {
        if units.len() <= POINTS {
            step
        } else {
            ((step as f64 * 0.618_033_988_75).fract() * units.len() as f64) as usize
        }
    };
    let sample: Vec<_> = (0..units.len().min(POINTS)).map(|step| &units[spread(step)]).collect();
    let began = Instant::now();
    let costs = settings.workers.map(&sample, |unit| {
        let (point, mut measures) = (&plan.points[unit.point], plan.config.measures());
        measures.retain(|measure| unit.existing.is_none_or(|piece| !piece.has_all(std::slice::from_ref(measure))));
        measures.sort_by_key(Measure::column);
        let evaluator = Evaluator::new(&plan.config, &measures, settings.kernel)?;
        let (started, size) = (Instant::now(), unit.range.end - unit.range.start);
        let batch = evaluator.batch(point, &mut (0..size.min(if began.elapsed() < PATIENCE { SETS } else { 16 })))?;
        let screened = evaluator.screen(&batch).map_err(TestFailure::saved)?;
        let (screening, mut piece) = (started.elapsed(), Piece::new(0));
        piece.widen(&measures);
        for (position, (index, generated)) in batch.iter().enumerate() {
            let cells = evaluator.cells(
                point,
                *index,
                &generated.set,
                &screened[position * evaluator.stride()..][..evaluator.stride()],
            );
            piece.record(*index, generated, cells.map(Some));
            if started.elapsed() > screening + PATIENCE * settings.workers.count() as u32 / POINTS as u32 {
                break;
            }
        }
        let rows = piece.loads.len() as f64;
        let seconds =
            screening.as_secs_f64() / batch.len() as f64 + (started.elapsed() - screening).as_secs_f64() / rows;
        let bytes = |piece: &Piece| {
            encode(piece, &plan.contents.points[unit.point])
                .map(|bytes| bytes.len() as f64)
                .map_err(|error| Error::Failure(error.to_string()))
        };
        let overhead = bytes(&piece.slice(&(0..1)))?;
        Ok([rows, size as f64, seconds * size as f64, overhead + (bytes(&piece)? - overhead) / rows * size as f64])
    })?;
    let [sampled, represented, seconds, bytes] =
        std::array::from_fn(|column| costs.iter().map(|cost| cost[column]).sum::<f64>());
    let scale = count(&units) as f64 / represented.max(1.0);
    let time =
        Duration::try_from_secs_f64(seconds.abs() * scale / settings.workers.count() as f64).unwrap_or(Duration::MAX);
    Ok(Estimate { missing: count(&units), sampled: sampled as u64, time, bytes: (bytes * scale) as u64 })
}
