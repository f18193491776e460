//! Computes what a result folder lacks, in parallel, and stores it as it goes.
//!
//! The sets of a piece are finished strictly in order. So whatever is stored when a run stops is an
//! unbiased sample: no set is missing because it was hard.

use std::ops::Range;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::evaluator::Evaluator;
use super::plan::Plan;
use crate::error::{Error, Result};
use crate::exact::Kernel;
use crate::parallel::Workers;
use crate::store::{Folder, Inventory, Listed, Measure, Piece, Shard};

/// How long finished work may wait before it is stored.
const SAVE_EVERY: Duration = Duration::from_secs(2);
/// How long finished work may wait before the monitor hears of it.
const TELL_EVERY: Duration = Duration::from_millis(100);

/// Hears how a run is going.
pub(crate) trait Monitor: Sync {
    /// The run has `missing` sets to compute, out of the `total` of its shard.
    fn begin(&self, _missing: u64, _total: u64) {}
    fn advance(&self, _sets: u64) {}
    fn warn(&self, message: &str);
}

pub(crate) struct Settings<'a> {
    pub workers: &'a Workers,
    pub kernel: Kernel,
    pub shard: Shard,
    /// Once this is set, the run stores what it has and ends with [`Error::Interrupted`].
    pub stop: &'a AtomicBool,
}

/// Where the threads' time went.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Timings {
    pub generating: Duration,
    pub deciding: Duration,
    pub storing: Duration,
}

/// Sets that one thread takes through to one piece.
pub(super) struct Unit<'a> {
    pub point: usize,
    pub range: Range<u64>,
    /// The piece that holds these sets, but lacks a measure.
    pub existing: Option<&'a Listed>,
}

/// What a shard has left to do. A piece that lacks a measure belongs to the shard of its first set.
pub(super) fn missing<'a>(plan: &Plan, inventory: &'a Inventory, shard: Shard) -> Vec<Unit<'a>> {
    let (measures, mut units) = (plan.config.measures(), Vec::new());
    for (point, pieces) in inventory.pieces.iter().enumerate() {
        let slice = shard.slice(point, plan.config.sets);
        let lacking = pieces.iter().filter(|piece| slice.contains(&piece.range.start) && !piece.has_all(&measures));
        units.extend(lacking.map(|piece| Unit { point, range: piece.range.clone(), existing: Some(piece) }));
        units.extend(inventory.gaps(point, slice).into_iter().map(|range| Unit { point, range, existing: None }));
    }
    units
}

pub(super) fn count(units: &[Unit<'_>]) -> u64 {
    units.iter().map(|unit| unit.range.end - unit.range.start).sum()
}

/// Cuts the new work into pieces, small enough that all threads stay busy to the end.
pub(super) fn cut(units: Vec<Unit<'_>>, threads: usize) -> Vec<Unit<'_>> {
    let longest = (count(&units) / (8 * threads as u64)).clamp(32, Piece::MAX_SETS);
    let cut = |unit: Unit<'_>| -> Vec<Range<u64>> {
        let Range { start, end } = unit.range;
        let parts = if unit.existing.is_some() { 1 } else { (end - start).div_ceil(longest) };
        (0..parts)
            .map(|part| start + (end - start) * part / parts..start + (end - start) * (part + 1) / parts)
            .collect()
    };
    let mut pieces = Vec::new();
    for unit in units {
        let (point, existing) = (unit.point, unit.existing);
        pieces.extend(cut(unit).into_iter().map(|range| Unit { point, range, existing }));
    }
    pieces
}

/// Runs one shard of a plan into a folder.
pub(crate) fn run(plan: &Plan, path: &Path, settings: &Settings<'_>, monitor: &dyn Monitor) -> Result<Timings> {
    Evaluator::new(&plan.config, &plan.config.measures(), settings.kernel)?;
    let folder = Folder::new(path);
    let (_lock, joint) = folder.claim(&plan.config, settings.shard)?;
    if plan.config.includes(&joint).is_err() {
        monitor.warn(&format!(
            "{} holds a larger campaign than this config; all of it is kept and reported",
            path.display()
        ));
    }
    let inventory = folder.scan(&plan.contents, settings.workers)?;
    folder.set_aside(&inventory)?.iter().for_each(|message| monitor.warn(message));
    let units = cut(missing(plan, &inventory, settings.shard), settings.workers.count());
    let total = (0..plan.points.len())
        .map(|point| settings.shard.slice(point, plan.config.sets))
        .map(|slice| slice.end - slice.start);
    monitor.begin(count(&units), total.sum());
    let run = Run { plan, folder, settings, monitor, columns: joint.measures(), failed: AtomicBool::new(false) };
    let timings = settings
        .workers
        .map(&units, |unit| run.compute(unit).inspect_err(|_| run.failed.store(true, Ordering::Relaxed)))?;
    if settings.stop.load(Ordering::Relaxed) {
        return Err(Error::Interrupted);
    }
    Ok(timings.into_iter().fold(Timings::default(), |sum, part| Timings {
        generating: sum.generating + part.generating,
        deciding: sum.deciding + part.deciding,
        storing: sum.storing + part.storing,
    }))
}

struct Run<'a> {
    plan: &'a Plan,
    folder: Folder,
    settings: &'a Settings<'a>,
    monitor: &'a dyn Monitor,
    /// The measures of the folder, which may be more than those of the plan.
    columns: Vec<Measure>,
    failed: AtomicBool,
}

impl Run<'_> {
    fn stopping(&self) -> bool {
        self.settings.stop.load(Ordering::Relaxed) || self.failed.load(Ordering::Relaxed)
    }

    fn compute(&self, unit: &Unit<'_>) -> Result<Timings> {
        let (began, mut timings) = (Instant::now(), Timings::default());
        if self.stopping() {
            return Ok(timings);
        }
        let point = &self.plan.points[unit.point];
        let mut piece = unit.existing.map_or(Ok(Piece::new(unit.range.start)), Listed::read)?;
        piece.widen(&self.columns);
        let mut measures = self.plan.config.measures();
        measures.retain(|measure| unit.existing.is_none_or(|piece| !piece.has_all(std::slice::from_ref(measure))));
        let names: Vec<String> = measures.iter().map(Measure::column).collect();
        let lacks = |index: u64| {
            names.iter().any(|name| piece.cells[name].get((index - piece.start) as usize).is_none_or(Option::is_none))
        };
        let first = unit.range.clone().find(|&index| lacks(index)).unwrap_or(unit.range.end);
        let evaluator = Evaluator::new(&self.plan.config, &measures, self.settings.kernel)?;
        // Each column of the piece, in its order, with the measure that fills it.
        let sources: Vec<Option<usize>> =
            piece.cells.keys().map(|column| names.iter().position(|name| name == column)).collect();

        let (mut indices, mut cells) = (first..unit.range.end, Vec::new());
        let (mut saved, mut told, mut unsaved, mut untold) = (began, began, 0, first - unit.range.start);
        while !indices.is_empty() && !self.stopping() {
            let started = Instant::now();
            let batch = evaluator.batch(point, &mut indices)?;
            timings.generating += started.elapsed();
            let screened = evaluator.screen(&batch).map_err(|failure| failure.saved_in(&self.folder.path))?;
            for (position, (index, generated)) in batch.iter().enumerate() {
                cells.clear();
                cells.extend(evaluator.cells(
                    point,
                    *index,
                    &generated.set,
                    &screened[position * evaluator.stride()..][..evaluator.stride()],
                ));
                piece.record(*index, generated, sources.iter().map(|source| source.map(|measure| cells[measure])));
                (unsaved, untold) = (unsaved + 1, untold + 1);
                let now = Instant::now();
                if now - told > TELL_EVERY {
                    self.monitor.advance(std::mem::take(&mut untold));
                    if now - saved > SAVE_EVERY {
                        self.folder.store(&piece, &self.plan.contents.points[unit.point], unit.existing)?;
                        (saved, unsaved) = (Instant::now(), 0);
                        timings.storing += saved - now;
                    }
                    if self.stopping() {
                        break;
                    }
                    told = now;
                }
            }
        }
        if unsaved > 0 {
            let started = Instant::now();
            self.folder.store(&piece, &self.plan.contents.points[unit.point], unit.existing)?;
            timings.storing += started.elapsed();
        }
        self.monitor.advance(untold);
        timings.deciding = began.elapsed().saturating_sub(timings.generating + timings.storing);
        Ok(timings)
    }
}
