//! What a reader must know before trusting the curves.

use std::collections::BTreeSet;

use ganglab_decide::prelude::*;
use ganglab_model::Verdict;
use ganglab_plugins::NamedTest;
use ganglab_simulate::MOST_USEFUL_JOBS;
use ganglab_store::{Retracted, METHODS_VERSION};

use crate::gallery::MAX_FIGURES;
use crate::results::Results;

pub(crate) fn of(results: &Results) -> Vec<String> {
    let mut warnings = [alarms(results), results.faults.clone()].concat();
    warnings.extend(
        results.plan.bias_warnings(
            &results
                .tallies
                .iter()
                .map(|tally| tally.realised)
                .collect::<Vec<_>>(),
        ),
    );
    warnings.extend(versions(results));
    warnings
        .extend((0..results.plan.config.tests.len()).filter_map(|test| unknowns(results, test)));
    warnings.extend(unchecked_claims(results));
    warnings.extend(uneven_loads(results));
    if results.groups(&[results.plan.load_axis()]).len() > MAX_FIGURES {
        warnings.push(format!(
            "only the first {MAX_FIGURES} figures of each kind are drawn; the tables are complete"
        ));
    }
    warnings
}

/// The warnings that put the results themselves in doubt.
pub(crate) fn alarms(results: &Results) -> Vec<String> {
    let retracted = results.retracted.iter().map(Retracted::warning);
    retracted
        .chain(contradictions(results))
        .chain(results.partial_notice())
        .collect()
}

fn unknowns(results: &Results, position: usize) -> Option<String> {
    let test = Some(&results.plan.config.tests[position]).filter(|test| test.is_exact())?;
    let (_, share, point) = results.plan.worst(|point| {
        let counts = results.counts(&[point], position).as_drawn();
        (counts.unknown.sets > 0).then(|| counts.unknown.sets as f64 / counts.all.sets as f64)
    })?;
    let counts = results
        .counts(&(0..results.tallies.len()).collect::<Vec<_>>(), position)
        .as_drawn();
    let open = (0..results.tallies.len())
        .max_by_key(|&point| results.counts(&[point], position).as_drawn().unknown.sets)
        .map(|point| results.point(point))?;
    let advice = match test.built_in() {
        None => "",
        Some(test) if test.user_scheduler().is_some() => {
            "; their WCET schedules do not repeat within the budget. Raise `jobs` in [budget], or \
             check that the scheduler's memory repeats. `divisors` periods repeat sooner, but \
             answer another question, since more sets pass with them"
        }
        Some(test) if test.scheduler().is_none() => {
            "; no bound proves them and no miss was found, and only sets with small periods can be \
             explored"
        }
        Some(_) if open.typical_jobs() > MOST_USEFUL_JOBS => {
            "; no budget can finish such hyperperiods, so report both the proven share and the \
             share with no miss found. Raising `scenarios` in [budget] searches harder"
        }
        Some(_) if open.typical_jobs() > results.plan.config.budget.jobs as f64 => {
            "; raise `jobs` in [budget] and run again to retry just those sets"
        }
        Some(_) => {
            "; raise `states` and `scenarios` in [budget] and run again to retry just those sets"
        }
    };
    let (unknown, all) = (counts.unknown.sets, counts.all.sets);
    Some(format!(
        "{} is unknown for {unknown} of {all} sets ({:.2}%), most at {point} ({share:.1}%). Its \
         ratios count them as not schedulable{advice}",
        test.name,
        100.0 * unknown as f64 / all as f64
    ))
}

/// Weighted figures can be compared only between settings with the same loads.
fn uneven_loads(results: &Results) -> Option<String> {
    let (plan, axis) = (&results.plan, results.plan.load_axis());
    let groups = results.groups(&[axis]);
    let loads = plan
        .points
        .iter()
        .map(|point| point.place.coordinates[axis]);
    let all = loads.collect::<BTreeSet<usize>>().len();
    let short = groups.iter().find(|points| points.len() < all)?;
    Some(format!(
        "the weighted figures are not over the same values of `{}` everywhere, so compare them \
         with care: {} has {} of {all}",
        plan.key(axis),
        plan.describe(results.point(short[0]), &[axis]),
        short.len()
    ))
}

/// A warning for each own claim that the exact test could not decide on every accepted set.
fn unchecked_claims(results: &Results) -> Vec<String> {
    let config = &results.plan.config;
    let points = Vec::from_iter(0..results.tallies.len());
    let mut warnings = Vec::new();
    for claimed in config.own_claims() {
        let counts = results.counts(&points, claimed.measure);
        if counts.unknown.sets > 0 {
            warnings.push(format!(
                "{} is {} for {} of the {} sets that {} accepts, so its claim is neither confirmed \
                 nor refuted there",
                claimed.claim,
                Verdict::Unknown,
                counts.unknown.sets,
                counts.all.sets,
                config.tests[claimed.test].name
            ));
        }
    }
    warnings
}

/// A warning for each test that accepts sets which a test that it implies refutes.
pub(crate) fn contradictions(results: &Results) -> Vec<String> {
    let (plan, tests) = (&results.plan, &results.plan.config.tests);
    let pairs: BTreeSet<(usize, usize)> = results
        .tallies
        .iter()
        .flat_map(|tally| tally.contradictions.keys().copied())
        .collect();
    let warning = |(a, b): (usize, usize)| {
        let sets: u64 = results
            .tallies
            .iter()
            .map(|tally| tally.contradicting(a, b))
            .sum();
        let listed = plan
            .points
            .iter()
            .zip(&results.tallies)
            .flat_map(|(point, tally)| {
                tally
                    .contradictions
                    .get(&(a, b))
                    .into_iter()
                    .flatten()
                    .map(|index| format!("{} {index}", point.id))
            });
        let listed = listed.take(3).collect::<Vec<_>>().join(", ");
        let Some(test) = tests.get(a) else {
            return format!(
                "CONTRADICTION: {} is declared predictable, and in {sets} sets a job is later since \
                 another ends early. So the declaration is wrong, and so may be any verdict that \
                 rests on it. contradictions.csv lists them for `ganglab extract`, beginning with {listed}",
                plan.contents.measures[a].0.test_name()
            );
        };
        let blame = if test
            .user_scheduler()
            .is_some_and(|own| own.is_predictable())
        {
            "So the declaration that it is predictable is wrong"
        } else if test.built_in().is_some() {
            "That is a fault in ganglab; please report it"
        } else if tests.get(b).is_some_and(NamedTest::is_optimal) {
            "No scheduler can meet their deadlines, so the test is unsound"
        } else {
            "So the test is unsound, or its `implies` is wrong"
        };
        format!(
            "CONTRADICTION: {} accepts {sets} of the sets that {} refutes. {blame}. \
             contradictions.csv lists them for `ganglab extract`, beginning with {listed}",
            test.name,
            plan.config.refuting_test(b)
        )
    };
    pairs.into_iter().map(warning).collect()
}

/// Says so if the results are not all from today's methods and the config's budget.
fn versions(results: &Results) -> Vec<String> {
    let (plan, behind) = (
        &results.plan,
        results
            .tallies
            .iter()
            .map(|tally| tally.behind)
            .sum::<u64>(),
    );
    let built_in = plan
        .contents
        .measures
        .iter()
        .enumerate()
        .filter(|entry| entry.1 .1.methods > 0);
    let mixed: Vec<String> = built_in
        .filter(|entry| results.versions(0..plan.points.len(), entry.0).len() > 1)
        .map(|entry| entry.1 .0.column())
        .collect();
    [
        (plan.config.methods < METHODS_VERSION).then(|| {
            format!(
                "these results are from version {} of the methods, and are shown as they are. \
                 `ganglab run` retries the `unknown` sets with version {METHODS_VERSION}",
                plan.config.methods
            )
        }),
        (!mixed.is_empty()).then(|| {
            format!(
                "the counts of {} mix verdicts from several versions of the methods, so they can \
                 differ from those of a fresh run; methods.csv has how many came from each",
                mixed.join(", ")
            )
        }),
        (behind > 0).then(|| {
            format!(
                "{behind} sets have not yet been retried with the config's budget and methods, so \
                 some of their `unknown` verdicts may still be decided"
            )
        }),
    ]
    .into_iter()
    .flatten()
    .collect()
}
