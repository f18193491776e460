//! This crate turns the stored results of a campaign into a report: tables, figures,
//! counterexamples, and one HTML page that shows them.
//!
//! - `results` reads the result folder. It keeps a sum, defined in `tally`, for each *point*, which
//!   is one combination of the campaign's parameters.
//! - `tables` makes the CSV files. `plot_table` and `set_table` make tables for a paper, which
//!   `tabular` writes as LaTeX.
//! - `gallery` chooses the default figures, `plots` computes what a figure shows, and `figure` lays
//!   it out.
//! - `gantt` draws schedules. It and `figure` both draw with the shapes in `drawing`.
//! - `counterexamples` and `refutation` make the files for what mining and audits have found, and
//!   `mined` chooses the counterexamples of a campaign.
//! - `page` makes the HTML page, and `warnings` says what a reader must know before trusting it.
//! - `outputs` writes the files, and leaves alone any that the user has edited.

mod caption;
mod counterexamples;
mod drawing;
mod figure;
mod gallery;
mod gantt;
mod markup;
mod mined;
mod outputs;
mod page;
mod plot_table;
mod plots;
mod refutation;
mod results;
mod run_times;
mod set_table;
mod statistics;
mod tables;
mod tabular;
mod tally;
mod warnings;

use std::collections::BTreeSet;
use std::path::Path;

use ganglab_campaign::{Config, FigureSpec, FolderExt};
use ganglab_files::{printable, Text};
use ganglab_model::error::Result;
use ganglab_plugins::NamedScheduler;
use ganglab_store::Folder;
use ganglab_system::atomic::write_atomically;
use ganglab_system::parallel::Workers;

use drawing::pdf;
use figure::{Figure, Plot};
use outputs::Outputs;
use page::ReportPage;
use plots::Plotter;

pub use counterexamples::{Counterexample, Origin};
pub use gantt::{Chart, ChartFormat, Lane};
pub use refutation::{task_name, Replay};
pub use results::{shown_share, Results};

/// What was written, for the summary in the terminal.
pub struct Report {
    pub results: Results,
    pub warnings: Vec<String>,
    pub counterexamples: usize,
    /// The warnings that a test is unsound, which are among the others too.
    pub contradictions: Vec<String>,
}

/// Writes the tables, figures, counterexamples and page of a result folder from what it stores,
/// and returns the warnings that the page shows too. A campaign in progress is marked as partial.
pub fn report(folder: impl AsRef<Path>) -> Result<Vec<String>> {
    write(
        &Folder::new(folder.as_ref()),
        Choices::default(),
        &Workers::new(None)?,
    )
    .map(|report| report.warnings)
}

/// Holds the last file of `--figures`, so that later reports keep its figures up to date.
const FIGURES: &str = ".figures.toml";

/// The figures of the config and of `--figures`. One that was asked for earlier and no longer fits
/// gets a warning.
fn chosen_figures(
    folder: &Folder,
    asked: Option<&Text>,
    plotter: &Plotter<'_>,
    warnings: &mut Vec<String>,
) -> Result<Vec<Plot>> {
    let (config, kept) = (&plotter.results.plan.config, folder.path.join(FIGURES));
    let plots = |text: &Text| -> Result<Vec<Plot>> {
        let plot = |spec: FigureSpec| {
            plotter
                .plot(spec.clone(), &plotter.chosen(&spec))
                .and_then(|plot| Figure::new(&plot).map(drop).map(|()| plot))
        };
        FigureSpec::of_file(text, config)?
            .into_iter()
            // All its tests may have been dropped.
            .filter(|spec| !spec.tests.is_empty())
            .map(plot)
            .collect()
    };
    let mut all = asked.map(plots).transpose()?.unwrap_or_default();
    asked.map_or(Ok(()), |text| {
        write_atomically(&kept, text.content.as_bytes(), false)
    })?;
    let own = (!config.figures.is_empty()).then(|| {
        Text::decode(
            "the config's [[figure]] tables".into(),
            config.figures.clone().into(),
        )
    });
    for text in own
        .into_iter()
        .chain((asked.is_none() && kept.exists()).then(|| Text::read(&kept)))
    {
        match text.and_then(|text| plots(&text)) {
            Ok(more) => more.into_iter().for_each(|plot| {
                if all.iter().all(|other| other.spec.name != plot.spec.name) {
                    all.push(plot)
                }
            }),
            Err(error) => warnings.push(format!("some chosen figures are not drawn: {error}")),
        }
    }
    Ok(all)
}

/// Writes a figure's files, and returns the characters that the font lacks.
fn write_figure(plot: &Plot, outputs: &Outputs<'_>) -> Result<BTreeSet<char>> {
    let (figure, name) = (Figure::new(plot)?, &plot.spec.name);
    let page = figure.drawn();
    let svg = page.svg();
    outputs.write(&format!("figures/{name}.pdf"), pdf(&svg)?)?;
    outputs.write(&format!("figures/{name}.tex"), figure.pgfplots()?)?;
    outputs.write(&format!("figures/{name}.svg"), svg)?;
    outputs.write(
        &format!("figures/{name}.txt"),
        printable(&figure.caption.text) + "\n",
    )?;
    let caption = markup::latex_label(&figure.caption);
    outputs.write(&format!("captions/{name}.tex"), caption + "%\n")?;
    if let Some(table) = &plot.table {
        outputs.write(&format!("tables/{name}.tex"), table.latex())?;
    }
    Ok(page.missing_characters())
}

/// What a report has beyond or short of the folder's config.
#[derive(Default, Clone, Copy)]
pub struct Choices<'a> {
    /// A file with further `[[figure]]` tables.
    pub figures: Option<&'a Text>,
    /// The tests to leave out.
    pub without: &'a [String],
    /// The config that is about to take the place of the stored one.
    pub config: Option<&'a Config>,
    /// The users' schedulers that may be run, to make their counterexamples.
    pub runnable: &'a [NamedScheduler],
}

pub fn write(folder: &Folder, choices: Choices<'_>, workers: &Workers) -> Result<Report> {
    folder.need_config()?;
    let _lock = folder.lock_report()?;
    let config = choices
        .config
        .cloned()
        .map_or_else(|| folder.need_config(), Ok)?;
    let results = Results::load(folder, config.without_tests(choices.without)?, workers)?;
    let (mut warnings, plotter) = (warnings::of(&results), Plotter::new(&results));
    let left_out = (!choices.without.is_empty()).then(|| {
        format!(
            "this report leaves out {}. The folder keeps all results, and the next report has them \
             again",
            choices.without.join(", ")
        )
    });
    warnings.extend(left_out.clone());
    let chosen = chosen_figures(folder, choices.figures, &plotter, &mut warnings)?;
    let outputs = Outputs::new(&folder.path);
    // The mark goes up before any partial table does, and comes down after the last complete one.
    if let Some(notice) = results.partial_notice() {
        outputs.write("PARTIAL.txt", format!("{notice}\n"))?;
    }
    if let Some(notice) = left_out {
        outputs.write("LEFT-OUT.txt", format!("{notice}\n"))?;
    }
    let tables = tables::all(&results);
    tables
        .iter()
        .try_for_each(|table| outputs.write(table.file, table.csv()))?;
    let missing = workers.map(
        &[chosen.clone(), plotter.single_figures(&chosen)?].concat(),
        |plot| write_figure(plot, &outputs),
    )?;
    warnings.extend(drawing::text::warning(
        "the figures",
        &missing.into_iter().flatten().collect(),
    ));
    let examples = mined::examples(&results, choices.runnable, &outputs, workers, &mut warnings)?;
    for (name, content) in examples.iter().flat_map(|example| &example.files) {
        outputs.write(&format!("{}{name}", mined::FOLDER), content)?;
    }
    outputs.write(
        "report.html",
        ReportPage {
            results: &results,
            warnings: &warnings,
            tables: &tables,
            chosen: &chosen,
            overviews: &plotter.overviews()?,
            examples: &examples,
        }
        .html()?,
    )?;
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
