//! What a reader must know before trusting the curves.

use super::plots::MAX_FIGURES;
use super::results::Results;

pub(super) fn of(results: &Results) -> Vec<String> {
    let mut warnings: Vec<String> = results.partial_notice().into_iter().chain(results.faults.clone()).collect();
    warnings
        .extend(results.plan.bias_warnings(&results.tallies.iter().map(|tally| tally.realised).collect::<Vec<_>>()));
    warnings.extend((0..results.plan.config.tests.len()).filter_map(|test| unknowns(results, test)));
    if results.groups(&[results.plan.load_axis()]).len() > MAX_FIGURES {
        warnings.push(format!("only the first {MAX_FIGURES} figures of each kind are drawn; the tables are complete"));
    }
    warnings
}

fn unknowns(results: &Results, position: usize) -> Option<String> {
    let test = Some(&results.plan.config.tests[position]).filter(|test| test.is_exact())?;
    let (_, share, point) = results.plan.worst(|point| {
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
