//! `check`: verdicts for the sets of a file.

use clap::Args;

use super::explanation::Explained;
use super::options::{in_batches, Budgets, Format, Input, KernelChoice, Threads};
use super::output::{plural, print};
use crate::decide::{Catalogue, Explanation, Suite};
use crate::error::Result;
use crate::files::{printable, Csv, Entry, Sets};
use crate::model::{JobSet, TaskSet};

/// Decide each set of a file under each test
#[derive(Args)]
#[command(
    after_help = "Examples:\n  ganglab check tasks.csv -m 4\n  ganglab check tasks.csv --test gang/dm,idling/edf --format csv"
)]
pub(super) struct Check {
    #[command(flatten)]
    input: Input,
    /// The tests, such as idling/dm, separated by commas
    #[arg(
        long,
        value_delimiter = ',',
        value_name = "T",
        default_value = "gang/pm,idling/file,limited/file,reclaiming/file,gang/file"
    )]
    test: Vec<String>,
    /// `csv` gives only the verdicts, and is by far the fastest
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    kernel: KernelChoice,
    #[command(flatten)]
    budgets: Budgets,
}

struct Checker {
    suite: Suite,
    format: Format,
}

impl Check {
    pub fn run(self, catalogue: &Catalogue) -> Result<()> {
        let tests = self.test.iter().map(|name| catalogue.find(name.trim())).collect::<Result<_>>()?;
        let checker = Checker { suite: Suite::new(tests, self.budgets.options(&self.kernel))?, format: self.format };
        let (workers, sets) = (self.threads.start()?, self.input.read()?);
        let mut header = (self.format == Format::Csv).then_some("set,test,verdict\n");
        let sink = |batch: Vec<u8>| header.take().map_or(Ok(()), print).and_then(|()| print(batch));
        match &sets {
            Sets::Tasks(entries) if self.format == Format::Csv => {
                in_batches(entries, 4096, &workers, |batch| checker.verdicts(batch), sink)
            }
            Sets::Tasks(entries) => in_batches(entries, 256, &workers, |batch| checker.tasks(batch), sink),
            Sets::Jobs(entries) => in_batches(entries, 256, &workers, |batch| checker.jobs(batch), sink),
        }
    }
}

impl Checker {
    fn verdicts(&self, batch: &[Entry<TaskSet>]) -> Result<Vec<u8>> {
        let (mut csv, tests) = (Csv::new(), &self.suite.tests);
        let verdicts = self.suite.verdicts(&batch.iter().map(|entry| &entry.set).collect::<Vec<_>>())?;
        for (entry, verdicts) in batch.iter().zip(verdicts.chunks(tests.len())) {
            for (test, verdict) in tests.iter().zip(verdicts) {
                csv.cell(&entry.id).cell(&test.name).cell(verdict).end_row();
            }
        }
        Ok(csv.finish())
    }

    fn tasks(&self, batch: &[Entry<TaskSet>]) -> Result<Vec<u8>> {
        let explanations = self.suite.explain(&batch.iter().map(|entry| &entry.set).collect::<Vec<_>>())?;
        let explain = |(entry, explanations): (&Entry<TaskSet>, &[Explanation])| {
            let set = &entry.set;
            let size = format!("{} on {}", plural(set.tasks().len(), "task"), plural(set.processors(), "processor"));
            let heading = format!("{size}, U = {:.3}, load {:.3}", set.utilization(), set.load());
            self.render(entry, &heading, explanations, Some(set))
        };
        Ok(batch.iter().zip(explanations.chunks(self.suite.tests.len())).flat_map(explain).collect())
    }

    fn jobs(&self, batch: &[Entry<JobSet>]) -> Result<Vec<u8>> {
        let mut output = Vec::new();
        for entry in batch {
            let explanations = self.suite.explain_jobs(&entry.set)?;
            let heading =
                format!("{} on {}", plural(entry.set.jobs().len(), "job"), plural(entry.set.processors(), "processor"));
            output.extend(self.render(entry, &heading, &explanations, None));
        }
        Ok(output)
    }

    fn render<S>(
        &self,
        entry: &Entry<S>,
        heading: &str,
        explanations: &[Explanation],
        tasks: Option<&TaskSet>,
    ) -> Vec<u8> {
        let explained = self
            .suite
            .tests
            .iter()
            .map(|test| &test.name)
            .zip(explanations)
            .map(|(test, explanation)| Explained { entry, tasks, test, explanation });
        match self.format {
            Format::Text => {
                let width = self.suite.tests.iter().map(|test| test.name.len()).max().unwrap_or(0);
                format!(
                    "Set {}: {heading}\n{}\n",
                    printable(&entry.id),
                    explained.map(|explained| explained.text(width)).collect::<String>()
                )
                .into()
            }
            Format::Json => explained.map(|explained| format!("{}\n", explained.json())).collect::<String>().into(),
            Format::Csv => {
                let mut csv = Csv::new();
                explained.for_each(|explained| {
                    csv.cell(&entry.id).cell(explained.test).cell(explained.explanation.verdict()).end_row()
                });
                csv.finish()
            }
        }
    }
}
