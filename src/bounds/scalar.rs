//! The numbers that the simplex method runs on: floats, or exact fractions.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::knapsack::{Knapsack, CELLS_PER_UNIT};
use crate::model::Quota;

/// The numbers that the method runs on.
pub(super) trait Scalar: Signed + PartialOrd + Clone {
    /// How many floats one operation counts for.
    const COST: usize;
    /// What is no larger than this counts as zero.
    fn tolerance() -> Self;
    /// The cheapest of the sets, if there is any. `None` if the quota ran out.
    fn cheapest(
        sets: &Knapsack,
        prices: &[Self],
        quota: &mut Quota,
    ) -> Option<Option<(Self, Vec<usize>)>>;
}

impl Scalar for f64 {
    const COST: usize = 1;

    fn tolerance() -> Self {
        1e-9
    }

    fn cheapest(
        sets: &Knapsack,
        prices: &[Self],
        quota: &mut Quota,
    ) -> Option<Option<(Self, Vec<usize>)>> {
        sets.cheapest(prices, 1e200, quota)
    }
}

impl Scalar for BigRational {
    const COST: usize = 4096;

    fn tolerance() -> Self {
        Self::zero()
    }

    /// Over their common denominator the prices nearly always fit a machine word, which is a
    /// thousand times as fast.
    fn cheapest(
        sets: &Knapsack,
        prices: &[Self],
        quota: &mut Quota,
    ) -> Option<Option<(Self, Vec<usize>)>> {
        let denominator = prices
            .iter()
            .fold(BigInt::one(), |multiple, price| multiple.lcm(price.denom()));
        let whole: Vec<BigInt> = prices
            .iter()
            .map(|price| price.numer() * (&denominator / price.denom()))
            .collect();
        let words: Option<Vec<i128>> = whole
            .iter()
            .map(|price| price.to_i64().map(i128::from))
            .collect();
        let cheapest = match words {
            Some(words) => sets
                .cheapest(&words, i128::MAX / 2, quota)?
                .map(|(price, set)| (price.into(), set)),
            None => {
                quota.spend_or_none(Self::COST * sets.cells() / CELLS_PER_UNIT)?;
                let never = whole.iter().map(Signed::abs).sum::<BigInt>() * 8;
                sets.cheapest(&whole, never, quota)?
            }
        };
        Some(cheapest.map(|(price, set)| (Self::new(price, denominator), set)))
    }
}
