//! `audit --predictable`: the smallest job set on which finishing early does harm.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::{json, Value};

use ganglab_audit::{PredictabilityAudit, Surveyed, SMALL};
use ganglab_campaign::save_failure_in;
use ganglab_decide::prelude::*;
use ganglab_decide::Test;
use ganglab_mine::Witness;
use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;
use ganglab_model::Priority;
use ganglab_plugins::{Askers, Catalogue, Commands};
use ganglab_report::Counterexample;
use ganglab_search::Kind;
use ganglab_system::parallel::Workers;

use crate::mine::{save_counterexamples, warn_of_a_false_declaration};
use crate::terminal::output::{note, plural, print, table};
use crate::terminal::progress::Progress;

pub(super) struct Asked<'a> {
    /// Empty for the default.
    pub kinds: &'a [Kind],
    pub seed: u64,
    pub effort: f64,
    pub out: Option<&'a Path>,
    pub as_json: bool,
    pub fails_on_counterexample: bool,
}

impl Asked<'_> {
    pub fn run(&self, test: Test, catalogue: &Catalogue, workers: &Workers) -> Result<()> {
        check(test)?;
        if let Some(folder) = self.out {
            std::fs::create_dir_all(folder).map_err(|error| Error::io("create", folder, error))?;
        }
        let kinds = match self.kinds {
            [] => vec![Kind::DeadlineMiss],
            kinds => Vec::from_iter(BTreeSet::from_iter(kinds.iter().copied())),
        };
        let progress = Progress::new("sizes");
        let audit = PredictabilityAudit {
            test,
            kinds: &kinds,
            seed: self.seed,
            effort: self.effort,
            workers,
            done: &progress.counter(),
        };
        progress.start(audit.steps());
        let mut surveyed = audit.run()?;
        drop(progress);
        surveyed
            .witnesses
            .sort_by_key(|witness| (witness.size(), witness.kind));
        let example =
            |witness: &Witness| Counterexample::best(vec![(witness.clone(), None)], test, 1);
        let examples = Vec::from_iter(surveyed.witnesses.iter().flat_map(example));
        let mut text = String::from_iter(examples.iter().map(in_words));
        text += &what_was_tried(test, &kinds, &surveyed);

        let failures = self.out.map_or_else(std::env::temp_dir, Path::to_owned);
        let schedulers = Commands::among(&[], catalogue.schedulers());
        schedulers
            .confirm(Askers::All)
            .map_err(|failure| save_failure_in(failure, &failures))?;
        if self.as_json {
            print(format!("{}\n", self.as_json(test, &kinds, &surveyed)))?;
            note(what_was_tried(test, &kinds, &surveyed));
        } else {
            print(text)?;
        }
        warn_of_a_false_declaration(test, surveyed.witnesses.iter().map(|witness| witness.kind));
        if let Some(folder) = self.out.filter(|_| !examples.is_empty()) {
            save_counterexamples(&examples, folder)?;
        }
        if self.fails_on_counterexample && !examples.is_empty() {
            return Err(Error::Failure(format!("{test} is not predictable")));
        }
        Ok(())
    }

    fn as_json(&self, test: Test, kinds: &[Kind], surveyed: &Surveyed) -> Value {
        json!({
            "test": test.to_string(),
            "kinds": Value::from_iter(kinds.iter().map(|kind| kind.name())),
            "counterexample": surveyed.witnesses.first().map(witness_as_json),
            "counterexamples": Value::from_iter(surveyed.witnesses.iter().map(witness_as_json)),
            "exhaustive": {
                "jobs": surveyed.exhaustive_jobs,
                "processors": SMALL.processors,
                "horizon": SMALL.horizon,
                "sets": surveyed.exhaustive_sets,
            },
            "searched": { "jobs": surveyed.searched_jobs, "sets": surveyed.searched_sets },
            "sets_tried": surveyed.exhaustive_sets + surveyed.searched_sets,
            "sets_accepted": surveyed.passing_sets,
            "seed": self.seed,
            "effort": self.effort,
        })
    }
}

/// Refuses a test of which rigid job sets without priorities show nothing.
fn check(test: Test) -> Result<()> {
    test.need_a_schedule()?;
    let fault = match test.priority() {
        _ if test.sizing().is_some() => {
            "its jobs have one width each, so leave out the choice of widths"
        }
        Priority::BEST | Priority::GIVEN => "it needs one order; `file` stands for every fixed one",
        Priority::RM => "its jobs have no periods; `file` stands for every fixed order",
        _ => return Ok(()),
    };
    Err(Error::Input(format!(
        "--predictable cannot audit `{test}`: {fault}"
    )))
}

fn witness_as_json(witness: &Witness) -> Value {
    let jobs = witness
        .set
        .jobs()
        .iter()
        .zip(&witness.actual)
        .map(|(job, actual)| {
            json!({
                "release": job.release,
                "width": job.width,
                "bcet": job.bcet,
                "wcet": job.wcet,
                "deadline": job.deadline,
                "actual": actual,
            })
        });
    json!({
        "m": witness.set.processors(),
        "jobs": Value::from_iter(jobs),
        "kind": witness.kind.name(),
        "job": witness.job.index() + 1,
        "instant": witness.instant,
        "bound": witness.bound,
    })
}

/// The sentence, the jobs and the charts.
fn in_words(example: &Counterexample) -> String {
    let Witness {
        set, actual, kind, ..
    } = &example.witness;
    let header = [
        "job", "release", "width", "bcet", "wcet", "deadline", "actual",
    ];
    let mut rows = vec![header.map(String::from).to_vec()];
    for (row, job) in set.jobs().iter().enumerate() {
        let numbers = [
            job.release,
            job.width.into(),
            job.bcet,
            job.wcet,
            job.deadline,
            actual[row],
        ];
        rows.push(
            [Witness::job_name(row)]
                .into_iter()
                .chain(numbers.map(|number| number.to_string()))
                .collect(),
        );
    }
    let charts = Vec::from_iter(example.charts().iter().map(|chart| chart.terminal()));
    format!(
        "Counterexample ({}), with {} on {}:\n{}\n\n{}\n{}\n",
        kind.name(),
        plural(set.jobs().len(), "job"),
        plural(set.processors(), "processor"),
        example.sentence(),
        table(&rows, 1),
        charts.join("\n")
    )
}

fn what_was_tried(test: Test, kinds: &[Kind], surveyed: &Surveyed) -> String {
    let is_lacking = |kind: &&Kind| surveyed.witnesses.iter().all(|found| found.kind != **kind);
    let lacking = Vec::from_iter(kinds.iter().filter(is_lacking).map(|kind| kind.name()));
    let mut text = String::new();
    if !lacking.is_empty() {
        text += &format!(
            "No {} was found under {test}. This is no proof.\n",
            lacking.join(" or ")
        );
    }
    if surveyed.exhaustive_jobs > 0 {
        text += &format!(
            "Every set of up to {} on up to {} processors, with no deadline after time {}, was tried with every scenario: {} sets.\n",
            plural(surveyed.exhaustive_jobs, "job"),
            SMALL.processors,
            SMALL.horizon,
            surveyed.exhaustive_sets
        );
    }
    if surveyed.searched_sets > 0 {
        text += &format!(
            "Then {} random sets of up to {} jobs were searched.\n",
            surveyed.searched_sets, surveyed.searched_jobs
        );
    }
    if !lacking.is_empty() {
        text += "Try another --seed, or a larger --effort.\n";
    }
    text
}
