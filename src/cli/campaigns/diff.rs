//! `diff`: the stored sets that one test accepts and another does not.

use std::path::PathBuf;

use clap::Args;

use ganglab_campaign::{FolderExt, Plan};
use ganglab_decide::Family;
use ganglab_files::Csv;
use ganglab_model::error::{unknown, Error, Result};
use ganglab_model::Verdict;
use ganglab_plugins::NamedTest;
use ganglab_store::{key_column, Cell, Folder, Record, Shard};
use ganglab_system::parallel::Workers;

use crate::terminal::output::{print, warn};

/// List the stored sets that test A accepts and test B rejects, as CSV
#[derive(Args)]
#[command(after_help = "A sufficient test rejects every set that it does not \
                        prove.\n\nExamples:\n  ganglab diff results/big idling/dm limited/dm\n  \
                        ganglab diff results/big idling/dm gang/dm --sets | ganglab mine - \
                        --test gang/dm")]
pub(crate) struct Diff {
    /// The result folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The test that accepts
    #[arg(value_name = "A")]
    accepts: String,
    /// The test that rejects
    #[arg(value_name = "B")]
    rejects: String,
    /// Print the sets themselves, as a task-set file
    #[arg(long)]
    sets: bool,
    /// Also list the sets on which an exact B is `unknown`
    #[arg(long)]
    unknown: bool,
}

impl Diff {
    pub fn run(self) -> Result<()> {
        let (folder, workers) = (Folder::new(&self.folder), Workers::new(None)?);
        let plan = Plan::new(folder.need_config()?, &workers)?;
        let find = |name: &String| {
            let name = NamedTest::name_of(name);
            let names: Vec<&str> = plan
                .config
                .tests
                .iter()
                .map(|test| test.name.as_str())
                .collect();
            plan.config
                .tests
                .iter()
                .find(|test| test.name == name)
                .ok_or_else(|| Error::Input(unknown("test of this campaign", &name, &names)))
        };
        let (a, b) = (find(&self.accepts)?, find(&self.rejects)?);
        let rejected = |verdict| {
            verdict == Verdict::Unschedulable
                || (verdict == Verdict::Unknown && (self.unknown || b.family == Family::Sufficient))
        };
        let (inventory, axes, measures) = (
            folder.scan(&plan.contents, &workers)?,
            plan.shown_axes(),
            &plan.contents.measures,
        );
        inventory
            .retracted(&plan.contents)
            .iter()
            .for_each(|retracted| warn(retracted.warning()));
        if !inventory.covers(&plan.contents, Shard::WHOLE) {
            warn("the campaign is partial, so this list is too");
        }
        let (first, last) = (["point", "index"], ["realised_load", &a.name, &b.name]);
        let is_taken = |key: &str| first.contains(&key) || last.contains(&key);
        let mut header = Vec::from(first.map(String::from));
        header.extend(
            axes.iter()
                .map(|&axis| key_column(plan.key(axis), is_taken)),
        );
        header.extend(last.map(String::from));
        let columns = plan.task_columns();
        let first_line = if self.sets {
            columns.header(&[])
        } else {
            Csv::with_header(header)
        };
        print(first_line.finish())?;
        for (point, listed) in plan
            .points
            .iter()
            .zip(&inventory.pieces)
            .flat_map(|(point, pieces)| pieces.iter().map(move |piece| (point, piece)))
        {
            let (piece, mut csv) = (listed.read_counted(measures)?, Csv::default());
            let mut reader = point.reader();
            for (row, index) in piece.range().enumerate() {
                let [first, second] = [a, b].map(|test| piece.columns[&test.name].cells[row]);
                let first = first
                    .filter(|cell| cell.is_accepted())
                    .and_then(Cell::verdict);
                let second = second.and_then(Cell::verdict).filter(|&own| rejected(own));
                let Some((first, second)) = first.zip(second) else {
                    continue;
                };
                if self.sets {
                    let Record { id, set, unit } = reader.record(index)?;
                    columns.rows(&mut csv, id, &set, unit, &[]);
                } else {
                    csv.cell(&point.id)
                        .cell(index)
                        .cells(axes.iter().map(|&axis| point.place.values[axis].cell()));
                    csv.cell(format_args!("{:.6}", piece.loads[row]))
                        .cells([first, second])
                        .end_row();
                }
            }
            print(csv.finish())?;
        }
        Ok(())
    }
}
