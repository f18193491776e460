//! `generate`: the task sets of a campaign.

use std::path::PathBuf;

use clap::Args;

use super::options::Threads;
use super::output::{print, warn};
use crate::campaign::{Config, Plan, Realised};
use crate::decide::Catalogue;
use crate::error::Result;
use crate::files::Csv;
use crate::model::Unit;

/// The sets that one thread makes at a time.
const BATCH: u64 = 256;

/// Print the task sets of a campaign as a task-set file
#[derive(Args)]
#[command(
    after_help = "Sets are numbered from 0, point by point in the order of curves.csv. `point` \
                  and `index` join with `export`.\n\nExample:\n  ganglab generate campaign.toml | \
                  ganglab check - --format csv"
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
        let plan = Plan::new(Config::load(&self.config, None, catalogue)?, &workers)?;
        plan.config.warning.iter().for_each(warn);
        let columns = plan.task_columns();
        print(columns.header(&["point", "index"]).finish())?;
        let sets = plan.config.sets;
        let mut realised = vec![Realised::default(); plan.points.len()];
        let mut starts = (0..plan.points.len())
            .flat_map(|point| {
                (0..sets)
                    .step_by(BATCH as usize)
                    .map(move |start| (point, start))
            })
            .peekable();
        while starts.peek().is_some() {
            let round: Vec<(usize, u64)> = starts.by_ref().take(8 * workers.count()).collect();
            let batches = workers.map(&round, |&(position, start)| {
                let (mut csv, mut realised, point) =
                    (Csv::new(), Realised::default(), &plan.points[position]);
                for index in start..sets.min(start + BATCH) {
                    let generated = point.generate(index)?;
                    columns.rows(
                        &mut csv,
                        position as u64 * sets + index,
                        &generated.set,
                        Unit::TICKS,
                        &[&point.id, &index],
                    );
                    realised.count(generated.set.load(), generated.redraws > 0);
                }
                Ok((csv.finish(), realised))
            })?;
            for ((point, _), (csv, part)) in round.into_iter().zip(batches) {
                realised[point].add(part);
                print(csv)?;
            }
        }
        plan.bias_warnings(&realised).iter().for_each(warn);
        Ok(())
    }
}
