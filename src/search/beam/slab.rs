//! The schedules of a beam's states through one slab, and the branches that leave them.

use ganglab_model::{Job, Rule, Time, Walk};

use super::states::{Column, EarlyFinishes, Progress, States};

/// A walk costs one step, and another for each this many columns.
const COLUMNS_PER_WALK_STEP: usize = 32;
/// The processors that are lacking where no job waits: more than any job can free.
const NONE_WAITS: u32 = u32::MAX;

/// A job that has processors.
#[derive(Clone, Copy)]
struct Running {
    column: usize,
    /// The fewest processors that a job lacks which waits between this and the next that runs.
    lacking: u32,
}

/// Memory that serves one state after another.
#[derive(Default)]
pub(super) struct Scratch {
    row: Vec<Time>,
    running: Vec<Running>,
}

/// A stretch of time without releases.
pub(super) struct Slab<'a> {
    pub end: Time,
    pub processors: u32,
    pub target: &'a Job,
    pub columns: &'a [Column],
    /// The states that have yet to cross. A branch joins them.
    pub stack: &'a mut States,
    pub early_finishes: &'a mut EarlyFinishes,
    pub branches_left: usize,
    /// The work done so far.
    pub steps: usize,
}

impl Slab<'_> {
    /// Empties the stack, and leaves in `crossed` all that its states lead to at the end.
    pub fn cross(&mut self, scratch: &mut Scratch, crossed: &mut States) {
        let Scratch { row, running } = scratch;
        crossed.clear();
        while let Some(mut progress) = self.stack.pop(self.columns.len(), row) {
            while progress.now < self.end {
                self.step(&mut progress, row, running);
            }
            crossed.push(progress, row);
        }
    }

    /// Takes one state to its next event.
    #[inline]
    fn step(&mut self, progress: &mut Progress, row: &mut [Time], running: &mut Vec<Running>) {
        self.steps += 1 + self.columns.len() / COLUMNS_PER_WALK_STEP;
        let walk = self.dispatch(row, running);
        let elapsed = self.branch_at_openings(*progress, row, running);
        for job in running.iter() {
            row[job.column] -= elapsed;
        }
        let is_blocked = !walk.fits(self.target.width) && progress.now >= self.target.release;
        progress.blocked += if is_blocked { elapsed } else { 0 };
        progress.now += elapsed;
        progress.undecided = 0;
    }

    /// Lists the jobs that run in `running`, and returns the walk as it reaches the target.
    #[inline]
    fn dispatch(&self, row: &[Time], running: &mut Vec<Running>) -> Walk {
        let mut walk = Walk::new(Rule::Skip, self.processors);
        running.clear();
        for (column, (job, &left)) in self.columns.iter().zip(row).enumerate() {
            if left == 0 {
                continue;
            }
            if walk.offer(job.width) {
                running.push(Running {
                    column,
                    lacking: NONE_WAITS,
                });
            } else if let Some(above) = running.last_mut() {
                above.lacking = above.lacking.min(job.width - walk.idle());
            }
        }
        walk
    }

    /// Branches on each running job that may end now, and would then let a waiting one in. Returns
    /// the time until another one gets that far, a job uses up its wcet, or the slab ends.
    #[inline]
    fn branch_at_openings(
        &mut self,
        progress: Progress,
        row: &mut [Time],
        running: &[Running],
    ) -> Time {
        let mut elapsed = self.end - progress.now;
        let mut lacking_below = NONE_WAITS;
        for &Running { column, lacking } in running.iter().rev() {
            lacking_below = lacking_below.min(lacking);
            let job = self.columns[column];
            let left = row[column];
            let lets_one_in = job.width >= lacking_below;
            let may_end = left <= job.spare;
            let time_to_event = if lets_one_in && !may_end {
                left - job.spare
            } else {
                left
            };
            elapsed = elapsed.min(time_to_event);
            if lets_one_in && may_end && column >= progress.undecided && self.branches_left > 0 {
                self.branch(progress, row, column);
            }
        }
        elapsed
    }

    /// Adds to the stack a copy of a state in which the job of `column` ends now.
    #[inline]
    fn branch(&mut self, progress: Progress, row: &mut [Time], column: usize) {
        let rank = self.columns[column].rank;
        let left = row[column];
        let branch = Progress {
            history: self.early_finishes.extend(progress.history, rank, left),
            undecided: column + 1,
            ..progress
        };
        row[column] = 0;
        self.stack.push(branch, row);
        row[column] = left;
        self.branches_left -= 1;
    }
}
