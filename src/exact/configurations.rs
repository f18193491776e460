//! The sizes that the jobs of a stream can be given, in the terms of the analyses.

use ganglab_model::prelude::*;
use ganglab_model::{Molding, Rank, Scheduler, Size};

use crate::interval::{Interval, Tick};

/// One of a job's [configurations](ganglab_model::Fit::configurations). A rigid job has just one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Configuration {
    pub width: u32,
    /// For how long the job holds its processors. A slot holds them for the whole wcet.
    pub time: Interval,
}

impl Configuration {
    pub fn wcet(&self) -> Tick {
        self.time.latest
    }
}

/// The configurations of each rank, narrowest first.
pub(crate) struct Configurations {
    all: Vec<Configuration>,
    /// Where those of each rank begin, and where the last end.
    firsts: Vec<usize>,
}

impl Configurations {
    /// `sizes` has that of each rank, which counts only if there is no `molding`.
    pub fn new(
        sizes: impl Iterator<Item = Size>,
        molding: Option<&Molding>,
        scheduler: Scheduler,
    ) -> Self {
        let configuration = |Size {
                                 width, bcet, wcet, ..
                             }| {
            let earliest = if scheduler.has_slots() { wcet } else { bcet } as Tick;
            Configuration {
                width,
                time: Interval {
                    earliest,
                    latest: wcet as Tick,
                },
            }
        };
        let mut configurations = Self {
            all: Vec::new(),
            firsts: vec![0],
        };
        for (rank, size) in sizes.enumerate() {
            match molding {
                Some(Molding { fit, tables }) => configurations.all.extend(
                    fit.configurations(&tables[rank])
                        .into_iter()
                        .map(configuration),
                ),
                None => configurations.all.push(configuration(size)),
            }
            configurations.firsts.push(configurations.all.len());
        }
        configurations
    }

    #[inline]
    pub fn of(&self, rank: Rank) -> &[Configuration] {
        &self.all[self.firsts[rank]..self.firsts[rank.index() + 1]]
    }

    /// The most that any rank has.
    pub fn most(&self) -> usize {
        self.firsts
            .windows(2)
            .map(|pair| pair[1] - pair[0])
            .max()
            .unwrap_or(1)
    }

    /// Counts processors in the largest groups that divide every width, and returns their size.
    /// The same jobs then fit together.
    pub fn group_processors(&mut self) -> u32 {
        let group = self
            .all
            .iter()
            .map(|configuration| configuration.width)
            .reduce(num_integer::gcd)
            .unwrap_or(1);
        for configuration in &mut self.all {
            configuration.width /= group;
        }
        group
    }
}
