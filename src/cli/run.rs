//! `run`: a campaign, through to its report.

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;
use indicatif::{DecimalBytes, HumanDuration};

use super::options::{KernelChoice, Threads};
use super::output::{note, plural, print, warn};
use super::progress::Progress;
use super::{interrupt, report};
use crate::campaign::{self, estimate, Config, Finished, Plan, Realised, Settings, Timings};
use crate::decide::Catalogue;
use crate::error::Result;
use crate::files::{file_stem, is_plain_name};
use crate::report::shell_word;
use crate::store::{Folder, Shard};

/// Run a campaign and write its report. Run it again to resume or to grow it
#[derive(Args)]
#[command(
    after_help = "Examples:\n  ganglab run campaign.toml\n  ganglab run campaign.toml --out \
                  results/big --shard 3/16"
)]
pub(super) struct Run {
    /// The campaign's config; `ganglab init` writes one. `-` reads standard input
    config: PathBuf,
    /// The result folder [default: results/NAME, after the config's file]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Compute only part I of N, counted from 0. Shards may share a folder; `report` joins them
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Print the points and sets, with the time and disk estimated from a sample, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// The folder at which the paths of the config start [default: the config's own]
    #[arg(long, value_name = "DIR")]
    relative_to: Option<PathBuf>,
    /// At the end, print where the time went, as JSON on standard error
    #[arg(long)]
    timings: bool,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    kernel: KernelChoice,
}

impl Run {
    pub fn run(self, catalogue: &Catalogue) -> Result<()> {
        let workers = self.threads.start()?;
        let config = Config::load(&self.config, self.relative_to.as_deref(), catalogue)?;
        let out = self
            .out
            .clone()
            .unwrap_or_else(|| default_folder(&config.name));
        let plan = Plan::new(config.for_running(&out)?, &workers)?;
        plan.early_warnings().iter().for_each(warn);
        let (shard, stop) = (self.shard.unwrap_or(Shard::WHOLE), interrupt::watch()?);
        let settings = Settings {
            workers: &workers,
            kernel: self.kernel.kernel,
            shard,
            stop: &stop,
        };
        if self.dry_run {
            return dry_run(&plan, &out, &settings);
        }
        let progress = Progress::new("sets");
        let finished = campaign::run(&plan, &out, &settings, &progress);
        progress.finish();
        let (
            Finished {
                timings:
                    Timings {
                        generating,
                        deciding,
                        storing,
                    },
                complete,
            },
            folder,
            started,
        ) = (finished?, Folder::new(&out), Instant::now());
        if !complete {
            return print(format!(
                "Shard {shard} is done. Once all are, write the report with:\n  ganglab report \
                 {}\n",
                shell_word(&out.to_string_lossy())
            ));
        }
        report::write_and_summarise(&folder, None, &workers)?;
        if self.timings {
            let [generating, deciding, storing, reporting] =
                [generating, deciding, storing, started.elapsed()].map(|time| time.as_secs_f64());
            note(serde_json::json!({
                "generating": generating,
                "deciding": deciding,
                "storing": storing,
                "reporting": reporting,
            }));
        }
        Ok(())
    }
}

/// `results/NAME`. A name that could lead elsewhere is reduced to letters and digits.
fn default_folder(name: &str) -> PathBuf {
    let plain = is_plain_name(name, cfg!(windows));
    Path::new("results").join(if plain {
        name.to_owned()
    } else {
        file_stem(name)
    })
}

fn dry_run(plan: &Plan, out: &Path, settings: &Settings<'_>) -> Result<()> {
    let realised = Realised::sample(plan, settings.workers)?;
    let sample = if realised[0].sets < plan.config.sets {
        format!(" (from the first {} sets of each point)", realised[0].sets)
    } else {
        String::new()
    };
    plan.bias_warnings(&realised)
        .iter()
        .for_each(|warning| warn(format!("{warning}{sample}")));
    let estimate = estimate(plan, out, settings)?;
    let shard = if settings.shard == Shard::WHOLE {
        String::new()
    } else {
        format!(" in shard {}", settings.shard)
    };
    let tests: Vec<String> = plan
        .config
        .measures()
        .iter()
        .map(|measure| measure.column())
        .collect();
    let seconds = estimate.time.as_secs_f64();
    let time = if seconds < 90.0 {
        format!("{seconds:.1} seconds")
    } else {
        HumanDuration(estimate.time).to_string()
    };
    print(format!(
        "points      {}\nsets        {} ({} per point)\ntests       {}\nto compute  \
         {}{shard}\ntime        about {time} on {}, from a sample of {} sets\ndisk        about \
         {} in {}, before the report\n",
        plan.points.len(),
        plan.total_sets(),
        plan.config.sets,
        tests.join(", "),
        plural(estimate.missing, "set")
            + &if estimate.retried > 0 {
                format!(", and {} to retry", estimate.retried)
            } else {
                String::new()
            },
        plural(settings.workers.count(), "thread"),
        estimate.sampled,
        DecimalBytes(estimate.bytes),
        out.display()
    ))
}
