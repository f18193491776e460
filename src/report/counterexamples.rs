//! Shrunk witnesses and their files.
//!
//! A campaign stores only which sets have a violation. The first few of those are generated and
//! searched again here, so the counterexamples do not depend on threads, shards or interruptions.

use std::collections::BTreeSet;

use ganglab_decide::prelude::*;
use ganglab_decide::{Options, Test};
use ganglab_files::{file_stem, job_set_csv, scenario_csv, task_set_csv};
use ganglab_mine::{exact_miss, mine_tasks, TaskViolation, Witness};
use ganglab_model::error::Result;
use ganglab_model::prelude::*;
use ganglab_model::{Job, TaskSet, Time, Unit};
use ganglab_search::Kind;
use ganglab_simulate::{Ranked, Trace};
use ganglab_store::Record;
use ganglab_system::parallel::Workers;

use crate::results::Results;
use crate::set_table::set_table;
use crate::{Chart, Lane};

/// The task set and scenario that a witness was cut from.
#[derive(Debug, Clone)]
pub struct Origin {
    pub id: String,
    pub set: TaskSet,
    pub unit: Unit,
    pub test: Test,
    pub violation: TaskViolation,
}

#[derive(Debug, Clone)]
pub struct Counterexample {
    /// The name of its files.
    pub stem: String,
    pub witness: Witness,
    pub origin: Option<Origin>,
}

impl Counterexample {
    /// The smallest `keep` of some shrunk witnesses of one test and kind, without duplicates.
    pub fn best(mut found: Vec<(Witness, Option<Origin>)>, test: Test, keep: usize) -> Vec<Self> {
        found.sort_by_key(|entry| entry.0.size());
        let mut seen = BTreeSet::new();
        found.retain(|entry| seen.insert((entry.0.set.clone(), entry.0.actual.clone())));
        let named = |(place, (witness, origin)): (usize, (Witness, _))| Self {
            stem: file_stem(&format!("{test}-{}-{}", witness.kind.name(), place + 1)),
            witness,
            origin,
        };
        found
            .into_iter()
            .take(keep)
            .enumerate()
            .map(named)
            .collect()
    }

    pub fn sentence(&self) -> String {
        self.witness.sentence(Witness::job_name, Unit::TICKS)
    }

    /// The WCET schedule above the anomalous one. An early kind has the BCET schedule between them.
    pub fn svg(&self) -> String {
        let Witness {
            set,
            actual,
            test,
            kind,
            ..
        } = &self.witness;
        let Ok(ranked) = Ranked::new(set, test.policy()) else {
            return String::new();
        };
        let each_at = |time: fn(&Job) -> Time| set.jobs().iter().map(time).collect::<Vec<Time>>();
        let released = ranked.clone().released_after(&self.witness.delays());
        let mut scenarios = vec![("Every job at its wcet", &ranked, each_at(|job| job.wcet))];
        if kind.is_early() {
            scenarios.push(("Every job at its bcet", &ranked, each_at(|job| job.bcet)));
        }
        scenarios.push(("The scenario", &released, actual.clone()));
        let chart = |(title, ranked, actual): (&str, &Ranked, Vec<Time>)| {
            let lanes = (0..actual.len())
                .map(|row| Lane {
                    name: Witness::job_name(row),
                    jobs: vec![row],
                })
                .collect();
            let trace = Trace::record(ranked, self.witness.dispatcher(), &actual, 0);
            Chart::new(
                title.to_owned(),
                set.processors(),
                ranked.by_row(&ranked.jobs),
                lanes,
                trace,
                Unit::TICKS,
            )
        };
        Chart::svg(
            &self.sentence(),
            &scenarios.into_iter().map(chart).collect::<Vec<_>>(),
            true,
        )
    }

    /// Each file with its path inside the folder of counterexamples.
    pub fn files(&self) -> Vec<(String, Vec<u8>)> {
        let Self { stem, witness, .. } = self;
        let mut note = format!(
            "{}\n\nReplay it:\n  ganglab simulate {stem}.csv --test {}\n",
            self.sentence(),
            witness.test
        );
        let jobs = job_set_csv(
            &witness.set,
            &witness.actual,
            &witness.delays(),
            Witness::job_name,
        );
        let mut files = vec![
            (format!("{stem}.table.tex"), set_table(&jobs)),
            (format!("{stem}.csv"), jobs),
            (format!("{stem}.svg"), self.svg().into()),
        ];
        if let Some(Origin {
            id,
            set,
            unit,
            test,
            violation,
        }) = &self.origin
        {
            let (tasks, scenario, job) = (
                format!("origin/{stem}.tasks.csv"),
                format!("origin/{stem}.scenario.csv"),
                violation.scenario.job,
            );
            note += &format!(
                "\nIt was shrunk from this schedule of a task set, where it happens to job {} of \
                 task {}:\n  ganglab simulate {tasks} --scenario {scenario} --test {test} --from \
                 {} --until {}\n",
                job.number(set),
                set.frame(job.task).task + 1,
                unit.show(violation.window.start),
                unit.show(violation.window.end)
            );
            let rows = task_set_csv(id, set, *unit);
            files.extend([
                (format!("origin/{stem}.table.tex"), set_table(&rows)),
                (tasks, rows),
                (scenario, scenario_csv(set, &violation.scenario, *unit)),
            ]);
        }
        files.push((format!("{stem}.txt"), note.into()));
        files
    }
}

pub(crate) fn smallest(results: &Results, workers: &Workers) -> Result<Vec<Counterexample>> {
    let config = &results.plan.config;
    let mut examples = Vec::new();
    for (position, &test) in config.mine.tests.iter().enumerate() {
        for kind in Kind::ALL {
            // The first set of each point, then the second of each, and so on.
            let per_point = results
                .tallies
                .iter()
                .enumerate()
                .filter_map(|(point, tally)| Some((point, tally.examples.get(&(position, kind))?)));
            let mut sets: Vec<(usize, usize, u64)> = per_point
                .flat_map(|(point, sets)| {
                    sets.iter()
                        .enumerate()
                        .map(move |(turn, &index)| (turn, point, index))
                })
                .collect();
            sets.sort_unstable();
            sets.truncate(config.mine.candidates());
            let found = workers.map(&sets, |&(_, point, index)| {
                let Record { id, set, unit } = results.point(point).reader().record(index)?;
                let (test, set) = test.after_its_rule(&set);
                let set = set.into_owned();
                let elsewhere =
                    || exact_miss(&set, test, &Options::default().with_budget(config.budget));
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
            examples.extend(Counterexample::best(
                found.into_iter().flatten().collect(),
                test,
                config.mine.keep,
            ));
        }
    }
    Ok(examples)
}
