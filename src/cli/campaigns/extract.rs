//! `extract`: from a stored row back to its task set.

use std::path::PathBuf;

use clap::Args;

use ganglab_campaign::{FolderExt, Plan};
use ganglab_model::error::{Error, Result};
use ganglab_store::{Folder, Record};
use ganglab_system::parallel::Workers;

use crate::terminal::output::print;

/// Print the task set of a stored row, for `check`, `simulate` or `mine`
#[derive(Args)]
#[command(
    after_help = "Example:\n  ganglab extract results/big p3f0c9a17d2b4e658 41 | ganglab check - \
                  --test gang/dm"
)]
pub(crate) struct Extract {
    /// The result folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The row's `point`, as in sets/*.parquet or the output of `diff`
    point: String,
    /// The row's `index`, or several
    #[arg(required = true)]
    index: Vec<u64>,
}

impl Extract {
    pub fn run(self) -> Result<()> {
        let plan = Plan::new(
            Folder::new(&self.folder).need_config()?,
            &Workers::new(None)?,
        )?;
        let point = plan
            .points
            .iter()
            .find(|point| {
                point.id == self.point
                    || plan.config.id_of(&point.place, plan.config.budget) == self.point
            })
            .ok_or_else(|| {
                let (example, folder) = (&plan.points[0], self.folder.display());
                Error::Input(format!(
                    "{folder} has no point `{}`; its first is {} ({})",
                    self.point,
                    example.id,
                    plan.describe(example, &[])
                ))
            })?;
        let columns = plan.task_columns();
        let mut csv = columns.header(&[]);
        let mut reader = point.reader();
        for &index in &self.index {
            if index >= point.sets {
                return Err(Error::Input(format!(
                    "there is no index {index}; the point has the sets 0 to {}",
                    point.sets - 1
                )));
            }
            let Record { id, set, unit } = reader.record(index)?;
            columns.rows(&mut csv, id, &set, unit, &[]);
        }
        print(csv.finish())
    }
}
