//! Follows the schedules that the search of phases asks for, on the kernel if that takes them.

use ganglab_model::{Rank, Rule, TasksRef, Time, Work};
use ganglab_search::{Batch, Observed, PhaseSimulator, BATCH};
use ganglab_simulate::{Advance, PeriodicSchedule};

use crate::kernel::{Kernel, Run, Watch};
use crate::prices;

/// About how many times longer a batch takes in 64-bit lanes, and on the plain simulator.
const SLOWDOWN_OF_WIDE_LANES: u64 = 4;
const SLOWDOWN_WITHOUT_LANES: u64 = 16;
/// The same under EDF.
const SLOWDOWN_OF_EDF: u64 = 3;
/// A batch takes twice as long if each task has this many widths to choose from, three times as long
/// with twice as many, and so on.
const SIZES_PER_SLOWDOWN: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Simulator<'a> {
    pub tasks: TasksRef<'a>,
    pub rule: Rule,
    pub kernel: Kernel,
}

impl<'a> Simulator<'a> {
    /// The search should make do with one part in this many of its budget.
    pub fn saving(&self) -> u64 {
        let problem = self.tasks.problem();
        let sizes: usize = problem.tables().iter().map(|table| table.len()).sum();
        let for_sizes = 1 + (sizes / problem.tasks.len() / SIZES_PER_SLOWDOWN) as u64;
        match Run::affecting(self.tasks, Rank::new(0)) {
            Some(_) => for_sizes,
            None => for_sizes * SLOWDOWN_WITHOUT_LANES,
        }
    }

    /// What a unit of the search takes from the account.
    pub fn price(&self) -> Work {
        let is_fixed = self.tasks.problem().fixed;
        let for_the_order = if is_fixed { 1 } else { SLOWDOWN_OF_EDF };
        prices::STEP_OF_PHASES * self.saving() * for_the_order
    }

    fn watch(&self, target: Rank, lead: Time) -> Option<Watch<'a>> {
        Some(Watch {
            run: Run::affecting(self.tasks, target)?,
            rule: self.rule,
            target,
            lead,
        })
    }

    /// One phasing on the plain simulator. That ends at a miss of any job, which then stands for a
    /// miss of the target.
    pub fn observe_plainly(&self, target: Rank, lead: Time, phasing: &[Time]) -> Observed {
        let tasks = self.tasks.cut_below(target);
        let phases = tasks.tasks.iter().zip(phasing);
        let tasks = tasks.with_offsets(phases.map(|(task, phase)| (lead + phase) % task.period));
        let deadline = tasks.tasks[target].deadline;

        let mut schedule = PeriodicSchedule::new(&tasks, self.rule);
        let mut advance = schedule.advance_at_wcet(lead);
        let mut schedule = schedule.keeping_responses();
        if advance == Advance::InTime {
            advance = schedule.advance_at_wcet(lead + deadline);
        }
        let response = match advance {
            Advance::InTime => schedule.responses[target],
            Advance::Misses(_) => deadline + 1,
        };
        Observed {
            slack: deadline as i64 - response as i64,
            response,
        }
    }
}

impl PhaseSimulator for Simulator<'_> {
    fn observe(&self, target: Rank, lead: Time, batch: &Batch) -> [Observed; BATCH] {
        match self.watch(target, lead) {
            Some(watch) => self.kernel.observe(&watch, batch),
            None => batch
                .each_ref()
                .map(|phasing| self.observe_plainly(target, lead, phasing)),
        }
    }

    fn slowdown(&self, target: Rank, lead: Time) -> u64 {
        match self.watch(target, lead) {
            Some(watch) if !watch.is_narrow() => SLOWDOWN_OF_WIDE_LANES,
            // The plain simulator has been given a smaller budget.
            Some(_) | None => 1,
        }
    }
}
