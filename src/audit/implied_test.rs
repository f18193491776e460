//! What a test claims of the sets that it accepts.

use std::fmt;
use std::str::FromStr;

use ganglab_decide::prelude::*;
use ganglab_decide::{Method, OwnClaim, Test};
use ganglab_model::error::Error;

/// With an order after it, this stands for the scheduler that the test returns.
const OWN_SCHEDULER: &str = "own-scheduler/";
const SPORADIC: &str = "sporadic/";
const BEST: &str = "/best";
const OWN: &str = "/own";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ImpliedTest {
    /// An exact test, or `optimal`. Where its order or its widths are `best`, those of the test's
    /// answer are meant.
    pub test: Test,
    /// The same as it was written, if that was with `own`.
    own: Option<OwnClaim>,
    /// Whether the processors and flags of the answer take the place of the walk of `test`.
    pub has_own_scheduler: bool,
}

impl ImpliedTest {
    /// What the config of a user's test says that it claims.
    pub fn declared(test: Test, own: Option<OwnClaim>) -> Self {
        Self { own, ..test.into() }
    }

    /// The claim of a built-in test.
    pub fn of(built_in: Test) -> Option<Self> {
        if built_in.user_scheduler().is_some() {
            return Some(built_in.into());
        }
        let name = if built_in.has_own_scheduler() {
            let is_preemptive = built_in.method().preemption().is_preemptive();
            let model = if is_preemptive { "" } else { "np-" };
            format!("{model}{OWN_SCHEDULER}{}", built_in.priority())
        } else {
            let claim = built_in.is_exact().then_some(built_in);
            claim.or(built_in.claim())?.to_string()
        };
        // It reports the order and the widths that it has found.
        name.replace(BEST, OWN).parse().ok()
    }

    /// Whether it says only that some order or some widths pass, which no single run refutes.
    pub fn is_of_any_choice(self) -> bool {
        self.to_string().contains(BEST)
    }

    /// Whether it names no scheduler, and is broken only by a set that none can pass.
    pub fn is_optimal(self) -> bool {
        self.test.method() == Method::Optimal
    }
}

impl From<Test> for ImpliedTest {
    fn from(test: Test) -> Self {
        Self {
            test,
            own: None,
            has_own_scheduler: false,
        }
    }
}

impl FromStr for ImpliedTest {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = text.to_lowercase();
        let name = text.replacen(OWN_SCHEDULER, SPORADIC, 1);
        let own = OwnClaim::parse(&name)?;
        Ok(Self {
            test: own.map_or_else(|| name.parse(), |own| Ok(own.weakened()))?,
            own,
            has_own_scheduler: name != text,
        })
    }
}

impl fmt::Display for ImpliedTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self
            .own
            .map_or(self.test.to_string(), |own| own.to_string());
        if self.has_own_scheduler {
            return f.write_str(&name.replacen(SPORADIC, OWN_SCHEDULER, 1));
        }
        f.write_str(&name)
    }
}
