//! The counterexamples of a campaign.
//!
//! A campaign stores only which sets have a violation. The first few of those are generated and
//! searched again here, so the counterexamples do not depend on threads, shards or interruptions.
//!
//! A report must not run code that a folder names, since the folder may be a stranger's. So only a
//! run makes the counterexamples of a user's scheduler. A later report keeps those files for as
//! long as the scheduler's fingerprint stays the same.

use std::collections::BTreeMap;

use ganglab_campaign::save_failure;
use ganglab_decide::prelude::*;
use ganglab_decide::{Options, Test};
use ganglab_files::file_stem;
use ganglab_mine::{exact_miss, mine_tasks};
use ganglab_model::error::Result;
use ganglab_plugins::{Askers, Commands, NamedScheduler};
use ganglab_search::Kind;
use ganglab_store::Record;
use ganglab_system::parallel::Workers;

use crate::counterexamples::{Counterexample, Origin};
use crate::outputs::Outputs;
use crate::results::Results;

pub(crate) const FOLDER: &str = "counterexamples/";

/// The files of one counterexample.
pub(crate) struct ExampleFiles {
    pub kind: Kind,
    stem: String,
    /// By their paths inside [`FOLDER`].
    pub files: BTreeMap<String, Vec<u8>>,
}

impl ExampleFiles {
    fn text(&self, ending: &str) -> String {
        let file = self.files.get(&format!("{}.{ending}", self.stem));
        file.map_or(String::new(), |file| {
            String::from_utf8_lossy(file).into_owned()
        })
    }

    pub fn svg(&self) -> String {
        self.text("svg")
    }

    /// The command that replays it from the result folder.
    pub fn command(&self) -> String {
        let note = self.text("txt");
        let arguments = note
            .lines()
            .find_map(|line| line.strip_prefix("  ganglab simulate "));
        format!("ganglab simulate {FOLDER}{}", arguments.unwrap_or(""))
    }
}

/// `runnable` has the users' schedulers whose code may be run.
pub(crate) fn examples(
    results: &Results,
    runnable: &[NamedScheduler],
    outputs: &Outputs<'_>,
    workers: &Workers,
    warnings: &mut Vec<String>,
) -> Result<Vec<ExampleFiles>> {
    let config = &results.plan.config;
    let mut examples = Vec::new();
    for (position, &stored) in config.mine.tests.iter().enumerate() {
        let scheduler = config.scheduler_of(stored);
        let signature = scheduler.map_or(String::new(), signature);
        let test = match runnable.iter().find(|own| Some(*own) == scheduler) {
            Some(own) => Some(stored.with_method(ganglab_decide::Method::User(own.handle))),
            None => scheduler.is_none().then_some(stored),
        };
        let before = examples.len();
        for kind in Kind::ALL {
            let Some(test) = test else {
                examples.extend(kept(outputs, stored, kind, &signature));
                continue;
            };
            for example in smallest(results, position, test, kind, workers)? {
                let mut files = BTreeMap::from_iter(example.files());
                let note = files.entry(format!("{}.txt", example.stem)).or_default();
                note.extend(signature.bytes());
                examples.push(ExampleFiles {
                    kind,
                    stem: example.stem,
                    files,
                });
            }
        }
        let has_violations = |kind| !candidates(results, position, kind).is_empty();
        if scheduler.is_some()
            && examples.len() == before
            && Kind::ALL.into_iter().any(has_violations)
        {
            warnings.push(match test {
                Some(_) => format!("no violation of {stored} shows in a job set of its own, so it has no counterexamples. `ganglab mine` shows each on its task set"),
                None => format!("only `ganglab run` makes the counterexamples of {stored}, since that needs its code"),
            });
        }
    }
    Commands::among(&[], runnable)
        .confirm(Askers::All)
        .map_err(save_failure)?;
    Ok(examples)
}

/// The last line of a note about a user's scheduler.
fn signature(scheduler: &NamedScheduler) -> String {
    format!(
        "\nThe scheduler had the fingerprint {:016x}.\n",
        scheduler.code.fingerprint
    )
}

/// The counterexamples of the last report whose notes end in this `signature`.
fn kept(outputs: &Outputs<'_>, test: Test, kind: Kind, signature: &str) -> Vec<ExampleFiles> {
    let example = |place: usize| {
        let stem = file_stem(&format!("{test}-{}-{place}", kind.name()));
        let mut files = BTreeMap::new();
        for start in [
            format!("{FOLDER}{stem}."),
            format!("{FOLDER}origin/{stem}."),
        ] {
            let earlier = outputs.earlier_files(&start).into_iter();
            files.extend(earlier.map(|(name, content)| (name[FOLDER.len()..].to_owned(), content)));
        }
        let example = ExampleFiles { kind, stem, files };
        example.text("txt").ends_with(signature).then_some(example)
    };
    (1..).map_while(example).collect()
}

/// The point and the index of the sets to search again: the first of each point, then the second of
/// each, and so on.
fn candidates(results: &Results, position: usize, kind: Kind) -> Vec<(usize, u64)> {
    let mut sets = Vec::new();
    for (point, tally) in results.tallies.iter().enumerate() {
        let indices = tally.examples.get(&(position, kind)).into_iter().flatten();
        sets.extend(
            indices
                .enumerate()
                .map(|(turn, &index)| (turn, point, index)),
        );
    }
    sets.sort_unstable();
    sets.truncate(results.plan.config.mine.candidates());
    sets.into_iter()
        .map(|(_, point, index)| (point, index))
        .collect()
}

/// Those of one kind under the mined test at this `position`.
fn smallest(
    results: &Results,
    position: usize,
    test: Test,
    kind: Kind,
    workers: &Workers,
) -> Result<Vec<Counterexample>> {
    let config = &results.plan.config;
    let found = workers.map(&candidates(results, position, kind), |&(point, index)| {
        let Record { id, set, unit } = results.point(point).reader().record(index)?;
        let (test, set) = test.after_its_rule(&set);
        let set = set.into_owned();
        let elsewhere = || exact_miss(&set, test, &Options::default().with_budget(config.budget));
        let violation = mine_tasks(&set, test, config.mine.effort(), elsewhere)
            .violations
            .into_iter()
            .find(|found| found.kind == kind);
        Ok(violation.and_then(|violation| {
            let witness = violation.witness(&set, test)?.shrink();
            Some((
                witness,
                Some(Origin {
                    id,
                    set,
                    unit,
                    test,
                    violation,
                }),
            ))
        }))
    })?;
    Ok(Counterexample::best(
        found.into_iter().flatten().collect(),
        test,
        config.mine.keep,
    ))
}
