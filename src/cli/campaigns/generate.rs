//! `generate`: the task sets of a campaign.

use std::fmt::Display;
use std::path::PathBuf;

use clap::Args;

use ganglab_campaign::{Config, Plan, Point, Realised};
use ganglab_files::{Csv, TaskColumns};
use ganglab_generate::Generated;
use ganglab_model::error::Result;
use ganglab_model::Unit;
use ganglab_plugins::Catalogue;
use ganglab_store::Record;

use crate::options::Threads;
use crate::terminal::output::{print, warn};

/// The sets that one thread makes at a time.
const BATCH: u64 = 256;

/// Print the task sets of a campaign as a task-set file
#[derive(Args)]
#[command(
    after_help = "Sets are numbered from 0, point by point in the order of curves.csv. `point` \
                  and `index` join with `export`.\n\nExample:\n  ganglab generate campaign.toml | \
                  ganglab check - --format csv"
)]
pub(crate) struct Generate {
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
        let mut realised = vec![Realised::default(); plan.points.len()];
        let mut starts = (plan.points.iter().enumerate())
            .flat_map(|(position, point)| {
                let starts = (0..point.sets).step_by(BATCH as usize);
                starts.map(move |start| (position, start))
            })
            .peekable();
        while starts.peek().is_some() {
            let round: Vec<(usize, u64)> = starts.by_ref().take(8 * workers.count()).collect();
            let batches = workers.map(&round, |&(position, start)| {
                batch(&plan.points[position], position, start, &columns)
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

/// The rows of a batch of the point at this position. The sets of a source keep their ids.
fn batch(
    point: &Point,
    position: usize,
    start: u64,
    columns: &TaskColumns,
) -> Result<(Vec<u8>, Realised)> {
    let mut csv = Csv::default();
    let mut realised = Realised::default();
    let mut reader = point.reader();
    for index in start..point.sets.min(start + BATCH) {
        let labels: [&dyn Display; 2] = [&point.id, &index];
        if point.generator().is_some() {
            let Generated { set, redraws } = reader.generate(index)?;
            let id = position as u64 * point.sets + index;
            columns.rows(&mut csv, id, &set, Unit::TICKS, &labels);
            realised.count(set.load(), redraws > 0);
        } else {
            let Record { id, set, unit } = reader.record(index)?;
            columns.rows(&mut csv, id, &set, unit, &labels);
        }
    }
    Ok((csv.finish(), realised))
}
