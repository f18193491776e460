//! From a result folder to tables, figures, counterexamples and one page.

mod counterexamples;
mod drawing;
mod figure;
mod gantt;
mod markup;
mod outputs;
mod page;
mod plots;
mod refutation;
mod results;
mod statistics;
mod tables;
mod tally;
mod warnings;

use std::path::Path;

use crate::error::Result;
use crate::parallel::Workers;
use crate::store::Folder;
use drawing::pdf;
use outputs::Outputs;

pub(crate) use counterexamples::{Counterexample, Origin};
pub(crate) use gantt::{Chart, ChartFormat, Lane};
pub(crate) use markup::shell_word;
pub(crate) use refutation::Replay;
pub(crate) use results::Results;

/// What was written, for the summary in the terminal.
pub(crate) struct Report {
    pub results: Results,
    pub warnings: Vec<String>,
    pub counterexamples: usize,
    /// The warnings that a test is unsound, which are among the others too.
    pub contradictions: Vec<String>,
}

/// Writes the tables, figures, counterexamples and page of a result folder from what it stores,
/// and returns the warnings that the page shows too. A campaign in progress is marked as partial.
pub fn report(folder: impl AsRef<Path>) -> Result<Vec<String>> {
    write(&Folder::new(folder.as_ref()), &Workers::new(None)?).map(|report| report.warnings)
}

pub(crate) fn write(folder: &Folder, workers: &Workers) -> Result<Report> {
    folder.need_config()?;
    let _lock = folder.lock_report()?;
    let results = Results::load(folder, workers)?;
    let warnings = warnings::of(&results);
    let outputs = Outputs::new(&folder.path);
    // The mark goes up before any partial table does, and comes down after the last complete one.
    if let Some(notice) = results.partial_notice() {
        outputs.write("PARTIAL.txt", format!("{notice}\n"))?;
    }
    let tables = tables::all(&results);
    tables.iter().try_for_each(|table| outputs.write(table.file, table.csv()))?;
    let figures = workers.map(&plots::all(&results), |figure| {
        let svg = figure.svg()?;
        outputs.write(&format!("figures/{}.pdf", figure.stem), pdf(&svg)?)?;
        outputs.write(&format!("figures/{}.tex", figure.stem), figure.pgfplots())?;
        outputs.write(&format!("figures/{}.svg", figure.stem), &svg)?;
        Ok((figure.stem.clone(), svg))
    })?;
    let examples = counterexamples::smallest(&results, workers)?;
    for (name, content) in examples.iter().flat_map(Counterexample::files) {
        outputs.write(&format!("counterexamples/{name}"), content)?;
    }
    outputs.write("report.html", page::html(&results, &warnings, &tables, &figures, &examples))?;
    let warnings = [warnings, outputs.finish()?].concat();
    Ok(Report {
        contradictions: warnings::contradictions(&results),
        results,
        warnings,
        counterexamples: examples.len(),
    })
}

#[cfg(test)]
mod tests;
