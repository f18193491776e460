//! The numbers that the simplex method runs on: floats, or exact fractions.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use ganglab_model::{OutOfBudget, Quota};

use super::knapsack::{CheapestSet, Knapsack};
use crate::cost::CELLS_PER_UNIT;

/// What the simplex method needs of its numbers.
pub(crate) trait Scalar: Signed + PartialOrd + Clone {
    /// How many floats one operation counts for.
    const COST: usize;
    /// What is no larger than this counts as zero.
    fn tolerance() -> Self;
    fn ratio(numerator: u64, denominator: u64) -> Self;

    /// The cheapest of the sets, if there is any.
    fn cheapest(
        sets: &Knapsack,
        duals: &[Self],
        quota: &mut Quota,
    ) -> Result<Option<CheapestSet<Self>>, OutOfBudget>;
}

/// Floats only propose, so this affects no proof.
const FLOAT_TOLERANCE: f64 = 1e-9;
/// Far above any sum of dual values in floats, and far from overflow.
const UNREACHABLE_FLOAT: f64 = 1e200;
/// Far above any sum of dual values of 64 bits, with room to add them to it.
const UNREACHABLE_WORD: i128 = i128::MAX / 2;
/// With s = Σ |dual value|, a set costs at most s. This many times s stays above its own half when
/// s is taken off, and that half is above s.
const UNREACHABLE_FACTOR: i32 = 8;

impl Scalar for f64 {
    const COST: usize = 1;

    fn tolerance() -> Self {
        FLOAT_TOLERANCE
    }

    fn ratio(numerator: u64, denominator: u64) -> Self {
        numerator as f64 / denominator as f64
    }

    fn cheapest(
        sets: &Knapsack,
        duals: &[Self],
        quota: &mut Quota,
    ) -> Result<Option<CheapestSet<Self>>, OutOfBudget> {
        sets.cheapest(duals, UNREACHABLE_FLOAT, quota)
    }
}

impl Scalar for BigRational {
    const COST: usize = 4096;

    fn tolerance() -> Self {
        Self::zero()
    }

    fn ratio(numerator: u64, denominator: u64) -> Self {
        Self::new(numerator.into(), denominator.into())
    }

    fn cheapest(
        sets: &Knapsack,
        duals: &[Self],
        quota: &mut Quota,
    ) -> Result<Option<CheapestSet<Self>>, OutOfBudget> {
        let mut denominator = BigInt::one();
        for dual in duals {
            denominator = denominator.lcm(dual.denom());
        }
        let numerators: Vec<BigInt> = duals
            .iter()
            .map(|dual| dual.numer() * (&denominator / dual.denom()))
            .collect();
        let cheapest = cheapest_in_integers(sets, &numerators, quota)?;
        Ok(cheapest.map(|CheapestSet { cost, set }| CheapestSet {
            cost: Self::new(cost, denominator),
            set,
        }))
    }
}

/// Over their common denominator the dual values nearly always fit a machine word, which is a
/// thousand times as fast.
fn cheapest_in_integers(
    sets: &Knapsack,
    duals: &[BigInt],
    quota: &mut Quota,
) -> Result<Option<CheapestSet<BigInt>>, OutOfBudget> {
    let words: Option<Vec<i128>> = duals
        .iter()
        .map(|dual| dual.to_i64().map(i128::from))
        .collect();
    if let Some(words) = words {
        let cheapest = sets.cheapest(&words, UNREACHABLE_WORD, quota)?;
        return Ok(cheapest.map(|CheapestSet { cost, set }| CheapestSet {
            cost: cost.into(),
            set,
        }));
    }
    quota.spend(BigRational::COST * sets.cells() / CELLS_PER_UNIT)?;
    let magnitude: BigInt = duals.iter().map(Signed::abs).sum();
    sets.cheapest(duals, magnitude * UNREACHABLE_FACTOR, quota)
}
