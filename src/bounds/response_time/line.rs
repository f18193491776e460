//! Numbers that change with the length of a window, and for how long they do so at a steady rate.
//!
//! A calculation that only adds, scales and compares such numbers is itself linear in the window,
//! for as long as none of its comparisons comes out differently. So one calculation stands for a
//! whole stretch of windows.

use std::cmp::Ordering;
use std::iter::Sum;
use std::ops::{Add, Mul, Sub};

use ganglab_model::Time;

/// A number in some window, and what each further tick adds to it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Line {
    pub value: i128,
    pub slope: i128,
}

impl Line {
    pub fn new(value: Time, slope: i128) -> Self {
        let value = value.into();
        Self { value, slope }
    }

    pub fn after(self, ticks: Time) -> i128 {
        self.value + self.slope * i128::from(ticks)
    }
}

impl Add for Line {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            slope: self.slope + other.slope,
        }
    }
}

impl Sub for Line {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            value: self.value - other.value,
            slope: self.slope - other.slope,
        }
    }
}

impl Mul<u32> for Line {
    type Output = Self;

    fn mul(self, factor: u32) -> Self {
        Self {
            value: self.value * i128::from(factor),
            slope: self.slope * i128::from(factor),
        }
    }
}

impl Sum for Line {
    fn sum<I: Iterator<Item = Self>>(lines: I) -> Self {
        lines.fold(Self::new(0, 0), Self::add)
    }
}

/// The further ticks over which all that has been calculated so far stays linear.
pub(crate) struct Stretch(pub Time);

impl Stretch {
    pub fn end_after(&mut self, ticks: Time) {
        self.0 = self.0.min(ticks);
    }

    /// Compares two numbers in this window, and ends the stretch before the answer changes.
    pub fn compare(&mut self, a: Line, b: Line) -> Ordering {
        let difference = a - b;
        let ordering = difference.value.cmp(&0);
        if difference.after(self.0).cmp(&0) != ordering {
            let distance = (difference.value.abs() - 1).max(0);
            self.0 = (distance / difference.slope.abs()) as Time;
        }
        ordering
    }

    pub fn min(&mut self, a: Line, b: Line) -> Line {
        if self.compare(a, b).is_le() {
            a
        } else {
            b
        }
    }
}
