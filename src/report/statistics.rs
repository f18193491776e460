//! Intervals and tests.

use std::sync::LazyLock;

use statrs::distribution::{ContinuousCDF, Normal};
use statrs::function::factorial::ln_binomial;

/// The two-sided 95% point of the normal distribution.
static Z: LazyLock<f64> = LazyLock::new(|| Normal::standard().inverse_cdf(0.975));

/// A value with its 95% confidence interval.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Estimate {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

/// A proportion with its Wilson interval. `None` without trials.
pub(crate) fn wilson(successes: u64, trials: u64) -> Option<Estimate> {
    let (n, z) = (trials as f64, *Z);
    let value = successes as f64 / n;
    let (centre, shrink) = (value + z * z / (2.0 * n), 1.0 + z * z / n);
    let half = z * (value * (1.0 - value) / n + z * z / (4.0 * n * n)).sqrt();
    let low = if successes == 0 {
        0.0
    } else {
        (centre - half) / shrink
    };
    let high = if successes == trials {
        1.0
    } else {
        (centre + half) / shrink
    };
    (trials > 0).then_some(Estimate { value, low, high })
}

/// A mean with its normal interval, from the sum and the sum of squares. `None` for fewer than two
/// values.
pub(crate) fn mean(count: u64, sum: f64, squares: f64) -> Option<Estimate> {
    let n = count as f64;
    let value = sum / n;
    let half = *Z * ((squares - sum * value).max(0.0) / (n - 1.0) / n).sqrt();
    (count > 1).then_some(Estimate {
        value,
        low: value - half,
        high: value + half,
    })
}

/// The natural logarithm of the two-sided p-value of McNemar's exact test, from the two discordant
/// counts.
pub(crate) fn ln_mcnemar(only_a: u64, only_b: u64) -> f64 {
    let (n, k) = (only_a + only_b, only_a.min(only_b));
    // The binomial tail, summed outwards from its largest term and relative to it.
    let (mut term, mut tail) = (1.0, 1.0);
    for i in (1..=k).rev() {
        term *= i as f64 / (n - i + 1) as f64;
        tail += term;
        if term < 1e-18 {
            break;
        }
    }
    (ln_binomial(n, k) + (1.0 - n as f64) * std::f64::consts::LN_2 + f64::ln(tail)).min(0.0)
}

/// A p-value in scientific notation, from its logarithm, since it is often too small for a float.
pub(crate) fn p_value(ln: f64) -> String {
    let log = ln / std::f64::consts::LN_10;
    let (mantissa, exponent) = (
        format!("{:.6}", 10f64.powf(log - log.floor())),
        log.floor() as i64,
    );
    if mantissa.starts_with("10") {
        format!("1.000000e{}", exponent + 1)
    } else {
        format!("{mantissa}e{exponent}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wilson_intervals_match_published_values() {
        // Newcombe (1998), "Two-sided confidence intervals for the single proportion".
        for (successes, trials, low, high) in [
            (81, 263, 0.2553, 0.3662),
            (0, 20, 0.0, 0.1611),
            (1, 29, 0.0061, 0.1718),
        ] {
            let estimate = wilson(successes, trials).unwrap();
            assert!(
                (estimate.low - low).abs() < 5e-5 && (estimate.high - high).abs() < 5e-5,
                "{estimate:?}"
            );
        }
    }

    #[test]
    fn mcnemar_agrees_with_the_binomial_sum_in_whole_numbers() {
        let choose = |n: u64, k: u64| {
            (0..k).fold(1u128, |value, i| {
                value * u128::from(n - i) / u128::from(i + 1)
            })
        };
        for (a, b) in (0..40).flat_map(|a| (0..40).map(move |b| (a, b))) {
            let tail: u128 = (0..=u64::min(a, b)).map(|k| choose(a + b, k)).sum();
            let expected = (2.0 * tail as f64 / 2f64.powi((a + b) as i32)).min(1.0);
            let printed: f64 = p_value(ln_mcnemar(a, b)).parse().unwrap();
            assert!(
                (printed / expected - 1.0).abs() < 1e-6,
                "{a}, {b}: {printed} against {expected}"
            );
        }
    }

    #[test]
    fn p_values_hold_for_huge_counts() {
        assert_eq!(p_value(ln_mcnemar(0, 2001)), "8.709810e-603");
        assert!((ln_mcnemar(5_003_099, 4_996_901).exp() - 0.05).abs() < 1e-3);
    }
}
