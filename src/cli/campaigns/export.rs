//! `export`: a result folder as one table.

use std::ops::Range;
use std::path::PathBuf;

use clap::Args;

use ganglab_campaign::{FolderExt, Plan};
use ganglab_model::error::{Error, Result};
use ganglab_store::{export, Folder, SetIds, Shard, TableFormat};

use crate::options::Threads;
use crate::terminal::output::{note, plural, warn};

/// Write one complete row for each stored set, as CSV or Parquet
#[derive(Args)]
#[command(
    after_help = "A result that is still missing is null. `point` and `index` join with the \
                  output of `generate`.\n\nExample:\n  ganglab export results/big --out \
                  big.parquet"
)]
pub(crate) struct Export {
    /// The result folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The file to write, which ends in .csv or .parquet. Only an earlier export is replaced
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    #[command(flatten)]
    threads: Threads,
}

impl Export {
    pub fn run(self) -> Result<()> {
        let out = self.out.display();
        let format = match self
            .out
            .extension()
            .map(|ending| ending.to_string_lossy().to_lowercase())
            .as_deref()
        {
            Some("csv") => TableFormat::Csv,
            Some("parquet") => TableFormat::Parquet,
            _ => {
                return Err(Error::Input(format!(
                    "--out {out} must end in .csv or .parquet"
                )))
            }
        };
        if !format.may_replace(&self.out) {
            return Err(Error::Input(format!(
                "{out} exists and is no export of ganglab's, so it is left alone; choose another \
                 name"
            )));
        }
        let (folder, workers) = (Folder::new(&self.folder), self.threads.start()?);
        let plan = Plan::new(folder.need_config()?, &workers)?;
        let own_ids = |point: usize, indices: Range<u64>| {
            let mut reader = plan.points[point].reader();
            indices.map(|index| Ok(reader.record(index)?.id)).collect()
        };
        let ids = plan.config.source.as_ref().map(|_| &own_ids as &SetIds<'_>);
        let (rows, inventory) = folder.with_inventory(&plan.contents, &workers, |inventory| {
            Ok((
                export(&plan.contents, &inventory, ids, format, &self.out)?,
                inventory,
            ))
        })?;
        inventory.damaged.iter().for_each(|(path, cause)| {
            warn(format!(
                "{} is damaged and is left out: {cause}",
                path.display()
            ))
        });
        inventory
            .retracted(&plan.contents)
            .iter()
            .for_each(|retracted| warn(retracted.warning()));
        if !inventory.covers(&plan.contents, Shard::WHOLE) {
            warn(format!(
                "the campaign is partial: {rows} of {} sets have a row, and what they lack is null",
                plan.total_sets()
            ));
        }
        note(format!("Wrote {} to {out}", plural(rows, "row")));
        Ok(())
    }
}
