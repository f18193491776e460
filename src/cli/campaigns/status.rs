//! `status`: what a result folder holds, without writing to it.

use std::path::PathBuf;

use clap::Args;

use ganglab_campaign::{FolderExt, Plan};
use ganglab_model::error::Result;
use ganglab_store::{Folder, Retracted};

use crate::options::Threads;
use crate::terminal::output::{print, warn};

/// Say how many sets a result folder stores, and warn if some of its results are retracted
#[derive(Args)]
#[command(after_help = "It writes nothing.\n\nExample:\n  ganglab status results/big")]
pub(crate) struct Status {
    /// The result folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    #[command(flatten)]
    threads: Threads,
}

impl Status {
    pub fn run(self) -> Result<()> {
        let folder = Folder::new(&self.folder);
        let workers = self.threads.start()?;
        let plan = Plan::new(folder.need_config()?, &workers)?;
        let inventory = folder.scan(&plan.contents, &workers)?;
        let retracted = match inventory.sets() {
            // Where only the tables were kept, the config says which methods gave them.
            0 => Retracted::among(&plan.contents.measures, |&(_, basis)| vec![basis]),
            _ => inventory.retracted(&plan.contents),
        };
        retracted
            .iter()
            .for_each(|retracted| warn(retracted.warning()));
        print(format!(
            "{} of {} sets are stored.\n",
            inventory.sets(),
            plan.total_sets()
        ))
    }
}
