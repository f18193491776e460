//! `report.html`: one file that needs nothing else.

use super::counterexamples::Counterexample;
use super::markup::shell_word;
use super::markup::xml;
use super::results::Results;
use super::tables::Table;
use crate::files::file_stem;

/// The most rows of a table that the page shows.
const ROWS: usize = 2000;

pub(super) fn html(
    results: &Results,
    warnings: &[String],
    tables: &[Table],
    figures: &[(String, String)],
    examples: &[Counterexample],
) -> String {
    let (plan, config) = (&results.plan, &results.plan.config);
    let partial = results.partial_notice();
    let title = xml(config.title.as_ref().unwrap_or(&config.name)) + if partial.is_some() { " (partial)" } else { "" };
    let mut page = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{}</style>\n</head>\n<body>\n<h1>{title}</h1>\n<p class=\"lead\">{} points of {} task sets each, seed {}. Written by ganglab {}.</p>\n",
        include_str!("page.css"),
        plan.points.len(),
        config.sets,
        config.seed,
        env!("CARGO_PKG_VERSION")
    );
    if let Some(notice) = &partial {
        page += &format!("<p class=\"partial\">{}</p>\n", xml(notice));
    }
    let others: String = warnings
        .iter()
        .filter(|&warning| Some(warning) != partial.as_ref())
        .map(|warning| format!("<li>{}</li>\n", xml(warning)))
        .collect();
    if !others.is_empty() {
        page += &format!("<h2>Warnings</h2>\n<ul class=\"warnings\">\n{others}</ul>\n");
    }
    page += "<h2>Figures</h2>\n<p>An exact test speaks of each set's own offsets. A sufficient test holds for any offsets and for sporadic releases. Each figure is in <code>figures/</code> as SVG, PDF and pgfplots source.</p>\n<div class=\"figures\">\n";
    for (stem, svg) in figures {
        page += &format!("<figure>{svg}<figcaption>{}</figcaption></figure>\n", xml(stem));
    }
    page += "</div>\n";
    if !config.mine.tests.is_empty() {
        page += "<h2>Counterexamples</h2>\n";
        page += if examples.is_empty() { "<p>None was kept.</p>\n" } else { "" };
    }
    for example in examples {
        let command = format!("ganglab simulate counterexamples/{}.csv --test {}", example.stem, example.witness.test);
        page += &format!(
            "<figure class=\"chart\">{}<figcaption><code>{}</code></figcaption></figure>\n",
            example.svg(),
            xml(&command)
        );
    }
    page += "<h2>Tables</h2>\n";
    page.extend(
        tables
            .iter()
            .filter(|table| !table.rows.is_empty())
            .enumerate()
            .map(|(position, table)| section(table, position == 0)),
    );
    let command =
        format!("ganglab run campaign.toml --out {}", shell_word(&format!("results/{}", file_stem(&config.name))));
    let config: Vec<String> = config.toml().lines().map(xml).collect();
    page + &format!(
        "<h2>To reproduce it</h2>\n<p>Save this config as <code>campaign.toml</code>, then run:</p>\n<pre>{}</pre>\n<pre>{}</pre>\n</body>\n</html>\n",
        xml(&command),
        config.join("\n")
    )
}

fn section(table: &Table, open: bool) -> String {
    let row = |tag: &str, cells: &mut dyn Iterator<Item = &str>| {
        format!("<tr>{}</tr>\n", cells.map(|cell| format!("<{tag}>{}</{tag}>", xml(cell))).collect::<String>())
    };
    let rows: String =
        table.rows.iter().take(ROWS).map(|cells| row("td", &mut cells.iter().map(String::as_str))).collect();
    let cut = if table.rows.len() > ROWS {
        format!(", the first {ROWS} of {} rows", table.rows.len())
    } else {
        String::new()
    };
    format!(
        "<details{}><summary>{} (<code>{}</code>{cut})</summary>\n<div class=\"scroll\"><table>\n{}{rows}</table></div>\n</details>\n",
        if open { " open" } else { "" },
        xml(table.caption),
        table.file,
        row("th", &mut table.header.iter().copied())
    )
}
