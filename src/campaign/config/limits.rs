//! The sizes beyond which a config is refused.

/// The most points of a campaign.
pub(super) const MAX_POINTS: usize = 100_000;
pub(super) const MAX_POINTS_TIMES_PROCESSORS: f64 = 5e7;
pub(super) const MAX_SETS: u64 = 1_000_000_000;
pub(super) const MAX_TOTAL_SETS: u64 = 100_000_000_000;
/// The largest budget, which TOML can still hold.
pub(super) const MAX_BUDGET: u64 = 1_000_000_000_000_000;
/// The most tests that the `args` of one give.
pub(super) const MAX_VARIANTS: usize = 1000;
