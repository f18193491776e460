//! `mine`: searches the sets of a file for predictability violations.

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::Args;
use serde_json::{json, Value};

use ganglab_decide::prelude::*;
use ganglab_decide::{decide, Options, Test};
use ganglab_files::{printable, Csv, Entry, Sets};
use ganglab_mine::{exact_miss, mine_jobs, mine_tasks, Effort, Witness};
use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;
use ganglab_model::{Budget, JobSet, TaskSet, Verdict};
use ganglab_report::{Counterexample, Origin};
use ganglab_search::{Kind, Strategy};
use ganglab_system::atomic::save_beside;

use crate::display_names::DisplayNames;
use crate::options::{in_batches, Budgets, Format, Input, KernelChoice, Threads};
use crate::terminal::output::{json_time, note, plural, print};
use crate::terminal::progress::Progress;

/// Search for scenarios in which finishing early makes things worse
#[derive(Args)]
#[command(
    after_help = "The kinds are late-start, late-finish, deadline-miss, early-start and \
                  early-finish.\n\nExample:\n  ganglab mine jobs.csv -m 2 --test gang/file --out \
                  witnesses"
)]
pub(crate) struct Mine {
    /// The scheduler and priority order, such as gang/dm
    #[arg(long, value_name = "T")]
    test: Test,
    /// Shrink each violation, and save the distinct witnesses with their charts in this folder,
    /// smallest first
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The scenarios to try on each set. If it has no more than this, the search is exhaustive
    #[arg(long, value_name = "N", default_value_t = 50_000)]
    scenarios: u64,
    /// How to choose among more scenarios than that: `directed`, or `uniform` at random
    #[arg(long, value_name = "NAME", default_value = "directed")]
    strategy: Strategy,
    /// The form of the output
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    kernel: KernelChoice,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    budgets: Budgets,
}

/// What was found in one set.
struct Mined {
    id: String,
    /// `None` if the budget could not tell.
    wcet_schedulable: Option<bool>,
    exhaustive: bool,
    violations: Vec<Found>,
}

struct Found {
    kind: Kind,
    job: String,
    actual: Value,
    /// The late releases, in the same form.
    actual_jitter: Value,
    sentence: String,
    /// Shrunk, if witnesses are to be saved.
    witness: Option<(Witness, Option<Origin>)>,
}

impl Mine {
    pub fn run(self) -> Result<()> {
        self.test.need_scheduler()?;
        if self.test.searches_orders() {
            return Err(Error::Input(
                "`mine` needs one order. Save the one that `best` finds with `check --save`, \
                 and mine that file under `given`"
                    .into(),
            ));
        }
        let workers = self.threads.start()?;
        let options = self.budgets.options(&self.kernel);
        let sets = self.input.read(self.test, &options, None)?;
        if let Some(folder) = &self.out {
            std::fs::create_dir_all(folder).map_err(|error| Error::io("create", folder, error))?;
        }
        let mut witnesses = BTreeMap::<Kind, Vec<_>>::new();
        let mut header = (self.format == Format::Csv)
            .then_some("set,test,wcet_schedulable,exhaustive,violations\n");
        let progress = Progress::new("sets");
        progress.start(sets.count() as u64);
        let done = progress.counter();
        let sink = |batch: Vec<Mined>| {
            header.take().map_or(Ok(()), print)?;
            for mined in batch {
                progress.aside(|| print(self.render(&mined)))?;
                mined.violations.into_iter().for_each(|found| {
                    witnesses
                        .entry(found.kind)
                        .or_default()
                        .extend(found.witness)
                });
            }
            Ok(())
        };
        match &sets {
            Sets::Tasks(entries) => in_batches(
                entries,
                16,
                &workers,
                |batch| {
                    Ok(batch
                        .iter()
                        .map(|entry| self.tasks(entry, &options))
                        .inspect(|_| done(1))
                        .collect())
                },
                sink,
            )?,
            Sets::Jobs(entries) => in_batches(
                entries,
                16,
                &workers,
                |batch| {
                    batch
                        .iter()
                        .map(|entry| self.jobs(entry, options.budget))
                        .inspect(|_| done(1))
                        .collect()
                },
                sink,
            )?,
        }
        drop(progress);
        self.save(
            witnesses
                .into_values()
                .flat_map(|found| Counterexample::best(found, self.test, usize::MAX))
                .collect(),
        )
    }

    /// Saves the witnesses beside whatever the folder holds, and never over it.
    fn save(&self, examples: Vec<Counterexample>) -> Result<()> {
        let Some(folder) = &self.out else {
            return Ok(());
        };
        let count = examples.len();
        for example in examples {
            save_beside(folder, &example.stem, |stem| {
                Counterexample {
                    stem: stem.to_owned(),
                    ..example.clone()
                }
                .files()
            })?;
        }
        note(format!(
            "Saved {} in {}",
            plural(count, "distinct counterexample"),
            folder.display()
        ));
        Ok(())
    }

    fn effort(&self) -> Effort {
        Effort {
            scenarios: self.scenarios,
            strategy: self.strategy,
        }
    }

    fn jobs(&self, entry: &Entry<JobSet>, budget: Budget) -> Result<Mined> {
        let findings = mine_jobs(
            &entry.set,
            self.test,
            self.effort(),
            (self.strategy == Strategy::Directed).then_some(budget),
        )?;
        let found = |witness: Witness| Found {
            kind: witness.kind,
            job: entry.name(witness.job.index()),
            actual: witness
                .actual
                .iter()
                .map(|&time| json_time(entry.unit, time))
                .collect(),
            actual_jitter: witness
                .delays()
                .into_iter()
                .map(|time| json_time(entry.unit, time))
                .collect(),
            sentence: witness.lines(
                |row| format!("job {}", printable(&entry.name(row))),
                entry.unit,
            ),
            witness: self.out.is_some().then(|| (witness.shrink(), None)),
        };
        Ok(Mined {
            id: entry.id.clone(),
            wcet_schedulable: Some(findings.is_some()),
            exhaustive: findings
                .as_ref()
                .is_some_and(|findings| findings.exhaustive),
            violations: findings
                .into_iter()
                .flat_map(|findings| findings.violations)
                .map(found)
                .collect(),
        })
    }

    fn tasks(&self, entry: &Entry<TaskSet>, options: &Options) -> Mined {
        let (set, test, display_names) = (
            &entry.set,
            self.test.after_its_rule(&entry.set).0,
            DisplayNames {
                entry,
                tasks: Some(&entry.set),
            },
        );
        let verdict = decide([set], &[test.at_wcet()], options)[0][0];
        let wcet_schedulable =
            (verdict != Verdict::Unknown).then_some(verdict == Verdict::Schedulable);
        let mut mined = Mined {
            id: entry.id.clone(),
            wcet_schedulable,
            exhaustive: false,
            violations: Vec::new(),
        };
        if verdict != Verdict::Schedulable {
            return mined;
        }
        let findings = mine_tasks(set, test, self.effort(), || {
            (self.strategy == Strategy::Directed).then(|| exact_miss(set, test, options))?
        });
        mined.exhaustive = findings.exhaustive;
        for violation in findings.violations {
            let job = violation.scenario.job;
            let witness = self
                .out
                .as_ref()
                .and_then(|_| violation.witness(set, test))
                .map(Witness::shrink);
            mined.violations.push(Found {
                kind: violation.kind,
                job: format!("{}[{}]", entry.name(job.task.index()), job.number(set)),
                actual: display_names.shortened_json(&violation.scenario),
                actual_jitter: display_names.delayed_json(&violation.scenario),
                sentence: format!(
                    "It happens to {}, which {}, if{}",
                    display_names.job(job),
                    violation.kind.effect(),
                    display_names.changes(&violation.scenario)
                ),
                witness: witness.map(|witness| {
                    (
                        witness,
                        Some(Origin {
                            id: entry.id.clone(),
                            set: set.clone(),
                            unit: entry.unit,
                            test,
                            violation,
                        }),
                    )
                }),
            });
        }
        mined
    }

    fn render(&self, mined: &Mined) -> Vec<u8> {
        let Mined {
            id,
            wcet_schedulable,
            exhaustive,
            violations,
        } = mined;
        match self.format {
            Format::Json => {
                let violations: Vec<Value> = violations
                    .iter()
                    .map(|found| {
                        json!({
                            "kind": found.kind.name(),
                            "job": found.job,
                            "actual": found.actual,
                            "actual_jitter": found.actual_jitter,
                        })
                    })
                    .collect();
                let object = json!({
                    "set": id,
                    "test": self.test.to_string(),
                    "wcet_schedulable": wcet_schedulable,
                    "exhaustive": exhaustive,
                    "violations": violations,
                });
                format!("{object}\n").into()
            }
            Format::Csv => {
                let (mut csv, kinds) = (
                    Csv::default(),
                    violations
                        .iter()
                        .map(|found| found.kind.name())
                        .collect::<Vec<_>>()
                        .join(" "),
                );
                let at_wcet = wcet_schedulable.map_or(String::new(), |passes| passes.to_string());
                csv.cell(id)
                    .cell(self.test)
                    .cell(at_wcet)
                    .cell(exhaustive)
                    .cell(kinds)
                    .end_row();
                csv.finish()
            }
            Format::Text => {
                let search = if *exhaustive {
                    "every scenario was tried"
                } else {
                    "the search was not exhaustive"
                };
                let outcome = match wcet_schedulable {
                    None => "not searched, since its WCET schedule is too long for --budget-jobs"
                        .to_owned(),
                    Some(false) => {
                        "not searched, since its WCET schedule already misses a deadline".to_owned()
                    }
                    Some(true) if violations.is_empty() => format!("no violation found; {search}"),
                    Some(true) => format!(
                        "{} of violation; {search}",
                        plural(violations.len(), "kind")
                    ),
                };
                let lines: String = violations
                    .iter()
                    .map(|found| {
                        format!(
                            "  {}\n    {}\n",
                            found.kind.name(),
                            found.sentence.replace('\n', "\n    ")
                        )
                    })
                    .collect();
                format!(
                    "Set {} under {}: {outcome}\n{lines}",
                    printable(id),
                    self.test
                )
                .into()
            }
        }
    }
}
