//! How shrinking makes a number smaller.

use ganglab_model::Time;

#[derive(Debug, Clone, Copy)]
pub enum Rounding {
    Up,
    Down,
}

impl Rounding {
    pub fn divide(self, time: Time, divisor: u64) -> Time {
        match self {
            Self::Up => time.div_ceil(divisor),
            Self::Down => time / divisor,
        }
    }
}

/// The amounts by which to lower a time: all of `room`, half of it, and so on down to one tick.
pub fn halvings(room: Time) -> impl Iterator<Item = Time> {
    std::iter::successors(Some(room), |amount| Some(amount / 2)).take_while(|&amount| amount > 0)
}
