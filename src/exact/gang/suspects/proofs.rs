//! The tries at clearing a suspect.

use super::list::{Lead, Suspects};
use crate::exact::gang::envelope_window::EnvelopeWindow;
use crate::exact::gang::prices::{bound_blocking, Blocking};
use crate::exact::gang::split::{excess_of_target, Effort};
use crate::exact::gang::tighten::tighten;
use crate::model::{OutOfBudget, Quota, Reason};

/// Whether some jobs have been shown to meet their deadlines.
#[derive(Debug, Clone, Copy)]
pub(in crate::exact) enum Clearance {
    /// All have, and this is the last step that any of them took.
    Cleared(Reason),
    Open,
}

impl Clearance {
    /// With no suspect, the plain envelope is the proof.
    pub const NO_SUSPECT: Self = Self::Cleared(Reason::Envelope);

    /// That of two groups of jobs together.
    pub fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Cleared(step), Self::Cleared(other)) => Self::Cleared(step.max(other)),
            (Self::Open, _) | (_, Self::Open) => Self::Open,
        }
    }

    fn is_open(self) -> bool {
        matches!(self, Self::Open)
    }
}

/// A way to clear a suspect.
#[derive(Clone, Copy)]
enum Proof {
    /// Prices, once the jobs above have had their own bounds this many times.
    Prices { tightenings: usize },
    /// The split envelope, with the envelopes kept and the least slabs from release to deadline.
    Split { envelopes: usize, slabs: u64 },
}

struct Try {
    proof: Proof,
    lead: Lead,
}

/// In order. Each is sound with any values, so these only affect speed and reach.
const TRIES: [Try; 5] = [
    Try {
        proof: Proof::Prices { tightenings: 0 },
        lead: Lead::quarters(0),
    },
    Try {
        proof: Proof::Prices { tightenings: 1 },
        lead: Lead::quarters(2),
    },
    Try {
        proof: Proof::Prices { tightenings: 3 },
        lead: Lead::quarters(4),
    },
    Try {
        proof: Proof::Prices { tightenings: 4 },
        lead: Lead::quarters(12),
    },
    Try {
        proof: Proof::Split {
            envelopes: 4096,
            slabs: 4096,
        },
        lead: Lead::quarters(8),
    },
];

/// Clears the suspects in this `order`, up to the first that stays open.
pub(super) fn clear_all(
    suspects: &impl Suspects,
    order: impl Iterator<Item = usize>,
    quota: &mut Quota,
) -> Result<Clearance, OutOfBudget> {
    let mut clearance = Clearance::NO_SUSPECT;
    for suspect in order {
        clearance = clearance.and(clear(suspects, suspect, quota)?);
        if clearance.is_open() {
            break;
        }
    }
    Ok(clearance)
}

/// Makes the tries until one clears the suspect, or has a window that is too large.
fn clear(
    suspects: &impl Suspects,
    suspect: usize,
    quota: &mut Quota,
) -> Result<Clearance, OutOfBudget> {
    for Try { proof, lead } in TRIES {
        quota.spend(1)?;
        let Some(windows) = suspects.envelope_windows(suspect, lead) else {
            return Ok(Clearance::Open);
        };
        if proof.holds_in_all(windows, quota)? {
            return Ok(Clearance::Cleared(proof.step()));
        }
    }
    Ok(Clearance::Open)
}

impl Proof {
    fn step(self) -> Reason {
        match self {
            Self::Prices { .. } => Reason::Prices,
            Self::Split { .. } => Reason::SplitEnvelope,
        }
    }

    fn holds_in_all(
        self,
        windows: Vec<EnvelopeWindow>,
        quota: &mut Quota,
    ) -> Result<bool, OutOfBudget> {
        for window in windows {
            if !self.holds_in(window, quota)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether it shows that the target meets its deadline.
    fn holds_in(self, mut window: EnvelopeWindow, quota: &mut Quota) -> Result<bool, OutOfBudget> {
        match self {
            Self::Prices { tightenings } => {
                for _ in 0..tightenings {
                    tighten(&mut window, quota)?;
                }
                blocking_is_within_slack(&window, quota)
            }
            Self::Split { envelopes, slabs } => {
                let slab = window.target.relative_deadline().div_ceil(slabs);
                let excess = excess_of_target(&window, Effort { envelopes, slab }, quota)?;
                Ok(excess == 0)
            }
        }
    }
}

/// Whether prices show that the target is blocked for at most D − C.
fn blocking_is_within_slack(
    window: &EnvelopeWindow,
    quota: &mut Quota,
) -> Result<bool, OutOfBudget> {
    let target = window.target;
    let Some(slack) = target.relative_deadline().checked_sub(target.work.hi) else {
        return Ok(false);
    };
    match bound_blocking(window, slack, quota)? {
        Blocking::AtMost(blocked) => Ok(blocked <= slack),
        Blocking::TooLarge => Ok(false),
    }
}
