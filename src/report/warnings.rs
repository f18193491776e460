//! What a reader must know before trusting the curves.

use super::plots::MAX_FIGURES;
use super::results::Results;
use super::tally::BILLION;

/// A mean realised load further than this share from the nominal one is reported.
const DRIFT: f64 = 0.01;

pub(super) fn of(results: &Results) -> Vec<String> {
    let mut warnings: Vec<String> = results.partial_notice().into_iter().chain(results.faults.clone()).collect();
    warnings
        .extend(results.plan.skipped.iter().map(|point| format!("left out, since it cannot be generated: {point}")));
    warnings.extend(drift(results));
    warnings.extend(redraws(results));
    warnings.extend((0..results.plan.config.tests.len()).filter_map(|test| unknowns(results, test)));
    if results.groups(&[results.plan.load_axis()]).len() > MAX_FIGURES {
        warnings.push(format!("only the first {MAX_FIGURES} figures of each kind are drawn; the tables are complete"));
    }
    warnings
}

/// Among the points that have a `size`: how many they are, and the largest size with its point.
fn worst(results: &Results, size: impl Fn(usize) -> Option<f64>) -> Option<(String, f64, String)> {
    let sizes: Vec<(usize, f64)> = (0..results.tallies.len()).filter_map(|point| Some((point, size(point)?))).collect();
    let &(point, largest) = sizes.iter().rev().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
    Some((
        format!("{} of {} points", sizes.len(), results.tallies.len()),
        100.0 * largest,
        results.plan.describe(results.point(point), &[]),
    ))
}

fn drift(results: &Results) -> Option<String> {
    let (points, drift, point) = worst(results, |point| {
        let all = results.tallies[point].sum(|_| true);
        let drift =
            all.load as f64 / BILLION / all.sets as f64 / results.point(point).generator.recipe().load.to_f64() - 1.0;
        (drift.abs() > DRIFT).then_some(drift)
    })?;
    Some(format!(
        "load drift: rounding to whole ticks moves the mean load by more than 1% at {points}, most at {point} ({drift:+.1}%). Longer periods reduce it; `mean_load` has the realised values"
    ))
}

fn redraws(results: &Results) -> Option<String> {
    let share = |point: usize| results.tallies[point].redrawn as f64 / results.tallies[point].sum(|_| true).sets as f64;
    let (points, share, point) = worst(results, |point| Some(share(point)).filter(|&share| share > 0.0))?;
    let sets: u64 = results.tallies.iter().map(|tally| tally.redrawn).sum();
    Some(format!(
        "redrawn widths: {sets} sets at {points} drew widths too narrow for their load and drew again, which favours wider tasks; most at {point} ({share:.1}% of sets)"
    ))
}

fn unknowns(results: &Results, position: usize) -> Option<String> {
    let test = Some(&results.plan.config.tests[position]).filter(|test| test.is_exact())?;
    let (_, share, point) = worst(results, |point| {
        let counts = results.counts(&[point], position);
        (counts.unknown.sets > 0).then(|| counts.unknown.sets as f64 / counts.all.sets as f64)
    })?;
    let counts = results.counts(&(0..results.tallies.len()).collect::<Vec<_>>(), position);
    let (unknown, all) = (counts.unknown.sets, counts.all.sets);
    Some(format!(
        "{} is unknown for {unknown} of {all} sets ({:.2}%), most at {point} ({share:.1}%). Its ratios count them as not schedulable; a larger [budget] decides more",
        test.name,
        100.0 * unknown as f64 / all as f64
    ))
}
