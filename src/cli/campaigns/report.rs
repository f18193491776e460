//! `report`: merges result folders and writes the report.

use std::path::PathBuf;

use clap::Args;

use ganglab_campaign::merge;
use ganglab_files::{without_fence, Text};
use ganglab_model::error::Result;
use ganglab_plugins::NamedTest;
use ganglab_report::{shown_share, Choices, Results};
use ganglab_store::Folder;
use ganglab_system::parallel::Workers;

use crate::options::Threads;
use crate::terminal::output::{plural, print, table, warn};

/// The most rows of a table in the terminal.
const ROWS: usize = 48;

/// Write the report of a result folder from what it stores, after merging any others into it
#[derive(Args)]
#[command(
    after_help = "It works on a campaign in progress too, and then marks the report as \
                  partial.\n\nExamples:\n  ganglab report results/big\n  ganglab report shard0 \
                  shard1 shard2 --out results/big"
)]
pub(crate) struct Report {
    /// Result folders of one campaign, in any order
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// Where the merged results and the report go [default: the first DIR]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Also draw the [[figure]] tables of this file. Nothing is computed again, and later reports
    /// keep them
    #[arg(long, value_name = "FILE")]
    figures: Option<PathBuf>,
    /// Leave these tests out of the tables, the figures and the page. Their results stay stored
    #[arg(long, value_delimiter = ',', value_name = "T")]
    without: Vec<String>,
    #[command(flatten)]
    threads: Threads,
}

impl Report {
    pub fn run(self) -> Result<()> {
        let workers = self.threads.start()?;
        let figures = self
            .figures
            .as_deref()
            .map(Text::read)
            .transpose()?
            .map(without_fence);
        figures
            .iter()
            .filter_map(|text| text.warning.as_ref())
            .for_each(warn);
        let sources: Vec<Folder> = self.folders.iter().map(|path| Folder::new(path)).collect();
        let target = self
            .out
            .as_ref()
            .map_or(sources[0].clone(), |out| Folder::new(out));
        if !sources.iter().all(|source| source.is(&target)) {
            merge(&sources, &target, &workers)?.iter().for_each(warn);
        }
        let choices = Choices {
            figures: figures.as_ref(),
            without: &self.without,
            ..Choices::default()
        };
        write_and_summarise(&target, choices, &workers)
    }
}

pub(crate) fn write_and_summarise(
    folder: &Folder,
    choices: Choices<'_>,
    workers: &Workers,
) -> Result<()> {
    let report = ganglab_report::write(folder, choices, workers)?;
    report.warnings.iter().for_each(warn);
    let results = &report.results;
    let state = if results.partial_notice().is_some() {
        "partial report"
    } else {
        "report"
    };
    let mined = !results.plan.config.mine.tests.is_empty();
    let examples = if mined {
        format!(", {}", plural(report.counterexamples, "counterexample"))
    } else {
        String::new()
    };
    print(format!(
        "\n{}The {state} is in {}: report.html, curves.csv, figures/{examples}\n",
        summary(results),
        folder.path.display()
    ))?;
    // These come last as well, where they cannot scroll away.
    report
        .contradictions
        .iter()
        .try_for_each(|warning| print(format!("\n{warning}\n")))
}

/// The least and the greatest share of some points that a test accepts.
type Share<'a> = dyn Fn(&[usize], usize) -> Option<(f64, f64)> + 'a;

/// The curves if they are few, and their weighted schedulability.
fn summary(results: &Results) -> String {
    let (plan, load) = (&results.plan, results.plan.load_axis());
    let heading = |(position, test): (usize, &NamedTest)| match results.reservation(position) {
        Some(words) => format!("{} {words}", test.name),
        None => test.name.clone(),
    };
    let block = |title: &str, along: &[usize], share: &Share<'_>| {
        let axes: Vec<usize> = plan
            .shown_axes()
            .into_iter()
            .filter(|axis| !along.contains(axis))
            .collect();
        let mut rows = vec![axes
            .iter()
            .map(|&axis| plan.key(axis).to_owned())
            .chain(plan.config.tests.iter().enumerate().map(heading))
            .collect()];
        for points in results.groups(along) {
            let cells = plan
                .config
                .tests
                .iter()
                .enumerate()
                .map(|(position, test)| match share(&points, position) {
                    Some(shares) => shown_share(shares, test.family, "-"),
                    None => "-".into(),
                });
            rows.push(
                axes.iter()
                    .map(|&axis| results.point(points[0]).place.values[axis].to_string())
                    .chain(cells)
                    .collect(),
            );
        }
        if rows.len() > ROWS + 1 {
            String::new()
        } else {
            format!("{title}\n{}\n", table(&rows, axes.len()))
        }
    };
    let ratio = |points: &[usize], test: usize| {
        let counts = results.counts(points, test).as_drawn();
        let share = |sets: u64| sets as f64 / counts.all.sets as f64;
        (counts.all.sets > 0).then(|| {
            (
                share(counts.schedulable.sets),
                share(counts.schedulable.sets + counts.unknown.sets),
            )
        })
    };
    let each = if plan.config.has_loads() {
        "load, U/m"
    } else {
        "point"
    };
    block(
        &format!("Acceptance ratio at each {each} (a range runs from proven to not refuted)"),
        &[],
        &ratio,
    ) + &block("Weighted schedulability", &[load], &|points, test| {
        results.counts(points, test).as_drawn().weighted()
    })
}
