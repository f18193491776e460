//! The arithmetic of a vector of signed lanes.

use ganglab_model::Time;

/// Lane arithmetic is unchecked, and cannot overflow: a lane's clock stays within [`Self::STRIDE`],
/// every duration within [`Self::LONGEST`], and their sum below [`Self::NEVER`].
///
/// Everything that uses these methods is `#[inline(always)]`, so that it is compiled inside the one
/// function that enables the instruction set.
pub(super) trait Lanes: Copy {
    /// One flag per lane.
    type Mask: Copy;
    const COUNT: usize;
    const BITS: u32;
    /// The longest offset or period: half of what a lane can hold.
    const LONGEST: Time = 1 << (Self::BITS - 2);
    /// How far a lane's clock may run before its origin is moved: a quarter of what a lane can
    /// hold.
    const STRIDE: Time = 1 << (Self::BITS - 3);
    /// Later than every event.
    const NEVER: i64 = i64::MAX >> (i64::BITS - Self::BITS);
    /// The most processors of an envelope. It keeps its set of free counts as the bits 0 to m of a
    /// lane, and the sign bit must stay clear.
    const ENVELOPE_PROCESSORS: u32 = Self::BITS - 2;

    fn splat(value: i64) -> Self;
    fn get(&self, lane: usize) -> i64;
    fn set(&mut self, lane: usize, value: i64);

    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    /// Shifts lanes that are not negative to the right, each by less than [`Self::BITS`].
    fn shift_right(self, by: Self) -> Self;
    fn shift_left(self, by: Self) -> Self;

    fn gt(self, other: Self) -> Self::Mask;
    fn eq(self, other: Self) -> Self::Mask;
    /// `yes` where `mask` is set, and `no` elsewhere.
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;
    fn both(a: Self::Mask, b: Self::Mask) -> Self::Mask;
    fn either(a: Self::Mask, b: Self::Mask) -> Self::Mask;
    /// `a` and not `b`.
    fn except(a: Self::Mask, b: Self::Mask) -> Self::Mask;
    /// The flags, with lane 0 as the lowest bit.
    fn bits(mask: Self::Mask) -> u32;

    /// `self − other` where `mask` is set.
    #[inline(always)]
    fn sub_where(self, mask: Self::Mask, other: Self) -> Self {
        self.sub(Self::select(mask, other, Self::splat(0)))
    }

    /// `self + other` where `mask` is set.
    #[inline(always)]
    fn add_where(self, mask: Self::Mask, other: Self) -> Self {
        self.add(Self::select(mask, other, Self::splat(0)))
    }

    /// The lesser of `self` and `other` where `mask` is set. `other` is not negative there.
    #[inline(always)]
    fn min_where(self, mask: Self::Mask, other: Self) -> Self {
        self.min(Self::select(mask, other, Self::splat(Self::NEVER)))
    }

    /// `self − width` where `mask` is set and that is not negative. Each job's fit depends on the
    /// one before, so the latency of this sets the pace of the whole walk.
    #[inline(always)]
    fn take(self, mask: Self::Mask, width: Self) -> Self {
        let fits = Self::except(mask, width.gt(self));
        self.sub_where(fits, width)
    }

    /// Where `mask` is set and `self` ≤ `other`.
    #[inline(always)]
    fn at_most_where(self, mask: Self::Mask, other: Self) -> Self::Mask {
        Self::except(mask, self.gt(other))
    }

    /// No flag set.
    #[inline(always)]
    fn none() -> Self::Mask {
        Self::splat(0).gt(Self::splat(0))
    }
}
