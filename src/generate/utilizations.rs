//! Utilizations that are uniform over { u : Σu = U, 0 ≤ u_i ≤ b_i }.

use crate::seeds::{unit_interval, Random};

/// The method. Both give the same distribution.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Utilizations {
    /// The exact bounded sampler, which is quick at any load.
    Uniform,
    /// UUniFast, repeated until every bound holds.
    UUniFastDiscard,
}

impl Utilizations {
    pub const ALL: [Self; 2] = [Self::Uniform, Self::UUniFastDiscard];

    pub fn name(self) -> &'static str {
        match self {
            Self::Uniform => "uniform",
            Self::UUniFastDiscard => "uunifast-discard",
        }
    }

    /// Needs 0 ≤ `total` ≤ Σ`bounds`. Each discarded draw uses up one of `tries`; `None` once they
    /// are gone.
    pub(crate) fn draw(
        self,
        bounds: &[f64],
        total: f64,
        tries: &mut u64,
        random: &mut Random,
    ) -> Option<Vec<f64>> {
        match self {
            Self::Uniform => Some(bounded(bounds, total, random)),
            Self::UUniFastDiscard => uunifast_discard(bounds, total, tries, random),
        }
    }
}

/// Probabilistic divide-and-conquer (DeSalvo): independent truncated exponentials, conditioned on
/// their sum, are uniform on the slice. The last coordinate is the remainder, and is accepted in
/// proportion to its density.
fn bounded(bounds: &[f64], total: f64, random: &mut Random) -> Vec<f64> {
    let capacity: f64 = bounds.iter().sum();
    if total > capacity / 2.0 {
        let spare = bounded(bounds, (capacity - total).max(0.0), random);
        return bounds
            .iter()
            .zip(spare)
            .map(|(bound, spare)| bound - spare)
            .collect();
    }
    if total <= 0.0 {
        return vec![0.0; bounds.len()];
    }
    let last = (0..bounds.len()).fold(0, |best, i| if bounds[i] > bounds[best] { i } else { best });
    // The product below loses precision as the rate nears 0, where 0 itself serves as well.
    let rate = Some(tilt(bounds, total))
        .filter(|rate| rate * bounds[last] > 1e-4)
        .unwrap_or(0.0);
    let others = [&bounds[..last], &bounds[last + 1..]].concat();
    let spans: Vec<f64> = others
        .iter()
        .map(|&bound| {
            if rate == 0.0 {
                bound
            } else {
                libm::expm1(-rate * bound)
            }
        })
        .collect();
    let mut draws = Vec::with_capacity(bounds.len());
    loop {
        draws.clear();
        draws.extend(spans.iter().map(|span| unit_interval(random) * span));
        // A share is −ln(1 + draw) / rate. Most tries are rejected, and that needs only the sum of
        // the shares: one logarithm of a product, in runs that are too short to underflow.
        let log = |run: &[f64]| libm::log(run.iter().map(|draw| 1.0 + draw).product());
        let rest = if rate == 0.0 {
            total - draws.iter().sum::<f64>()
        } else {
            total + draws.chunks(16).map(log).sum::<f64>() / rate
        };
        if (0.0..=bounds[last]).contains(&rest) && unit_interval(random) < libm::exp(-rate * rest) {
            if rate > 0.0 {
                draws
                    .iter_mut()
                    .zip(&others)
                    .for_each(|(draw, bound)| *draw = (-libm::log1p(*draw) / rate).min(*bound));
            }
            draws.insert(
                last,
                draws
                    .iter()
                    .fold(total, |rest, share| rest - share)
                    .clamp(0.0, bounds[last]),
            );
            return draws;
        }
    }
}

/// The rate at which the truncated exponentials have the mean sum `total` ≤ Σb / 2. Any rate gives
/// the right distribution, so Newton's method stops once the mean is well within the spread.
fn tilt(bounds: &[f64], total: f64) -> f64 {
    let n = bounds.len() as f64;
    // Without bounds the rate would be n / U. The mean is convex and falls with the rate, so the
    // first step lands below the root, and the later ones climb to it.
    let mut rate = n / total;
    for _ in 0..64 {
        let (mut mean, mut variance) = (0.0, 0.0);
        for &bound in bounds {
            if rate * bound < 1e-3 {
                mean += bound / 2.0 - rate * bound * bound / 12.0;
                variance += bound * bound / 12.0;
            } else {
                let tail = bound / libm::expm1(rate * bound);
                mean += 1.0 / rate - tail;
                variance += 1.0 / (rate * rate) - tail * (tail + bound);
            }
        }
        if (mean - total) * (mean - total) < 0.04 * variance {
            break;
        }
        rate = (rate + (mean - total) / variance).max(0.0);
    }
    rate
}

fn uunifast_discard(
    bounds: &[f64],
    total: f64,
    tries: &mut u64,
    random: &mut Random,
) -> Option<Vec<f64>> {
    if total >= bounds.iter().sum() {
        return Some(bounds.to_vec());
    }
    let mut shares = Vec::with_capacity(bounds.len());
    loop {
        shares.clear();
        let mut rest = total;
        for (i, &bound) in bounds.iter().enumerate() {
            let after = (bounds.len() - 1 - i) as f64;
            let kept = if after == 0.0 {
                0.0
            } else {
                rest * libm::pow(unit_interval(random), 1.0 / after)
            };
            if rest - kept > bound {
                break;
            }
            shares.push(rest - kept);
            rest = kept;
        }
        if shares.len() == bounds.len() {
            return Some(shares);
        }
        *tries = tries.checked_sub(1)?;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Seed;

    const BOUNDS: [f64; 4] = [1.0, 4.0, 2.0, 3.0];
    const DRAWS: usize = 20_000;

    /// The exact P(u_i ≤ x), from the inclusion-exclusion formula for the volume under a plane in a
    /// box.
    fn marginal(i: usize, x: f64, total: f64) -> f64 {
        let others: Vec<f64> = (0..4).filter(|&j| j != i).map(|j| BOUNDS[j]).collect();
        let volume = |sum: f64| -> f64 {
            let corner = |mask: u32| {
                (0..3)
                    .filter(|j| mask >> j & 1 == 1)
                    .map(|j| others[j])
                    .sum::<f64>()
            };
            (0..8u32)
                .map(|mask| {
                    (-1f64).powi(mask.count_ones() as i32) * (sum - corner(mask)).max(0.0).powi(3)
                })
                .sum()
        };
        (volume(total) - volume(total - x)) / (volume(total) - volume(total - BOUNDS[i]))
    }

    /// Kolmogorov-Smirnov on each coordinate, at a level of about 10^-4.
    fn assert_uniform(method: Utilizations, total: f64) {
        let mut random = Seed::of("uniformity").stream(0);
        let mut tries = u64::MAX;
        let draws: Vec<Vec<f64>> = (0..DRAWS)
            .map(|_| {
                method
                    .draw(&BOUNDS, total, &mut tries, &mut random)
                    .unwrap()
            })
            .collect();
        assert!(draws
            .iter()
            .all(|draw| (draw.iter().sum::<f64>() - total).abs() < 1e-9));
        for i in 0..BOUNDS.len() {
            let mut values: Vec<f64> = draws.iter().map(|draw| draw[i]).collect();
            values.sort_by(f64::total_cmp);
            let gaps = values
                .iter()
                .enumerate()
                .map(|(k, &x)| (marginal(i, x, total) - k as f64 / DRAWS as f64).abs());
            let distance = gaps.fold(0.0, f64::max);
            assert!(
                distance < 2.2 / (DRAWS as f64).sqrt(),
                "{method:?}, U = {total}, coordinate {i}: {distance}"
            );
        }
    }

    #[test]
    fn the_bounded_sampler_is_uniform_at_low_middle_and_high_load() {
        for total in [0.7, 2.5, 4.6, 5.0, 7.5, 9.5] {
            assert_uniform(Utilizations::Uniform, total);
        }
    }

    #[test]
    fn uunifast_discard_is_uniform() {
        assert_uniform(Utilizations::UUniFastDiscard, 4.0);
    }

    #[test]
    fn the_degenerate_cases_have_their_only_answer() {
        let mut random = Seed::of("edges").stream(0);
        assert_eq!(bounded(&BOUNDS, 0.0, &mut random), [0.0; 4]);
        assert_eq!(bounded(&BOUNDS, 10.0, &mut random), BOUNDS);
        for total in [0.5, 2.0, 3.5] {
            assert_eq!(bounded(&[4.0], total, &mut random), [total]);
        }
    }
}
