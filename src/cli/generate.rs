//! `generate`: the task sets of a campaign.

use std::path::PathBuf;

use clap::Args;

use super::options::Threads;
use super::output::{print, warn};
use crate::campaign::{Config, Plan};
use crate::decide::Catalogue;
use crate::error::Result;
use crate::files::{task_rows, Csv, TASK_HEADER};
use crate::model::Unit;

/// The sets that one thread makes at a time.
const BATCH: u64 = 256;

/// Print the task sets of a campaign as a task-set file
#[derive(Args)]
#[command(
    after_help = "Sets are numbered from 0, point by point in the order of curves.csv.\n\nExample:\n  ganglab generate campaign.toml | ganglab check - --format csv"
)]
pub(super) struct Generate {
    /// The campaign's config. `-` reads standard input
    config: PathBuf,
    #[command(flatten)]
    threads: Threads,
}

impl Generate {
    pub fn run(self, catalogue: &Catalogue) -> Result<()> {
        let workers = self.threads.start()?;
        let plan = Plan::new(Config::load(&self.config, catalogue)?, &workers)?;
        plan.skipped.iter().for_each(|point| warn(format!("left out, since it cannot be generated: {point}")));
        print(Csv::with_header(TASK_HEADER).finish())?;
        let (total, sets, mut redrawn) = (plan.total_sets(), plan.config.sets, 0);
        let mut starts = (0..total).step_by(BATCH as usize).peekable();
        while starts.peek().is_some() {
            let round: Vec<u64> = starts.by_ref().take(8 * workers.count()).collect();
            let batches = workers.map(&round, |&start| {
                let (mut csv, mut redrawn) = (Csv::new(), 0);
                for number in start..total.min(start + BATCH) {
                    let generated = plan.points[(number / sets) as usize].generate(number % sets)?;
                    task_rows(&mut csv, number, &generated.set, Unit::TICKS);
                    redrawn += u64::from(generated.redraws > 0);
                }
                Ok((csv.finish(), redrawn))
            })?;
            redrawn += batches.iter().map(|batch| batch.1).sum::<u64>();
            batches.into_iter().try_for_each(|batch| print(batch.0))?;
        }
        if redrawn > 0 {
            warn(format!("redrawn widths: {redrawn} of {total} sets drew widths too narrow for their load and drew again, which favours wider tasks"));
        }
        Ok(())
    }
}
