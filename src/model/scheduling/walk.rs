//! The walk that dispatches the jobs of a real schedule. Every scalar simulation takes its steps
//! here.

use super::fit::Fit;
use super::scheduler::Rule;
use crate::prelude::*;
use crate::sets::sizes::{Size, Table};
use crate::Time;

/// A walk over jobs in priority order, which hands out processors as it goes.
#[derive(Debug, Clone, Copy)]
pub struct Walk {
    rule: Rule,
    /// The processors that the next job may take.
    room: u32,
    /// The processors that stay idle because the walk has ended.
    withheld: u32,
}

impl Walk {
    #[inline]
    pub fn new(rule: Rule, free: u32) -> Self {
        Self {
            rule,
            room: free,
            withheld: 0,
        }
    }

    /// Whether a job of this width would run if it came next.
    #[inline]
    pub fn fits(&self, width: u32) -> bool {
        width <= self.room
    }

    /// Takes one step: says whether the next job runs, and gives it its processors if so.
    #[inline]
    pub fn offer(&mut self, width: u32) -> bool {
        if self.fits(width) {
            self.room -= width;
            return true;
        }
        match self.rule {
            Rule::Skip => {}
            Rule::Stop => self.withheld += std::mem::take(&mut self.room),
        }
        false
    }

    /// The same step for a job with a table, which gives the size at which it runs. It has `last`
    /// run at some size, or not at all, and has `time_left` until its deadline.
    #[inline]
    pub fn offer_sizes(
        &mut self,
        fit: Fit,
        table: &Table,
        last: Option<Size>,
        time_left: Time,
    ) -> Option<Size> {
        let size = match last {
            Some(size) if fit.keeps_widths() => Some(size),
            _ => fit.choose(table, self.room, time_left),
        };
        let runs = self.offer(size.map_or(u32::MAX, |size| size.width));
        size.filter(|_| runs)
    }

    /// The processors that no job has taken.
    #[inline]
    pub fn idle(&self) -> u32 {
        self.room + self.withheld
    }

    /// Any job that is wider than this may be passed over without an offer, since that changes
    /// nothing.
    pub fn widest_that_matters(&self) -> u32 {
        match self.rule {
            Rule::Stop if self.room > 0 => crate::MAX_PROCESSORS,
            Rule::Stop | Rule::Skip => self.room,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_that_does_not_fit_is_skipped_or_ends_the_walk() {
        let walk = |rule| {
            let mut walk = Walk::new(rule, 4);
            ([3, 2, 1].map(|width| walk.offer(width)), walk.idle())
        };
        assert_eq!(walk(Rule::Skip), ([true, false, true], 0));
        assert_eq!(walk(Rule::Stop), ([true, false, false], 1));
    }
}
