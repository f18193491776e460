//! `audit`: attacks the claim of a test.

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::{json, Value};

use super::namer::releases;
use super::options::{OwnTests, Threads};
use super::output::{note, plural, print, table, warn};
use super::progress::Progress;
use crate::campaign::{Config, Plan};
use crate::decide::{Askers, Catalogue, Commands, Launch, Options, Suite, Test};
use crate::error::{Error, Result};
use crate::files::{file_stem, printable, save_beside};
use crate::mine::{Asked, Audit, AuditError, AuditResult, Claim, Refutation, Size, SIZES};
use crate::model::{Feature, Features, Priority, Row, Task, Time, Unit};
use crate::report::{shell_word, Replay};
use crate::simulate::JobId;

/// A test that accepts fewer sets than this has hardly been attacked.
const FEW_ACCEPTED: u64 = 500;

/// Find the smallest task set that a test accepts and that can miss a deadline
#[derive(Args)]
#[command(
    after_help = "Examples:\n  ganglab audit my_tests.py:density --covers sporadic/edf --out \
                  found\n  ganglab audit rta-lp/dm --effort 10"
)]
pub(super) struct AuditCommand {
    /// The test: a built-in one, file.py:function, or one from the [custom] table of --config
    test: String,
    /// Its claim: whatever it accepts is schedulable under this exact test. A built-in test knows
    /// its own
    #[arg(long, value_name = "EXACT_TEST")]
    covers: Option<Test>,
    /// Also attack the sets that this campaign generates
    #[arg(long, value_name = "CONFIG")]
    config: Option<PathBuf>,
    /// The same seed gives the same result, on any number of threads
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Make this many times the usual attempts, such as 10, or 0.1 for a first look
    #[arg(long, value_name = "N", default_value_t = 1.0, value_parser = effort)]
    effort: f64,
    /// Save the task set, its jobs, a chart and the commands that replay it in this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Exit with status 1 if a counterexample is found
    #[arg(long)]
    fail_on_counterexample: bool,
    /// The form of the output
    #[arg(long, value_parser = ["text", "json"], default_value = "text")]
    format: String,
    #[command(flatten)]
    own: OwnTests,
    #[command(flatten)]
    threads: Threads,
}

fn effort(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|effort| (0.001..=1e6).contains(effort))
        .ok_or("it must be a number from 0.001 to 1000000")
}

impl AuditCommand {
    pub fn run(self, catalogue: &Catalogue) -> Result<()> {
        let (workers, claim) = (self.threads.start()?, self.claim(catalogue)?);
        if let Some(folder) = &self.out {
            std::fs::create_dir_all(folder).map_err(|error| Error::io("create", folder, error))?;
        }
        let plan = self
            .config
            .as_ref()
            .map(|config| Plan::new(Config::load(config, None, catalogue)?, &workers))
            .transpose()?;
        let features = plan
            .as_ref()
            .map_or(Features::NONE, |plan| plan.config.features());
        if features.has(Feature::Moldable) || features.has(Feature::Frames) {
            return Err(Error::Input(
                "an audit takes rigid tasks of one frame; leave `speedup` and `frames` out \
                 of its config"
                    .into(),
            ));
        }
        // The points take turns, in steps of a large prime, so that a few sets already spread over
        // all of them.
        let points = plan.as_ref().map_or(&[][..], |plan| &plan.points);
        let set = |position: u64| {
            let count = points.len() as u64;
            let point = &points[(position % count * 1_000_003 % count) as usize];
            // A counterexample releases every job on time, and `nothing_found` says so.
            Ok(point
                .generate(position / count % point.sets)?
                .set
                .without_jitter())
        };
        let audit = Audit {
            claim,
            seed: self.seed,
            effort: self.effort,
            given: plan.as_ref().map(|plan| (plan.total_sets(), &set as _)),
        };
        let progress = Progress::new("attempts");
        progress.start(audit.attempts());
        let done = progress.counter();
        let failures = self.out.clone().unwrap_or_else(std::env::temp_dir);
        let result = audit
            .run(&workers, &|| done(1))
            .map_err(|error| match error {
                AuditError::Test(failure) => failure.saved_in(&failures),
                AuditError::Other(error) => error,
            })?;
        let commands = Commands::among(&audit.claim.suite.tests);
        commands
            .confirm(Askers::All)
            .map_err(|failure| failure.saved_in(&failures))?;
        drop(progress);
        self.show(&audit.claim, &result)
    }

    fn claim(&self, catalogue: &Catalogue) -> Result<Claim> {
        let mut tests = self
            .own
            .find(&self.test, self.config.as_deref(), catalogue)?;
        if tests.len() > 1 {
            let names = Vec::from_iter(tests.iter().map(|test| test.name.as_str()));
            return Err(Error::Input(format!(
                "`{}` sweeps its arguments; audit one of {}",
                self.test,
                names.join(", ")
            )));
        }
        let test = tests.swap_remove(0);
        if let Some(claim) = test.own_claim.filter(|_| self.covers.is_none()) {
            return Err(Error::Input(format!(
                "an audit needs a claim under one fixed rule for priorities, and `{claim}` is \
                 none; a campaign checks such a claim on each of its sets"
            )));
        }
        let covers = self
            .covers
            .or(test.built_in().map_or(test.covers, Test::claim));
        let covers = covers.ok_or_else(|| {
            Error::Input(format!(
                "say what `{}` claims with --covers, such as --covers sporadic/dm",
                test.name
            ))
        })?;
        if let Some(sizing) = test.sizing.or(covers.sizing) {
            return Err(Error::Input(format!(
                "an audit takes rigid tasks, so `{sizing}` has nothing to choose; leave it out"
            )));
        }
        if test.searches_orders || covers.searches_orders() {
            return Err(Error::Input(
                "an audit needs one order, and `best` is a search for one; audit the test \
                 under `file`"
                    .into(),
            ));
        }
        if !covers.can_refute() {
            return Err(Error::Input(format!(
                "--covers needs an exact test or `optimal`, and `{covers}` never refutes a set"
            )));
        }
        if test
            .built_in()
            .into_iter()
            .chain([covers])
            .any(|test| test.priority() == Priority::GIVEN)
        {
            return Err(Error::Input(
                "an audit's sets have no priority column, so use the order `file` in place of \
                 `given`"
                    .into(),
            ));
        }
        Ok(Claim {
            suite: Suite::new(vec![test], Options::default())?,
            covers,
        })
    }

    fn show(&self, claim: &Claim, result: &AuditResult) -> Result<()> {
        let (name, Asked { sets, accepted, .. }) = (&claim.suite.tests[0].name, result.asked);
        let json = self.format == "json";
        if json {
            let object = json!({
                "test": name,
                "covers": claim.covers.to_string(),
                "sets_accepted": accepted,
                "counterexample": result.refutation.as_ref().map(as_json),
                "sets_tried": sets,
                "attempts": result.attempts,
                "seed": self.seed,
                "effort": self.effort,
            });
            print(format!("{object}\n"))?;
        }
        let Some(refutation) = &result.refutation else {
            let text = self.nothing_found(claim, result);
            if json {
                note(text)
            } else {
                print(text)?
            }
            if accepted < FEW_ACCEPTED.max(sets / 100) {
                warn(format!(
                    "{name} accepted hardly any set ({accepted} of {sets}), so this audit says \
                     next to nothing; try --config with sets that it accepts"
                ));
            }
            return Ok(());
        };
        let (replay, sentence) = (Replay::new(refutation, claim)?, sentence(claim, refutation));
        if !json {
            print(format!(
                "Counterexample: {sentence}\n\n{}\n{}",
                task_table(claim, refutation),
                replay.chart.terminal()
            ))?;
        }
        if let Some(folder) = &self.out {
            let stem = save_beside(folder, &file_stem(name), |stem| {
                replay.files(stem, &sentence, &self.check_arguments(claim))
            })?;
            note(format!(
                "Saved in {}; {stem}.txt there has the commands that replay it",
                folder.display()
            ));
        }
        if self.fail_on_counterexample {
            Err(Error::Failure(format!(
                "{name} does not cover {}",
                claim.covers
            )))
        } else {
            Ok(())
        }
    }

    /// The arguments with which `check` runs the test and its claim from any folder.
    fn check_arguments(&self, claim: &Claim) -> String {
        let whole = |path: &Path| {
            std::path::absolute(path)
                .unwrap_or(path.to_owned())
                .display()
                .to_string()
        };
        let test = if Launch::python(&self.test).is_some() {
            whole(Path::new(&self.test))
        } else {
            self.test.clone()
        };
        let config = self.config.as_ref().map_or(String::new(), |config| {
            format!(" --config {}", shell_word(&whole(config)))
        });
        format!(
            "--test {} --test {}{config}",
            shell_word(&test),
            claim.covers
        )
    }

    fn nothing_found(&self, claim: &Claim, result: &AuditResult) -> String {
        let (
            Asked {
                sets,
                accepted,
                searched,
            },
            Size {
                tasks,
                processors,
                period,
            },
        ) = (result.asked, SIZES[SIZES.len() - 1]);
        let given = self.config.as_ref().map_or(String::new(), |config| {
            format!(
                "\nSome attempts started from the sets of {}.",
                printable(&config.display().to_string())
            )
        });
        let jitter = if claim.covers.method.takes().has(Feature::Jitter) {
            " None had release jitter."
        } else {
            ""
        };
        format!(
            "No counterexample was found to the claim that {} covers {}. This is no proof.\n\nIn \
             {} attempts with seed {}, the test was asked about {sets} sets and accepted \
             {accepted}, and {searched} sets were searched for a miss.\nThey had 2 to {tasks} \
             tasks, up to {processors} processors, periods up to {}, and implicit or constrained \
             deadlines.{jitter}{given}\nTry another --seed, a larger --effort, or --config with \
             the generator of your evaluation.\n",
            claim.suite.tests[0].name,
            claim.covers,
            result.attempts,
            self.seed,
            2 * period
        )
    }
}

fn sentence(claim: &Claim, Refutation { set, run }: &Refutation) -> String {
    format!(
        "{} accepts this set of {} on {}, which is not schedulable under {}.\nThe job of task {} \
         that is released at {} misses its deadline at {}.",
        claim.suite.tests[0].name,
        plural(set.tasks().len(), "task"),
        plural(set.processors(), "processor"),
        claim.covers,
        run.late.task.index() + 1,
        run.late.release,
        run.late.release + set.task(run.late.task).deadline
    )
}

fn task_table(claim: &Claim, Refutation { set, run }: &Refutation) -> String {
    let offset = usize::from(!claim.is_periodic());
    let header = ["offset", "width", "bcet", "wcet", "deadline", "period"].map(String::from);
    let mut rows = vec![[
        &["task".to_owned()],
        &header[offset..],
        &["released at".to_owned()],
    ]
    .concat()];
    for (row, task) in set.tasks().iter().enumerate() {
        let numbers = [
            task.offset,
            task.width.into(),
            task.bcet,
            task.wcet,
            task.deadline,
            task.period,
        ]
        .map(|number| number.to_string());
        rows.push(
            [
                &[format!("T{}", row + 1)],
                &numbers[offset..],
                &[releases(run, row, task, Unit::TICKS)],
            ]
            .concat(),
        );
    }
    table(&rows, 1)
}

fn as_json(Refutation { set, run }: &Refutation) -> Value {
    let task = |task: &Task| {
        json!({
            "offset": task.offset,
            "width": task.width,
            "bcet": task.bcet,
            "wcet": task.wcet,
            "deadline": task.deadline,
            "period": task.period,
        })
    };
    let job = |&(job, actual): &(JobId<Row>, Time)| {
        json!({
            "task": job.task.index() + 1,
            "release": job.release,
            "actual": actual,
        })
    };
    json!({
        "m": set.processors(),
        "tasks": Value::from_iter(set.tasks().iter().map(task)),
        "jobs": Value::from_iter(run.jobs.iter().map(job)),
    })
}
