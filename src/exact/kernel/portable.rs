//! Lanes in plain Rust, for any CPU: the compiler turns [`Narrow`] into SSE2 or NEON, and [`Wide`]
//! is the 64-bit path.

use super::lanes::Lanes;

macro_rules! array_lanes {
    ($(#[$doc:meta])* $name:ident, $int:ty, $count:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub(super) struct $name([$int; $count]);

        impl $name {
            #[inline(always)]
            fn zip(mut self, other: Self, operation: impl Fn($int, $int) -> $int) -> Self {
                for lane in 0..$count {
                    self.0[lane] = operation(self.0[lane], other.0[lane]);
                }
                self
            }
        }

        // A lane of a mask is all ones or all zeros. The `wrapping_` operations only keep overflow
        // checks out of the loop; see `Lanes` for why no lane in use can overflow.
        impl Lanes for $name {
            type Mask = Self;
            const COUNT: usize = $count;
            const BITS: u32 = <$int>::BITS;

            #[inline(always)]
            fn splat(value: i64) -> Self {
                Self([value as $int; $count])
            }

            #[inline(always)]
            fn get(&self, lane: usize) -> i64 {
                self.0[lane].into()
            }

            #[inline(always)]
            fn set(&mut self, lane: usize, value: i64) {
                self.0[lane] = value as $int;
            }

            #[inline(always)]
            fn add(self, other: Self) -> Self {
                self.zip(other, <$int>::wrapping_add)
            }

            #[inline(always)]
            fn sub(self, other: Self) -> Self {
                self.zip(other, <$int>::wrapping_sub)
            }

            #[inline(always)]
            fn min(self, other: Self) -> Self {
                self.zip(other, Ord::min)
            }

            #[inline(always)]
            fn and(self, other: Self) -> Self {
                self.zip(other, |a, b| a & b)
            }

            #[inline(always)]
            fn or(self, other: Self) -> Self {
                self.zip(other, |a, b| a | b)
            }

            #[inline(always)]
            fn shift_right(self, by: Self) -> Self {
                self.zip(by, |a, by| a.wrapping_shr(by as u32))
            }

            #[inline(always)]
            fn shift_left(self, by: Self) -> Self {
                self.zip(by, |a, by| a.wrapping_shl(by as u32))
            }

            #[inline(always)]
            fn gt(self, other: Self) -> Self {
                self.zip(other, |a, b| if a > b { -1 } else { 0 })
            }

            #[inline(always)]
            fn eq(self, other: Self) -> Self {
                self.zip(other, |a, b| if a == b { -1 } else { 0 })
            }

            #[inline(always)]
            fn select(mask: Self, yes: Self, no: Self) -> Self {
                yes.and(mask).or(Self::except(no, mask))
            }

            #[inline(always)]
            fn both(a: Self, b: Self) -> Self {
                a.and(b)
            }

            #[inline(always)]
            fn either(a: Self, b: Self) -> Self {
                a.or(b)
            }

            #[inline(always)]
            fn except(a: Self, b: Self) -> Self {
                a.zip(b, |a, b| a & !b)
            }

            #[inline(always)]
            fn bits(mask: Self) -> u32 {
                let mut bits = 0;
                for lane in 0..$count {
                    bits |= mask.0[lane] as u32 & (1 << lane);
                }
                bits
            }
        }
    };
}

array_lanes!(
    /// Lanes of 32 bits.
    Narrow, i32, 8
);
array_lanes!(
    /// One lane of 64 bits, which holds every valid time.
    Wide, i64, 1
);
