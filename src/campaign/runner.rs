//! Computes what a result folder lacks, in parallel, and stores it as it goes.
//!
//! The sets of a piece are finished strictly in order. So whatever is stored when a run stops is an
//! unbiased sample: no set is missing because it was hard.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use ganglab_decide::TestFailure;
use ganglab_model::error::{Error, Result};
use ganglab_plugins::Askers;
use ganglab_store::{Basis, Folder, Measure, Piece, Shard};

use crate::admission::{Admission, FolderExt};
use crate::config::Config;
use crate::estimate::{Estimate, Estimator};
use crate::evaluator::{Evaluator, BATCH};
use crate::pace::Pace;
use crate::plan::Plan;
use crate::save_failure_in;
use crate::settings::Settings;
use crate::unit::{open_sets, OpenUnit, Remaining, WorkUnit};
use crate::write_buffer::WriteBuffer;

/// How long finished work may wait before it is stored.
const SAVE_EVERY: Duration = Duration::from_secs(2);
/// How long finished work may wait before the monitor hears of it.
const TELL_EVERY: Duration = Duration::from_millis(100);

/// A batch for a user's test grows for as long as it takes less than this.
const BATCH_TIME: Duration = Duration::from_millis(250);
/// How often a run goes over the folder, if other runs without locks keep undoing its work.
const PASSES: usize = 8;

/// Hears how a run is going.
pub trait Monitor: Sync {
    /// The run has `missing` sets to compute and `retried` stored ones to try again, out of the
    /// `total` of its shard.
    fn begin(&self, _missing: u64, _retried: u64, _total: u64) {}
    fn advance(&self, _sets: u64) {}
    /// A long run has timed a sample of what it has left.
    fn foresee(&self, _estimate: &Estimate) {}
    fn warn(&self, message: &str);
}

/// Where the threads' time went.
#[derive(Debug, Clone, Copy, Default)]
pub struct Timings {
    pub generating: Duration,
    pub deciding: Duration,
    pub storing: Duration,
}

/// How a run ended.
pub struct Finished {
    pub timings: Timings,
    /// Whether the folder now holds all of the plan, the other shards too.
    pub complete: bool,
}

/// Runs one shard of a plan into a folder.
pub fn run(
    plan: &Plan,
    path: &Path,
    settings: &Settings<'_>,
    monitor: &dyn Monitor,
) -> Result<Finished> {
    Evaluator::new(&plan.config, &plan.contents.measures, settings.kernel)?;
    let (
        folder,
        &Settings {
            workers,
            shard,
            kernel,
            ..
        },
    ) = (Folder::new(path), settings);
    let claim = folder.claim(&plan.config, shard)?;
    claim
        .warnings
        .iter()
        .cloned()
        .chain(changes(&plan.config, &claim, path))
        .for_each(|message| monitor.warn(&message));
    let plan = &plan.with_point_ids(claim.config.point_ids);
    let columns = claim
        .config
        .measures()
        .into_iter()
        .map(|measure| (measure.clone(), claim.config.basis(&measure)))
        .collect();
    let run = Run {
        plan,
        folder,
        settings,
        monitor,
        columns,
        failed: AtomicBool::new(false),
        pace: OnceLock::new(),
        timings: Mutex::default(),
    };
    let (contents, mut passes) = (&plan.contents, 0..PASSES);
    // The last pass finds nothing left to do.
    loop {
        let complete = run.folder.with_inventory(contents, workers, |inventory| {
            run.folder
                .set_aside(&inventory)?
                .iter()
                .for_each(|message| monitor.warn(message));
            let units = WorkUnit::all(plan, &inventory, shard, workers.count());
            if passes.start == 0 {
                inventory
                    .retracted(contents)
                    .iter()
                    .for_each(|retracted| monitor.warn(&retracted.notice()));
                let sets = open_sets(&units, plan, kernel, workers)?;
                let remaining = Remaining::of(&units, &sets, plan);
                run.pace.get_or_init(|| Pace::new(remaining.sets()));
                monitor.begin(
                    remaining.missing,
                    remaining.retried,
                    (0..plan.points.len())
                        .map(|point| contents.slice(shard, point))
                        .map(|slice| slice.end - slice.start)
                        .sum(),
                );
            }
            if units.is_empty() {
                let complete = inventory.covers(contents, Shard::WHOLE);
                // The pieces of a larger campaign than this plan may still be needed as they are.
                if complete && plan.config.includes(&claim.config).is_ok() {
                    run.folder.tidy(contents, &inventory, workers)?;
                }
                return Ok(Some(complete));
            }
            passes.next().ok_or_else(|| {
                Error::Failure(format!(
                    "another run keeps changing {}; wait for it, and run this again",
                    path.display()
                ))
            })?;
            run.failed.store(false, Ordering::Relaxed);
            let write_buffer = WriteBuffer::new(plan, &run.folder);
            if let Some(pace) = run.pace.get().filter(|pace| pace.wants_an_estimate()) {
                pace.note_estimate();
                return run.estimate(&units, &write_buffer).map(|()| None);
            }
            let computed = workers.map(&Vec::from_iter(&units), |&unit| {
                run.compute(unit, &write_buffer)
                    .inspect_err(|_| run.failed.store(true, Ordering::Relaxed))
            });
            let released = write_buffer.release(Askers::All);
            computed.and(released).map(|()| None)
        });
        // The signal that stops a run may reach the workers of a user's test too.
        if settings.stop.load(Ordering::Relaxed) {
            return Err(Error::Interrupted);
        }
        if let Some(complete) = complete? {
            return Ok(Finished {
                timings: run
                    .timings
                    .into_inner()
                    .unwrap_or_else(PoisonError::into_inner),
                complete,
            });
        }
    }
}

/// What the user should know of how a config differs from what its folder held.
fn changes(config: &Config, claim: &Admission, path: &Path) -> Vec<String> {
    let (Some(before), path) = (&claim.before, path.display()) else {
        return Vec::new();
    };
    let larger = config.includes(&claim.config).is_err().then(|| {
        format!("{path} holds a larger campaign than this config; all of it is kept and reported")
    });
    let methods = (before.methods < config.methods).then(|| {
        format!(
            "{path} has verdicts from version {} of the methods. Those that are decided and not \
             retracted are kept, and the `unknown` sets are retried with the newer version {}",
            before.methods, config.methods
        )
    });
    let budget = (before.budget != config.budget).then(|| {
        format!("the budget is larger than that of {path}, so its `unknown` sets are retried")
    });
    let changed = config.changed_tests(before).map(|name| {
        let noun = config.test(name).map_or("scheduler", |_| "test");
        format!(
            "the {noun} `{name}` has changed, so its stored verdicts are computed again. Those of \
             the other tests are kept"
        )
    });
    let outdated = before
        .codes()
        .filter(|test| config.outdates(&test.name, before));
    let outdated = outdated.map(|test| {
        format!(
            "the verdicts of `{}` are from before that change, and no longer count. Run it too, or \
             take it out with `ganglab drop`",
            test.name
        )
    });
    larger
        .into_iter()
        .chain(methods)
        .chain(budget)
        .chain(changed)
        .chain(outdated)
        .collect()
}

struct Run<'a> {
    plan: &'a Plan,
    folder: Folder,
    settings: &'a Settings<'a>,
    monitor: &'a dyn Monitor,
    /// The measures of the folder, which may be more than those of the plan.
    columns: Vec<(Measure, Basis)>,
    failed: AtomicBool,
    /// From the first pass on.
    pace: OnceLock<Pace>,
    timings: Mutex<Timings>,
}

impl Run<'_> {
    fn stopping(&self) -> bool {
        self.settings.stop.load(Ordering::Relaxed)
            || self.failed.load(Ordering::Relaxed)
            || self.pace.get().is_some_and(Pace::wants_an_estimate)
    }

    fn advance(&self, sets: u64) {
        self.monitor.advance(sets);
        if let Some(pace) = self.pace.get() {
            pace.advance(sets);
        }
    }

    fn save(&self, failure: TestFailure) -> Error {
        save_failure_in(failure, &self.folder.path.join("failures"))
    }

    /// Times a sample of some units, and stores its results as any others.
    fn estimate(&self, units: &[WorkUnit<'_>], write_buffer: &WriteBuffer<'_>) -> Result<()> {
        let began = Instant::now();
        let estimator = Estimator {
            plan: self.plan,
            settings: self.settings,
            columns: &self.columns,
            save: &|failure| self.save(failure),
        };
        let (estimate, samples) = estimator.sample(units)?;
        // This confirms the verdicts of users' commands.
        write_buffer.release(Askers::All)?;
        for sample in samples {
            write_buffer.store(sample.unit, &sample.open.piece)?;
        }
        self.advance(estimate.sampled);
        self.monitor.foresee(&estimate);
        let mut all = self.timings.lock().unwrap_or_else(PoisonError::into_inner);
        all.deciding += began.elapsed() * self.settings.workers.count() as u32;
        Ok(())
    }

    fn compute<'u>(&self, unit: &'u WorkUnit<'u>, write_buffer: &WriteBuffer<'u>) -> Result<()> {
        if self.stopping() {
            return Ok(());
        }
        let (began, mut timings) = (Instant::now(), Timings::default());
        let mut open = unit.open(self.plan, &self.columns, self.settings.kernel)?;
        // What is finished is stored even if the next set fails.
        let outcome = self.fill(unit, &mut open, write_buffer, &mut timings);
        Self::store(unit, &open.piece, write_buffer, &mut timings)?;
        let mut all = self.timings.lock().unwrap_or_else(PoisonError::into_inner);
        all.deciding += began
            .elapsed()
            .saturating_sub(timings.generating + timings.storing);
        all.generating += timings.generating;
        all.storing += timings.storing;
        outcome
    }

    fn store<'u>(
        unit: &'u WorkUnit<'u>,
        piece: &Piece,
        write_buffer: &WriteBuffer<'u>,
        timings: &mut Timings,
    ) -> Result<()> {
        let started = Instant::now();
        if !piece.loads.is_empty() {
            write_buffer.keep(unit, piece)?;
        }
        timings.storing += started.elapsed();
        Ok(())
    }

    fn fill<'u>(
        &self,
        unit: &'u WorkUnit<'u>,
        open: &mut OpenUnit<'_>,
        write_buffer: &WriteBuffer<'u>,
        timings: &mut Timings,
    ) -> Result<()> {
        let (point, mut size) = (&self.plan.points[unit.point], open.evaluator.first_batch());
        let mut indices = std::mem::take(&mut open.indices).into_iter();
        let (mut saved, mut told, mut untold) = (Instant::now(), Instant::now(), 0);
        while indices.len() > 0 && !self.stopping() {
            let started = Instant::now();
            let batch = open.evaluator.batch(point, size, &mut indices)?;
            timings.generating += started.elapsed();
            let screened = open
                .evaluator
                .screen(&batch)
                .map_err(|failure| self.save(failure))?;
            size = if started.elapsed() < BATCH_TIME {
                BATCH.min(4 * size)
            } else {
                size
            };
            for position in 0..batch.len() {
                open.finish(point, &batch, &screened, position, drop);
                open.evaluator
                    .check_schedulers()
                    .map_err(|failure| self.save(failure))?;
                untold += 1;
                if told.elapsed() > TELL_EVERY {
                    self.advance(std::mem::take(&mut untold));
                    if saved.elapsed() > SAVE_EVERY {
                        Self::store(unit, &open.piece, write_buffer, timings)?;
                        saved = Instant::now();
                    }
                    if self.stopping() {
                        break;
                    }
                    told = Instant::now();
                }
            }
        }
        self.advance(untold);
        Ok(())
    }
}
