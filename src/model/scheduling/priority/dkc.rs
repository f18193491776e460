//! The `dkc` order: smallest D − kC first, with k = (m − 1 + √(5m² − 6m + 1)) / 2m.

use std::cmp::Ordering;

use super::parameters::Parameters;

/// Compares without rounding, so that ties and times near the limit are ordered correctly.
pub(super) fn compare(a: &Parameters, b: &Parameters, processors: u32) -> Ordering {
    let m = i128::from(processors);
    let deadlines = i128::from(a.deadline) - i128::from(b.deadline);
    let wcets = i128::from(a.wcet) - i128::from(b.wcet);
    // The sign of ΔD − kΔC is that of `rational` − √radicand · ΔC.
    let rational = 2 * m * deadlines - (m - 1) * wcets;
    let radicand = 5 * m * m - 6 * m + 1;
    let signs = rational.signum().cmp(&(radicand * wcets).signum());
    if signs != Ordering::Equal {
        return signs;
    }
    let product = |x: i128, y: i128| {
        let (low, high) = x.unsigned_abs().carrying_mul(y.unsigned_abs(), 0);
        (high, low)
    };
    let magnitudes = product(rational, rational).cmp(&product(radicand * wcets, wcets));
    if rational < 0 {
        magnitudes.reverse()
    } else {
        magnitudes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parameters(wcet: u64, deadline: u64) -> Parameters {
        Parameters {
            width: 1,
            wcet,
            deadline,
            period: deadline,
        }
    }

    #[test]
    fn agrees_with_floats_on_small_times() {
        for m in [1, 2, 3, 8, 64] {
            let size = f64::from(m);
            let k = (size - 1.0 + (5.0 * size * size - 6.0 * size + 1.0).sqrt()) / (2.0 * size);
            for (wcet, deadline) in (1..30).flat_map(|c| (1..30).map(move |d| (c, d))) {
                let expected = (deadline as f64 - k * wcet as f64).total_cmp(&(15.0 - k * 10.0));
                assert_eq!(
                    compare(&parameters(wcet, deadline), &parameters(10, 15), m),
                    expected
                );
            }
        }
    }

    #[test]
    fn one_tick_counts_at_the_limit() {
        let huge = crate::MAX_TIME;
        assert_eq!(
            compare(&parameters(huge / 2, huge), &parameters(1, huge / 2), 2),
            Ordering::Greater
        );
        assert_eq!(
            compare(&parameters(huge / 2, huge), &parameters(1, huge / 2 + 1), 2),
            Ordering::Equal
        );
    }
}
