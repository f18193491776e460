//! Confirms a miss of rigid tasks with preemption.
//!
//! An envelope starts from any work at all, and the miss counts only if the job is late in all that
//! the envelope holds. Under fixed priorities its lower and upper bounds meet within Σ T.
//!
//! # Proof
//!
//! **Assumes** rigid periodic tasks with D ≤ T and no jitter, under preemptive `gang` or `limited`,
//! in a fixed order or under EDF. A scenario gives each job an execution time that its task allows.
//! The envelope starts when every task has released a job, and from then on gives each new job its
//! time in the scenario.
//!
//! **Claims** that if a job is late in all that the envelope holds, then that scenario misses when
//! it is run from time 0. Either this job does, or one that is due earlier.
//!
//! Suppose that no job misses before this one is due. Then no job has more work left at the start
//! of the envelope than its wcet, or than its time to its deadline. The envelope starts from all
//! such states, so it holds the schedule of the scenario. The job is therefore late in it.
//!
//! The replay that goes with the miss starts where the envelope was last empty. If it never was,
//! the replay shows the same job miss, but need not be the real schedule.

use std::ops::Range;

use ganglab_model::{AnyTasks, JobId, PreemptiveTasks, Rank, Rule, Scenario, Time};

use super::distant::DistantMiss;
use super::stretch::Stretch;
use crate::envelope::Envelope;
use crate::run::MissingRun;

/// The first job of the stretch that is certainly late in a scenario, if a replay shows it too.
pub(super) fn confirm(stretch: &Stretch, rule: Rule, scenario: &Scenario) -> Option<DistantMiss> {
    let AnyTasks::Preemptive(tasks) = &stretch.tasks else {
        return None;
    };
    let CertainlyLate { job, last_idle } =
        first_certainly_late(tasks, rule, scenario, stretch.start..stretch.end)?;
    let scenario = Scenario {
        job: job.by_row(tasks),
        ..scenario.clone()
    };
    let run = MissingRun::of_periodic(tasks, rule, last_idle, &scenario)?;
    (run.late == scenario.job).then(|| stretch.miss(last_idle, &scenario))
}

/// A job that is late whatever work is left at the start of a window.
struct CertainlyLate {
    job: JobId<Rank>,
    /// The last instant before its deadline at which no work can be left, or else the start of the
    /// window.
    last_idle: Time,
}

fn first_certainly_late(
    problem: &PreemptiveTasks,
    rule: Rule,
    scenario: &Scenario,
    window: Range<Time>,
) -> Option<CertainlyLate> {
    // One event at a time, so that no idle instant is passed over.
    const EVENTS: usize = 1;
    let mut envelope = Envelope::of_any_state(problem, rule, window.start, scenario);
    let mut suspects = Vec::new();
    let mut last_idle = window.start;
    while envelope.now() < window.end {
        if envelope.pending().next().is_none() {
            last_idle = envelope.now();
        }
        suspects.clear();
        envelope.advance(window.end, EVENTS, &mut suspects);
        if let Some(suspect) = suspects.iter().find(|suspect| suspect.certain) {
            return Some(CertainlyLate {
                job: suspect.job,
                last_idle,
            });
        }
    }
    None
}
