//! The analytical tests. They are sufficient only, and hold for any offsets and for sporadic
//! releases.
//!
//! To add one, write a file with its `analyse` function and give it an entry in [`BOUNDS`]. The
//! entry says what it covers, so campaigns and the audit check that claim with no further edits. No
//! other test takes its word until the entry names the file in which its proof is written.
//!
//! The `rta` tests share `interference`, and differ in the rule that a window must pass. `optimal`
//! is the ceiling of all schedulers, and `shortcut` is the quick bound that spares the exact tests
//! some simulation.

mod analysis;
mod cost;
mod description;
mod dong_liu;
mod interference;
mod knapsack;
mod one_gang;
pub(crate) mod optimal;
mod partitioned;
mod recursive;
mod rta;
mod rta_lee;
mod rta_lp;
mod scalar;
mod shortcut;
mod simplex;
mod stationary;
mod window;
mod workload;

use self::description::About;
use crate::model::{with_ranks, Features, OutOfBudget, Preemption, PreemptiveTasks, Quota};

pub(crate) use analysis::Analysis;
pub(crate) use description::{Description, Orders};
pub(crate) use one_gang::runs_one_at_a_time;
pub(crate) use shortcut::{
    overloaded, quick_bounds, unproven_prefix, unproven_range, unproven_tasks,
};

/// A stronger claim that holds for some sets.
#[derive(Clone, Copy)]
pub(crate) struct SpecialCase {
    pub applies: fn(&PreemptiveTasks) -> bool,
    pub covers: &'static str,
}

/// An analytical test. It is given no set with C > D.
type Analyse = fn(&PreemptiveTasks, &mut Quota) -> Result<Analysis, OutOfBudget>;

pub(crate) struct Bound {
    pub description: Description,
    /// The file of this folder in which its claims are proven. Without one, no other test relies on
    /// it.
    pub proof: Option<&'static str>,
    pub special_case: Option<SpecialCase>,
    analyse: Analyse,
}

impl Bound {
    /// A bound that nothing relies on.
    const fn new(
        name: &'static str,
        orders: Orders,
        covers: &'static [&'static str],
        analyse: Analyse,
        about: About,
    ) -> Self {
        let description = Description {
            name,
            orders,
            preemption: Preemption::Preemptive,
            takes: Features::NONE,
            covers,
            about: about.summary,
            source: about.source,
        };
        Self {
            description,
            proof: None,
            special_case: None,
            analyse,
        }
    }

    const fn proven_in(self, file: &'static str) -> Self {
        Self {
            proof: Some(file),
            ..self
        }
    }

    const fn covering_also(
        self,
        covers: &'static str,
        applies: fn(&PreemptiveTasks) -> bool,
    ) -> Self {
        Self {
            special_case: Some(SpecialCase { applies, covers }),
            ..self
        }
    }

    /// Runs the test with a quota of `work`.
    pub fn analyse(&self, problem: &PreemptiveTasks, work: u64) -> Result<Analysis, OutOfBudget> {
        for (rank, task) in with_ranks(&problem.tasks) {
            if task.wcet > task.deadline {
                return Ok(Analysis::failing_at(rank));
            }
        }
        (self.analyse)(problem, &mut Quota(work))
    }
}

/// A test comes before those that it covers, so that the cheaper is tried first.
pub(crate) const BOUNDS: &[Bound] = &[
    Bound::new(
        "rta",
        Orders::Any,
        &["sporadic", "rta-lee"],
        rta::analyse,
        rta::ABOUT,
    )
    .proven_in("rta.rs"),
    Bound::new(
        "rta-lee",
        Orders::Any,
        &["sporadic", "rta-lp"],
        rta_lee::analyse,
        rta_lee::ABOUT,
    )
    .proven_in("rta_lee.rs"),
    Bound::new(
        "dong-liu",
        Orders::Edf,
        &["sporadic"],
        dong_liu::analyse,
        dong_liu::ABOUT,
    )
    .proven_in("dong_liu.rs"),
    Bound::new(
        "rta-lp-limited",
        Orders::Any,
        &["sporadic-limited"],
        rta_lp::analyse_limited,
        rta_lp::ABOUT_LIMITED,
    )
    .proven_in("rta_lp.rs"),
    Bound::new(
        "rta-lp",
        Orders::Any,
        &["sporadic"],
        rta_lp::analyse,
        rta_lp::ABOUT,
    )
    .proven_in("rta_lp.rs"),
    Bound::new(
        "one-gang",
        Orders::Any,
        &["optimal"],
        one_gang::analyse,
        one_gang::ABOUT,
    )
    .covering_also("sporadic-limited", one_gang::runs_one_at_a_time)
    .proven_in("one_gang.rs"),
    Bound::new(
        "partitioned",
        Orders::Any,
        &["optimal"],
        partitioned::analyse,
        partitioned::ABOUT,
    ),
    Bound::new(
        "stationary",
        Orders::Fixed,
        &["optimal"],
        stationary::analyse,
        stationary::ABOUT,
    ),
    Bound::new(
        "recursive",
        Orders::Fixed,
        &["optimal"],
        recursive::analyse,
        recursive::ABOUT,
    ),
];

#[cfg(test)]
mod tests;
