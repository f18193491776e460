//! How finely the states of a crossing are told apart, and which of them are kept.

use std::cmp::Reverse;
use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::state::State;
use crate::interval::{Interval, Tick};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Thinning {
    /// States of one shape are merged into one that holds the points of each. That only adds
    /// scenarios. With a resolution, the instants of an event are cut into pieces of that many
    /// ticks, and only states whose instants lie in the same pieces are merged.
    Merge { resolution: Option<Tick> },
    /// Each event comes at its first or its last instant, and only so many states of each shape
    /// are kept. That only loses scenarios.
    Worst(usize),
    /// Each event comes at each of its instants, and only equal states are merged.
    None,
}

impl Thinning {
    /// Whether the present of each state is a single instant.
    ///
    /// **Assumes** that this was so of every state on the way to one, and that none was merged.
    ///
    /// **Claims** that each point of that state is one of a scenario.
    ///
    /// **Proof.** Each bound so far was on the end of one job alone, and each job's execution time
    /// is free of the others'.
    pub fn is_exact(self) -> bool {
        match self {
            Self::Merge { .. } => false,
            Self::Worst(_) | Self::None => true,
        }
    }

    /// The piece of some instants that is followed first, and what is left to follow after it. The
    /// pieces are counted from `origin`.
    pub fn first_piece(self, instants: Interval, origin: Tick) -> (Interval, Interval) {
        let Interval { earliest, latest } = instants;
        let last = match self {
            Self::Merge { resolution: None } => latest,
            Self::Merge {
                resolution: Some(resolution),
            } => latest.min(earliest + resolution - 1 - (earliest - origin).rem_euclid(resolution)),
            Self::Worst(_) | Self::None => earliest,
        };
        let following = match self {
            Self::Worst(_) => latest.max(last + 1),
            Self::Merge { .. } | Self::None => last + 1,
        };
        (
            Interval {
                earliest,
                latest: last,
            },
            Interval {
                earliest: following,
                latest,
            },
        )
    }

    /// Only states of one shape with the same key are weighed against each other.
    pub fn key(self, state: &State, origin: Tick) -> u64 {
        let mut hasher = FxHasher::default();
        state.shape().for_each(|entry| entry.hash(&mut hasher));
        match self {
            Self::Merge { resolution: None } | Self::Worst(_) => {}
            Self::Merge {
                resolution: Some(resolution),
            } => {
                let ends = state.jobs.iter().map(|job| job.end.latest);
                for instant in ends.chain([state.now.latest]) {
                    (instant - origin).div_euclid(resolution).hash(&mut hasher);
                }
            }
            Self::None => (state.now, &state.jobs).hash(&mut hasher),
        }
        hasher.finish()
    }

    /// The states that are followed in place of these.
    pub fn thin(self, states: Vec<State>, origin: Tick) -> Vec<State> {
        if states.len() < 2 {
            return states;
        }
        let mut keyed: Vec<(u64, State)> = states
            .into_iter()
            .map(|state| (self.key(&state, origin), state))
            .collect();
        match self {
            Self::Worst(_) => keyed.sort_by_key(|(key, state)| (*key, Reverse(lateness(state)))),
            Self::Merge { .. } | Self::None => keyed.sort_by_key(|(key, _)| *key),
        }
        let mut kept: Vec<State> = Vec::new();
        // The key of the last that is kept, and where those that are like it begin.
        let mut last_key = None;
        let mut first_alike = 0;
        for (key, state) in keyed {
            if last_key != Some(key) || !kept[first_alike].shape().eq(state.shape()) {
                last_key = Some(key);
                first_alike = kept.len();
            }
            let alike = &mut kept[first_alike..];
            match (self, alike) {
                (Self::Merge { .. }, [merged]) => merged.widen(&state),
                (Self::Worst(most), alike) if alike.len() >= most => {}
                (_, alike) if alike.iter().any(|other| other.contains(&state)) => {}
                _ => kept.push(state),
            }
        }
        kept
    }
}

/// Of two states of one shape, the one with more is likelier to lead to a miss: first by the end of
/// the lowest job, and then by those of all.
fn lateness(state: &State) -> (Tick, i128) {
    let lowest = state
        .jobs
        .last()
        .map_or(state.now.latest, |job| job.end.latest);
    (
        lowest,
        state
            .jobs
            .iter()
            .map(|job| i128::from(job.end.latest))
            .sum(),
    )
}
