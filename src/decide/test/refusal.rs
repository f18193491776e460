//! The one place that refuses a test which cannot take a set.
//!
//! Commands ask here before any work. Behind this check the types of the models stand guard: a test
//! that is run all the same, as `decide` allows, gives `unknown`.

use std::fmt::Display;

use easy_ext::ext;

use ganglab_model::error::{Error, Result};
use ganglab_model::{Feature, Features, Scheduler};
use ganglab_simulate::user::{Purpose, ScheduledSet};
use ganglab_simulate::Dispatcher;

use super::built_in::Test;
use crate::prelude::*;

pub const JITTER: &str = "The tests `np-gang`, `np-limited` and `np-idling` do";
pub const NON_PREEMPTION: &str = "Such jobs need a non-preemptive test such as `np-gang`";

pub const FRAMES: &str =
    "The tests `gang`, `limited`, `idling`, `reclaiming`, `np-gang`, `np-limited` and \
                      `np-idling` do";

/// Why a test with this name takes no choice of widths. Before `best`, it needs this `order`.
pub fn needs_widths(name: impl Display, order: &str) -> String {
    format!(
        "`{name}` needs one width for each task. Add a part that says who chooses it, as in \
         `{name}/min-area`, `{name}{order}/best` or `idling/dm/fit-fastest`"
    )
}

/// Why a test cannot take a set.
pub struct Refusal {
    /// The first feature of the set that the test does not take.
    pub feature: Feature,
    /// It names the test, and those that take the feature.
    pub cause: String,
}

#[doc(hidden)]
impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        Self::Input(refusal.cause)
    }
}

impl Test {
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

#[ext(TestRefusalExt)]
#[doc(hidden)]
pub impl Test {
    /// Fails unless the test takes all these features.
    fn admit(self, features: Features) -> std::result::Result<(), Refusal> {
        let Some(feature) = features.beyond(self.takes()) else {
            return Ok(());
        };
        let cause = match feature {
            Feature::SingleJobs => self.lacks_a_schedule(),
            Feature::Jitter => format!("`{self}` takes no release jitter. {JITTER}"),
            Feature::NonPreemption => format!("`{self}` is preemptive. {NON_PREEMPTION}"),
            Feature::LongDeadlines => format!("`{self}` needs deadlines within the periods"),
            Feature::Moldable => needs_widths(self, ""),
            Feature::Frames => format!("`{self}` takes no frames. {FRAMES}"),
        };
        Err(Refusal { feature, cause })
    }

    /// Fails for a test that follows no one schedule.
    fn need_a_schedule(self) -> Result<()> {
        if self.follows_a_schedule() {
            return Ok(());
        }
        Err(Error::Input(self.lacks_a_schedule()))
    }

    /// The dispatcher for a set, or an error for a test that follows no one schedule.
    fn need_dispatcher(
        self,
        set: impl Into<ScheduledSet>,
        purpose: Purpose,
    ) -> Result<Box<dyn Dispatcher>> {
        self.dispatcher(set, purpose)
            .ok_or_else(|| Error::Input(self.lacks_a_schedule()))
    }

    /// The built-in scheduler, or an error for a test that follows no one schedule.
    fn need_scheduler(self) -> Result<Scheduler> {
        self.scheduler()
            .ok_or_else(|| Error::Input(self.lacks_a_schedule()))
    }
}
