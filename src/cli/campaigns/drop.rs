//! `drop`: deletes the results of some tests or points from a folder.
//!
//! The results go first, then the report is written anew, and the config changes last. So after a
//! kill the folder is a partial one of the same campaign, and the same command finishes the work.

use std::collections::HashSet;
use std::path::PathBuf;

use clap::Args;

use ganglab_campaign::{Config, FolderExt, Plan, Point};
use ganglab_files::printable;
use ganglab_model::error::Result;
use ganglab_report::Choices;
use ganglab_store::{Folder, Inventory, Measure, Shard};
use ganglab_system::parallel::Workers;

use crate::options::Threads;
use crate::terminal::output::{plural, print, warn};

/// The most points that are listed.
const LISTED: usize = 20;

/// Delete the results of some tests or points from a result folder, and write its report anew
#[derive(Args)]
#[command(
    group = clap::ArgGroup::new("what").required(true).multiple(true),
    after_help = "Without --yes it only says what it would delete. If it is stopped, run it \
                  again.\n\nExamples:\n  ganglab drop results/big --test ours --yes\n  ganglab \
                  drop results/big --where load=0.95 --where processors=4"
)]
pub(crate) struct DropCommand {
    /// The result folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// These tests, at every point: their verdicts, violations, response times and run times
    #[arg(long, value_delimiter = ',', value_name = "T", group = "what")]
    test: Vec<String>,
    /// The points with these ids, as in the `point` column of `export`
    #[arg(long, value_delimiter = ',', value_name = "ID", group = "what")]
    point: Vec<String>,
    /// The points that have this value, as curves.csv writes it. Give it again to narrow them down
    #[arg(long = "where", value_name = "KEY=VALUE", group = "what", value_parser = condition)]
    conditions: Vec<(String, String)>,
    /// Delete them. Without this flag nothing changes
    #[arg(long, short)]
    yes: bool,
    #[command(flatten)]
    threads: Threads,
}

fn condition(text: &str) -> std::result::Result<(String, String), &'static str> {
    let (key, value) = text.split_once('=').ok_or("write it as in load=0.9")?;
    Ok((key.trim().to_owned(), value.trim().to_owned()))
}

/// What a plan has and a narrower one lacks.
struct Loss<'a> {
    columns: Vec<String>,
    /// Each with its stored sets.
    points: Vec<(&'a Point, u64)>,
}

impl<'a> Loss<'a> {
    fn of(before: &'a Plan, after: &Plan, inventory: &Inventory) -> Self {
        let staying = after.config.measures();
        let mut measures = before.config.measures();
        measures.retain(|measure| !staying.contains(measure));
        let staying = HashSet::<&String>::from_iter(after.points.iter().map(|point| &point.id));
        let points = before.points.iter().enumerate();
        Self {
            columns: measures.iter().map(Measure::column).collect(),
            points: points
                .filter(|(_, point)| !staying.contains(&point.id))
                .map(|(position, point)| (point, inventory.sets_of(position)))
                .collect(),
        }
    }

    fn lines(&self, plan: &Plan, inventory: &Inventory) -> Vec<String> {
        let stored = plural(inventory.sets(), "stored set");
        let columns = self.columns.iter();
        let mut lines = Vec::from_iter(columns.map(|name| format!("{name}, for {stored}")));
        lines.extend(self.points.iter().take(LISTED).map(|(point, sets)| {
            let (values, sets) = (plan.describe(point, &[]), plural(sets, "stored set"));
            format!("the point {values} ({}), with {sets}", point.id)
        }));
        if self.points.len() > LISTED {
            let more = &self.points[LISTED..];
            let sets = more.iter().map(|entry| entry.1).sum::<u64>();
            lines.push(format!(
                "{} more points, with {sets} stored sets",
                more.len()
            ));
        }
        lines
    }
}

impl DropCommand {
    pub fn run(self) -> Result<()> {
        let (folder, workers) = (Folder::new(&self.folder), self.threads.start()?);
        let stored = folder.need_config()?;
        // A wrong name is refused before the folder is touched.
        self.narrowed(stored.clone())?;
        let claim = self.yes.then(|| folder.claim(&stored, Shard::WHOLE));
        let claim = claim.transpose()?;
        claim
            .iter()
            .flat_map(|claim| &claim.warnings)
            .for_each(warn);
        let stored = claim.as_ref().map_or(stored, |claim| claim.config.clone());
        let after = Plan::new(self.narrowed(stored.clone())?, &workers)?;
        let before = Plan::new(stored, &workers)?;
        let inventory = folder.scan(&before.contents, &workers)?;
        let loss = Loss::of(&before, &after, &inventory);
        let verb = if self.yes { "deletes" } else { "would delete" };
        let mut text = format!("From {}, this {verb}:\n", self.folder.display());
        for line in loss.lines(&before, &inventory) {
            text += &format!("  {}\n", printable(&line));
        }
        if !self.yes {
            return print(text + "Nothing is deleted yet. To go ahead, add --yes.\n");
        }
        print(text)?;
        let points = loss
            .points
            .iter()
            .map(|entry| entry.0.id.as_str())
            .collect();
        // A test may have had a claim or run times in an earlier config.
        let earlier = |name: &String| [Measure::Claim(name.clone()), Measure::Time(name.clone())];
        let tests = before.config.tests.iter().map(|test| &test.name);
        let gone = tests.filter(|name| after.config.test(name).is_none());
        let mut columns = loss.columns.clone();
        columns.extend(gone.flat_map(earlier).map(|measure| measure.column()));
        folder.remove_results(&before.contents, &points, &columns, &workers)?;
        write_report(&folder, &after, &workers)?;
        let warnings = folder.store_config(&after.config, Some(&before.config))?;
        warnings.iter().for_each(warn);
        print("Done. Take them out of your config too, or the next `run` computes them again.\n")
    }

    fn narrowed(&self, config: Config) -> Result<Config> {
        let mut points = self.point.clone();
        if !self.conditions.is_empty() {
            points.extend(config.points_where(&self.conditions)?);
        }
        config.without_tests(&self.test)?.without_points(&points)
    }
}

fn write_report(folder: &Folder, plan: &Plan, workers: &Workers) -> Result<()> {
    if folder.scan(&plan.contents, workers)?.sets() == 0 {
        warn("no stored set is left, so any report is out of date until the next `run`");
        return Ok(());
    }
    let choices = Choices {
        config: Some(&plan.config),
        ..Choices::default()
    };
    let report = ganglab_report::write(folder, choices, workers)?;
    report.warnings.iter().for_each(warn);
    Ok(())
}
