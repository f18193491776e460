//! This crate runs *campaigns*. A campaign is an experiment that a config file describes: which
//! task sets to generate or read, and which tests to run on them. A *point* is one combination of
//! its parameters, such as a load and a number of tasks.
//!
//! - `config` reads the file, and `plan` lists its points.
//! - `admission` decides whether a config may add to an existing result folder.
//! - `runner` computes the results that the folder lacks. It hands each `unit` of work to
//!   `evaluator`, and stores the results through `write_buffer`.
//! - `estimate` predicts how long a run will take, by timing a `sample` of it.
//! - `merge` joins the folders of runs on several machines.

mod admission;
mod bias;
mod config;
mod estimate;
mod evaluator;
mod failure;
mod hyperperiods;
mod merge;
mod pace;
mod plan;
mod point;
mod runner;
mod sample;
mod settings;
mod timing;
mod unit;
mod write_buffer;

use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::Arc;

use ganglab_exact::Kernel;
use ganglab_model::error::Result;
use ganglab_plugins::{Catalogue, CustomTest};
use ganglab_simulate::user::CustomScheduler;
use ganglab_store::Shard;
use ganglab_system::parallel::Workers;

pub use admission::FolderExt;
pub use bias::{Realised, BILLION};
pub use config::{
    Along, Bands, Config, FigureSpec, Label, LineStyle, Look, Quantity, ShowUnknown, Statistic,
    Value,
};
pub use estimate::{estimate, Estimate};
pub use failure::{save_failure, save_failure_in};
pub use merge::merge;
pub use plan::{sets_per_point, Plan};
pub use point::Point;
pub use runner::{run, Finished, Monitor, Timings};
pub use settings::Settings;

/// A campaign config, with any tests of your own that it names. Once it has run, `report` turns its
/// folder into tables and figures.
///
/// ```no_run
/// # mod ganglab { pub use {ganglab_campaign::Campaign, ganglab_model::error::Error}; }
/// ganglab::Campaign::new("configs/quick.toml").run("results/quick")?;
/// # Ok::<(), ganglab::Error>(())
/// ```
pub struct Campaign {
    config: std::path::PathBuf,
    tests: Vec<Arc<dyn CustomTest>>,
    schedulers: Vec<Arc<dyn CustomScheduler>>,
    threads: Option<usize>,
}

impl Campaign {
    /// The campaign of this config file, which is read when it runs.
    pub fn new(config: impl AsRef<Path>) -> Self {
        Self {
            config: config.as_ref().to_owned(),
            tests: Vec::new(),
            schedulers: Vec::new(),
            threads: None,
        }
    }

    /// Lets the config's `tests` name this test.
    pub fn with_test(mut self, test: impl CustomTest + 'static) -> Self {
        self.tests.push(Arc::new(test));
        self
    }

    /// Lets the config's tests name this scheduler, as in `edzl/edf`.
    pub fn with_scheduler(mut self, scheduler: impl CustomScheduler + 'static) -> Self {
        self.schedulers.push(Arc::new(scheduler));
        self
    }

    /// Uses this many threads instead of one per CPU.
    pub fn with_threads(self, threads: usize) -> Self {
        Self {
            threads: Some(threads),
            ..self
        }
    }

    /// Computes and stores in `folder` whatever it does not hold yet. Warnings go to standard
    /// error.
    pub fn run(&self, folder: impl AsRef<Path>) -> Result<()> {
        struct Quiet;
        impl Monitor for Quiet {
            fn warn(&self, message: &str) {
                eprintln!("warning: {message}");
            }
        }
        let catalogue = Catalogue::new(self.tests.clone(), &self.schedulers)?;
        let workers = Workers::new(self.threads)?;
        let out = |_: &str| Some(folder.as_ref().to_owned());
        let config = Config::load_for(&self.config, None, &catalogue, &out)?;
        let plan = Plan::new(config.for_running(folder.as_ref())?, &workers)?;
        [plan.early_warnings(), plan.source_warnings()]
            .concat()
            .iter()
            .for_each(|warning| Quiet.warn(warning));
        let stop = AtomicBool::new(false);
        let settings = Settings {
            workers: &workers,
            kernel: Kernel::best(),
            shard: Shard::WHOLE,
            stop: &stop,
        };
        run(&plan, folder.as_ref(), &settings, &Quiet).map(drop)
    }
}
