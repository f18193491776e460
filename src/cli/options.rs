//! The arguments that several commands share.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::output::warn;
use crate::decide::Options;
use crate::error::Result;
use crate::exact::Kernel;
use crate::files::{read_sets, DecimalMark, Hints, Sets, Text};
use crate::model::{Budget, MAX_PROCESSORS};
use crate::parallel::Workers;

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    /// For a person to read
    Text,
    Csv,
    /// One object per line
    Json,
}

#[derive(Args)]
pub(super) struct Input {
    /// Task sets or job sets: CSV, SimSo or SchedCAT XML, or nptest jobs. `-` reads standard input
    pub file: PathBuf,
    /// The number of processors, which overrides an `m` column
    #[arg(short = 'm', long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(MAX_PROCESSORS)))]
    processors: Option<u32>,
    /// The decimal mark, `point` or `comma`, for a file in which a number such as 1,000 is ambiguous
    #[arg(long, value_name = "MARK")]
    decimal: Option<DecimalMark>,
}

impl Input {
    pub fn read(&self) -> Result<Sets> {
        let mut warnings = Vec::new();
        let sets = read_sets(
            &Text::read(&self.file)?,
            Hints { processors: self.processors, decimal: self.decimal },
            &mut warnings,
        );
        warnings.iter().for_each(warn);
        sets
    }
}

#[derive(Args)]
pub(super) struct Threads {
    /// The number of threads [default: one per CPU that the process may use]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
}

impl Threads {
    /// Call it while the process has only one thread, since it changes the environment.
    pub fn start(&self) -> Result<Workers> {
        if let Some(threads) = self.threads.filter(|&threads| threads > 0) {
            std::env::set_var("POLARS_MAX_THREADS", threads.to_string());
        }
        Workers::new(self.threads)
    }
}

#[derive(Args)]
pub(super) struct KernelChoice {
    /// The vector kernel: `auto`, `avx512`, `avx2` or `portable`. Verdicts are the same on all
    #[arg(long, env = "GANGLAB_KERNEL", default_value = "auto", value_name = "NAME")]
    pub kernel: Kernel,
}

#[derive(Args)]
#[command(next_help_heading = "Budget for each set and test; beyond it the verdict is `unknown`")]
pub(super) struct Budgets {
    /// Jobs of one schedule
    #[arg(long, value_name = "N", default_value_t = Budget::default().jobs)]
    budget_jobs: u64,
    /// Scenarios of the search for a miss under plain gang
    #[arg(long, value_name = "N", default_value_t = Budget::default().scenarios)]
    budget_scenarios: u64,
    /// States of the split envelope, and of the exploration, under plain gang
    #[arg(long, value_name = "N", default_value_t = Budget::default().states)]
    budget_states: u64,
}

impl Budgets {
    pub fn options(&self, kernel: &KernelChoice) -> Options {
        let budget = Budget { jobs: self.budget_jobs, scenarios: self.budget_scenarios, states: self.budget_states };
        Options { budget, kernel: kernel.kernel }
    }
}

/// Runs `work` on batches of `items` in parallel, and gives the results to `sink` in order as they come.
pub(super) fn in_batches<T: Sync, R: Send>(
    items: &[T],
    largest: usize,
    workers: &Workers,
    work: impl Fn(&[T]) -> Result<R> + Sync,
    mut sink: impl FnMut(R) -> Result<()>,
) -> Result<()> {
    let parts = if workers.count() == 1 { 1 } else { 4 * workers.count() };
    let batches: Vec<&[T]> = items.chunks(items.len().div_ceil(parts).clamp(1, largest)).collect();
    batches
        .chunks(if parts == 1 { 1 } else { 4 * parts })
        .try_for_each(|round| workers.map(round, |batch| work(batch))?.into_iter().try_for_each(&mut sink))
}
