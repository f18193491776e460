//! The estimate of a run, in words: all of it for `--dry-run`, and a line for a long run.

use std::path::Path;
use std::time::Duration;

use indicatif::DecimalBytes;

use ganglab_campaign::{estimate, sets_per_point, Estimate, Plan, Realised, Settings};
use ganglab_model::error::Result;
use ganglab_store::{Measure, Shard};

use crate::terminal::output::{plural, print, warn};

/// Just below 1, so that even the longest `Duration` can be multiplied by it.
const MOST_SHARE: f64 = 0.999_999;

/// A time with about two digits.
fn duration(time: Duration) -> String {
    let seconds = time.as_secs_f64();
    let (count, unit) = match seconds {
        ..120.0 => (seconds, "seconds"),
        ..7200.0 => (seconds / 60.0, "minutes"),
        ..172_800.0 => (seconds / 3600.0, "hours"),
        _ => (seconds / 86_400.0, "days"),
    };
    format!("{count:.*} {unit}", usize::from(count < 20.0))
}

/// The range of a share of the time, unless that is narrow.
fn range(estimate: &Estimate, share: f64) -> Option<String> {
    const NARROW: f64 = 1.2;
    let [least, most] = [estimate.range.start(), estimate.range.end()];
    let is_wide = most.as_secs_f64() > NARROW * estimate.time.as_secs_f64();
    let [least, most] = [least, most].map(|time| duration(time.mul_f64(share.min(MOST_SHARE))));
    is_wide
        .then(|| format!("from {least} to {most}, since a few sets take far longer than the rest"))
}

fn costliest(estimate: &Estimate) -> Option<String> {
    let (name, share) = estimate.costliest.as_ref()?;
    Some(format!("{name}, with {:.0}% of the time", 100.0 * share))
}

/// What a long run says once its sample is done.
pub(crate) fn forecast(estimate: &Estimate) -> String {
    let left = (1.0 - estimate.share_done).clamp(0.0, MOST_SHARE);
    let range = range(estimate, left).map(|words| format!(" It may take {words}."));
    let costliest = costliest(estimate).map(|words| format!(" The costliest is {words}."));
    format!(
        "This should take about {} more, by a sample of {}.{}{}",
        duration(estimate.time.mul_f64(left)),
        plural(estimate.sampled, "set"),
        range.unwrap_or_default(),
        costliest.unwrap_or_default()
    )
}

pub(crate) fn dry_run(plan: &Plan, out: &Path, settings: &Settings<'_>) -> Result<()> {
    let realised = Realised::sample(plan, settings.workers)?;
    let sample = match realised.first() {
        Some(first) if first.sets < plan.config.sets => {
            format!(" (from the first {} sets of each point)", first.sets)
        }
        _ => String::new(),
    };
    for warning in plan.bias_warnings(&realised) {
        warn(format!("{warning}{sample}"));
    }
    let estimate = estimate(plan, out, settings)?;
    let mut to_compute = plural(estimate.remaining.missing, "set");
    if estimate.remaining.retried > 0 {
        to_compute += &format!(", and {} to retry", estimate.remaining.retried);
    }
    if settings.shard != Shard::WHOLE {
        to_compute += &format!(" in shard {}", settings.shard);
    }
    let tests = Vec::from_iter(plan.config.measures().iter().map(Measure::column));
    let time = format!(
        "about {} on {}, from a sample of {} sets",
        duration(estimate.time),
        plural(settings.workers.count(), "thread"),
        estimate.sampled
    );
    let disk = format!(
        "about {} in {}, before the report",
        DecimalBytes(estimate.bytes),
        out.display()
    );
    let each = sets_per_point(plan.points.iter());
    let sets = format!("{} ({each} per point)", plan.total_sets());
    let mut lines = vec![
        ("points", plan.points.len().to_string()),
        ("sets", sets),
        ("tests", tests.join(", ")),
        ("to compute", to_compute),
        ("time", time),
    ];
    lines.extend(range(&estimate, 1.0).map(|words| ("range", words)));
    lines.push(("disk", disk));
    lines.extend(costliest(&estimate).map(|words| ("costliest", words)));
    let line = |(label, value): (&str, String)| format!("{label:12}{value}\n");
    print(lines.into_iter().map(line).collect::<String>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_duration_keeps_about_two_digits() {
        let words = [0.44, 95.0, 150.0, 5400.0, 9000.0, 1e6]
            .map(|seconds| duration(Duration::from_secs_f64(seconds)));
        let expected = [
            "0.4 seconds",
            "95 seconds",
            "2.5 minutes",
            "90 minutes",
            "2.5 hours",
            "11.6 days",
        ];
        assert_eq!(words, expected);
    }
}
