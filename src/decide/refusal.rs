//! The one place that refuses a test which cannot take a set.
//!
//! Commands ask here before any work. Behind this check the types of the models stand guard: a test
//! that is run all the same, as [`decide`](crate::decide()) allows, gives `unknown`.

use std::fmt::Display;

use super::catalogue::NamedTest;
use super::support::Support;
use super::test::Test;
use crate::error::{Error, Result};
use crate::model::{Feature, Features, Scheduler};

const JITTER: &str = "The tests `np-gang`, `np-limited` and `np-idling` do";
const NON_PREEMPTION: &str = "Such jobs need a non-preemptive test such as `np-gang`";

const FRAMES: &str =
    "The tests `gang`, `limited`, `idling`, `reclaiming`, `np-gang`, `np-limited` and \
                      `np-idling` do";

/// Why a test with this name takes no choice of widths. Before `best`, it needs this `order`.
fn needs_widths(name: impl Display, order: &str) -> String {
    format!(
        "`{name}` needs one width for each task. Add a part that says who chooses it, as in \
         `{name}/min-area`, `{name}{order}/best` or `idling/dm/fit-fastest`"
    )
}

/// Why a test cannot take a set.
pub(crate) struct Refusal {
    /// The first feature of the set that the test does not take.
    pub feature: Feature,
    /// It names the test, and those that take the feature.
    pub cause: String,
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        Self::Input(refusal.cause)
    }
}

impl Test {
    /// Fails unless the test takes all these features.
    pub(crate) fn admit(self, features: Features) -> std::result::Result<(), Refusal> {
        let Some(feature) = features.beyond(self.takes()) else {
            return Ok(());
        };
        let cause = match feature {
            Feature::SingleJobs => self.lacks_a_schedule(),
            Feature::Jitter => format!("`{self}` takes no release jitter. {JITTER}"),
            Feature::NonPreemption => format!("`{self}` is preemptive. {NON_PREEMPTION}"),
            Feature::Moldable => needs_widths(self, ""),
            Feature::Frames => format!("`{self}` takes no frames. {FRAMES}"),
        };
        Err(Refusal { feature, cause })
    }

    /// The scheduler, or an error for a test that follows no one schedule.
    pub(crate) fn need_scheduler(self) -> Result<Scheduler> {
        self.scheduler()
            .ok_or_else(|| Error::Input(self.lacks_a_schedule()))
    }

    fn lacks_a_schedule(self) -> String {
        let kind = if self.is_exact() {
            "a sporadic"
        } else {
            "an analytical"
        };
        format!(
            "`{self}` is {kind} test of task sets; this needs gang, limited, idling or \
             reclaiming, or np-gang, np-limited or np-idling"
        )
    }
}

impl NamedTest {
    /// Fails unless the test takes all these features, and its own claim can be checked with them.
    pub fn admit(&self, features: Features) -> std::result::Result<(), Refusal> {
        if let Some(test) = self.built_in() {
            return test.admit(features);
        }
        if let Some(feature) = features.beyond(self.takes()) {
            let cause = self.lacks(feature);
            return Err(Refusal { feature, cause });
        }
        let Some(claim) = self.own_claim else {
            return Ok(());
        };
        match features.beyond(claim.takes()) {
            None => Ok(()),
            Some(feature) => Err(Refusal {
                feature,
                cause: format!(
                    "`{}` covers `{claim}`, which cannot be checked on such sets. `np-gang/own` can",
                    self.name
                ),
            }),
        }
    }

    /// A user's test takes what it `supports`, and sets whose widths are fixed for it.
    pub fn takes(&self) -> Features {
        if let Some(test) = self.built_in() {
            return test.takes();
        }
        let supported: Features = self.supports.iter().map(|own| own.features()).collect();
        let takes = supported.with_if(!self.is_preemptive(), Feature::NonPreemption);
        if self.searches_orders {
            // The search moves rigid tasks of one frame.
            return takes
                .without(Feature::Frames)
                .without(Feature::Moldable)
                .with_if(self.sizing.is_some(), Feature::Moldable);
        }
        takes.with_if(self.sizing.is_some(), Feature::Moldable)
    }

    /// Why a user's test does not take a feature.
    fn lacks(&self, feature: Feature) -> String {
        let name = &self.name;
        let (cause, support) = match feature {
            Feature::SingleJobs => {
                return "a custom test needs task sets, and this file holds jobs".into()
            }
            Feature::Moldable if self.searches_orders => return needs_widths(name, ""),
            Feature::Frames if self.searches_orders => {
                return format!("the custom test `{name}` takes no frames. {FRAMES}")
            }
            Feature::Jitter => (
                format!("the custom test `{name}` takes no release jitter. {JITTER}"),
                Support::Jitter,
            ),
            Feature::NonPreemption => (
                format!("the custom test `{name}` is not told of that. {NON_PREEMPTION}"),
                Support::NonPreemptive,
            ),
            Feature::Moldable => (needs_widths(name, "/file"), Support::Moldable),
            Feature::Frames => (
                format!("the custom test `{name}` takes no frames. {FRAMES}"),
                Support::Frames,
            ),
        };
        format!(
            "{cause}. If yours is written for such sets, say `supports = [\"{0}\"]` in its \
             [custom] table, or give `check` --supports {0}",
            support.name()
        )
    }

    /// A user's test counts as preemptive, unless it says otherwise, or claims to cover a test that is not.
    pub fn is_preemptive(&self) -> bool {
        let known = self.built_in().or(self.covers);
        !self.supports.contains(&Support::NonPreemptive)
            && known.is_none_or(|test| test.method.preemption().is_preemptive())
    }
}

/// Fails unless each of the tests takes all these features. Users' tests are asked first.
pub(super) fn admit_all(
    tests: &[NamedTest],
    features: Features,
) -> std::result::Result<(), Refusal> {
    let custom = tests.iter().filter(|test| test.built_in().is_none());
    custom
        .chain(tests)
        .try_for_each(|test| test.admit(features))
}
