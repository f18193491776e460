//! The one place that refuses a test which cannot take a set.
//!
//! Commands ask here before any work. Behind this check the types of the models stand guard: a test
//! that is run all the same, as [`decide`](crate::decide()) allows, gives `unknown`.

use super::catalogue::NamedTest;
use super::test::Test;
use crate::error::{Error, Result};
use crate::model::{Feature, Features, Scheduler};

const JITTER: &str = "The tests `np-gang`, `np-limited` and `np-idling` do";
const NON_PREEMPTION: &str = "Such jobs need a non-preemptive test such as `np-gang`";

impl Test {
    /// Fails unless the test takes all these features.
    pub(crate) fn admit(self, features: Features) -> Result<()> {
        match features.beyond(self.method.takes()) {
            None => Ok(()),
            Some(Feature::SingleJobs) => Err(self.lacks_a_schedule()),
            Some(Feature::Jitter) => Err(Error::Input(format!(
                "`{self}` takes no release jitter. {JITTER}"
            ))),
            Some(Feature::NonPreemption) => Err(Error::Input(format!(
                "`{self}` is preemptive. {NON_PREEMPTION}"
            ))),
        }
    }

    /// The scheduler, or an error for a test that follows no one schedule.
    pub(crate) fn need_scheduler(self) -> Result<Scheduler> {
        self.scheduler().ok_or_else(|| self.lacks_a_schedule())
    }

    fn lacks_a_schedule(self) -> Error {
        let kind = if self.is_exact() {
            "a sporadic"
        } else {
            "an analytical"
        };
        Error::Input(format!(
            "`{self}` is {kind} test of task sets; this needs gang, limited, idling or reclaiming, or np-gang, np-limited or np-idling"
        ))
    }
}

/// Fails unless each of the tests takes all these features. Users' tests are asked first.
pub(super) fn admit_all(tests: &[NamedTest], features: Features) -> Result<()> {
    if tests.iter().any(|test| test.built_in().is_none()) {
        admit_custom(features)?;
    }
    let mut built_in = tests.iter().filter_map(NamedTest::built_in);
    built_in.try_for_each(|test| test.admit(features))
}

/// A user's test takes no feature.
fn admit_custom(features: Features) -> Result<()> {
    match features.beyond(Features::NONE) {
        None => Ok(()),
        Some(Feature::SingleJobs) => Err(Error::Input(
            "a custom test needs task sets, and this file holds jobs".into(),
        )),
        Some(Feature::Jitter) => Err(Error::Input(format!(
            "a custom test takes no release jitter. {JITTER}"
        ))),
        Some(Feature::NonPreemption) => Err(Error::Input(format!(
            "a custom test is not told of that. {NON_PREEMPTION}"
        ))),
    }
}
