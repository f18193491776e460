//! The steps for tasks whose widths the scheduler chooses as it goes.

use ganglab_exact::moldable;
use ganglab_model::prelude::*;
use ganglab_model::{Choice, Fit, MoldableTasks, Verdict};

use super::driver::{self, Model};
use super::rigid;
use super::wcet_screen::WcetScreen;
use crate::finding::{Evidence, Finding};
use crate::prelude::*;
use crate::test::built_in::Test;
use crate::test::method::Method;

type Step = driver::Step<MoldableTasks>;

pub(super) const SCREEN: WcetScreen<MoldableTasks> = WcetScreen {
    tasks: Test::moldable_tasks,
    follow: moldable::at_wcet,
};

impl Model for MoldableTasks {
    fn own_steps(method: Method) -> &'static [Step] {
        match method {
            Method::Optimal => &[Step::OPTIMAL],
            _ => &[
                EVERY_SCENARIO,
                AT_LEAST_WIDTHS,
                Step::PHASES,
                Step::CEILING,
                Step::CLOSEST_CALL,
            ],
        }
    }

    /// The implications between schedulers are proven only for rigid tasks.
    fn later_steps(_: Method) -> &'static [Step] {
        &[]
    }
}

/// The proofs and searches for early finishes and late releases.
const EVERY_SCENARIO: Step = Step::Run("every scenario", |question| {
    let scheduler = question.scheduler_with_many_scenarios()?;
    let decided = moldable::decide_tasks(question.tasks, scheduler, &question.resources.account);
    Finding::of_decided(decided, Evidence::Scenario)
});

/// **Assumes** that the rigid set with the widths of `min-width` passes, under the same scheduler
/// and in the same order. That order does not depend on the widths.
///
/// **Claims** that the set passes under `fit-narrowest`.
///
/// **Proof.** Let w be a task's least width with C ≤ D, and run both schedulers side by side.
/// The rigid one starts each job by d − C(w), or that job could miss. Until then
/// `fit-narrowest` gives it w if that fits, and nothing if not: no narrower width meets the
/// deadline, and no wider one fits. So both have the same schedule in every scenario.
const AT_LEAST_WIDTHS: Step = Step::Run("at least widths", |question| {
    if question.test.fit() != Some(Fit::Narrowest) {
        return None;
    }
    let narrowest = question.set.chosen(Choice::Width);
    let decision = rigid::decide_alone(&narrowest, question.test, question.resources);
    let evidence = Evidence::AtLeastWidths;
    (decision.verdict == Verdict::Schedulable).then_some(Finding { decision, evidence })
});
