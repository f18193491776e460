//! `check`: verdicts for the sets of a file.

use clap::Args;

use super::explanation::Explained;
use super::options::{in_batches, Budgets, Format, Input, KernelChoice, Threads};
use super::output::{plural, print};
use crate::campaign::{AnyTest, Catalogue};
use crate::decide::{decide, screen, Explanation, Options, Test};
use crate::error::{Error, Result};
use crate::files::{printable, Csv, Entry, Sets};
use crate::model::{JobSet, TaskSet, Verdict};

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
    tests: Vec<AnyTest>,
    names: Vec<String>,
    built_in: Vec<Test>,
    options: Options,
    format: Format,
}

impl Check {
    pub fn run(self, catalogue: &Catalogue) -> Result<()> {
        let tests: Vec<AnyTest> = self.test.iter().map(|name| catalogue.find(name.trim())).collect::<Result<_>>()?;
        let built_in = tests
            .iter()
            .filter_map(|test| if let AnyTest::BuiltIn(test) = test { Some(*test) } else { None })
            .collect();
        let (names, options) = (tests.iter().map(AnyTest::name).collect(), self.budgets.options(&self.kernel));
        let checker = Checker { tests, names, built_in, options, format: self.format };
        let (workers, sets) = (self.threads.start()?, self.input.read()?);
        let mut header = (self.format == Format::Csv).then_some("set,test,verdict\n");
        let sink = |batch: Vec<u8>| header.take().map_or(Ok(()), print).and_then(|()| print(batch));
        match &sets {
            Sets::Tasks(entries) if self.format == Format::Csv => {
                in_batches(entries, 4096, &workers, |batch| Ok(checker.verdicts(batch)), sink)
            }
            Sets::Tasks(entries) => in_batches(entries, 256, &workers, |batch| Ok(checker.tasks(batch)), sink),
            Sets::Jobs(entries) => in_batches(entries, 256, &workers, |batch| checker.jobs(batch), sink),
        }
    }
}

impl Checker {
    /// The verdict of each test on a set, given those of the built-in ones.
    fn merge<T>(&self, set: &TaskSet, built_in: Vec<T>, custom: impl Fn(Verdict) -> T) -> Vec<T> {
        let mut built_in = built_in.into_iter();
        let answer = |test: &AnyTest| match test {
            AnyTest::BuiltIn(_) => built_in.next(),
            AnyTest::Custom(test) => Some(custom(test.decide(set))),
        };
        self.tests.iter().filter_map(answer).collect()
    }

    fn verdicts(&self, batch: &[Entry<TaskSet>]) -> Vec<u8> {
        let mut csv = Csv::new();
        for (entry, verdicts) in
            batch.iter().zip(decide(batch.iter().map(|entry| &entry.set), &self.built_in, &self.options))
        {
            for (name, verdict) in self.names.iter().zip(self.merge(&entry.set, verdicts, |verdict| verdict)) {
                csv.cell(&entry.id).cell(name).cell(verdict).end_row();
            }
        }
        csv.finish()
    }

    fn tasks(&self, batch: &[Entry<TaskSet>]) -> Vec<u8> {
        let screened = screen(batch.iter().map(|entry| &entry.set), &self.built_in, &self.options);
        let explain = |(position, entry): (usize, &Entry<TaskSet>)| {
            let (set, count) = (&entry.set, self.built_in.len());
            let explanations =
                Explanation::of_tasks(set, &self.built_in, &screened[position * count..][..count], self.options.budget);
            let size = format!("{} on {}", plural(set.tasks().len(), "task"), plural(set.processors(), "processor"));
            let heading = format!("{size}, U = {:.3}, load {:.3}", set.utilization(), set.load());
            self.render(entry, &heading, self.merge(set, explanations, Explanation::of_custom), Some(set))
        };
        batch.iter().enumerate().flat_map(explain).collect()
    }

    fn jobs(&self, batch: &[Entry<JobSet>]) -> Result<Vec<u8>> {
        if self.built_in.len() < self.tests.len() {
            return Err(Error::Input("a custom test needs task sets, and this file holds jobs".into()));
        }
        let mut output = Vec::new();
        for entry in batch {
            let explanations = self
                .built_in
                .iter()
                .map(|&test| Explanation::of_jobs(&entry.set, test, self.options.budget))
                .collect::<Result<_>>()?;
            let heading =
                format!("{} on {}", plural(entry.set.jobs().len(), "job"), plural(entry.set.processors(), "processor"));
            output.extend(self.render(entry, &heading, explanations, None));
        }
        Ok(output)
    }

    fn render<S>(
        &self,
        entry: &Entry<S>,
        heading: &str,
        explanations: Vec<Explanation>,
        tasks: Option<&TaskSet>,
    ) -> Vec<u8> {
        let explained = self.names.iter().zip(&explanations).map(|(test, explanation)| Explained {
            entry,
            tasks,
            test,
            explanation,
        });
        match self.format {
            Format::Text => {
                let width = self.names.iter().map(String::len).max().unwrap_or(0);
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
