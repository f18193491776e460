//! The patterns that a climb tries: fresh starts, and small changes of the one that it stands on.
//!
//! A kind of move is drawn from a table, in which it appears as often as its weight. The weights
//! and the other numbers here only affect how soon a miss is found.

use std::ops::RangeInclusive;

use ganglab_generate::{between, Random};
use ganglab_model::{Rank, Task, Time};

use crate::pattern::{Arrivals, PatternRun};

/// One in this many neighbours has two changes, and the others have one.
const TWO_CHANGES_ONE_IN: u64 = 4;
/// A shift is at most the period, halved a number of times that is drawn from these.
const SHIFT_HALVINGS: RangeInclusive<u64> = 2..=8;
/// So that short leads are likely, one that is drawn from the window is halved this many times.
const LEAD_HALVINGS: RangeInclusive<u64> = 0..=12;

/// Which field of a task's [`Arrivals`] changes.
#[derive(Clone, Copy)]
enum Change {
    HoldsBack,
    Earlier,
    EndsEarly,
    Phase,
}

const CHANGES: [Change; 10] = [
    Change::HoldsBack,
    Change::HoldsBack,
    Change::Earlier,
    Change::EndsEarly,
    Change::Phase,
    Change::Phase,
    Change::Phase,
    Change::Phase,
    Change::Phase,
    Change::Phase,
];

/// Where a task's new phase puts one of its jobs.
#[derive(Clone, Copy)]
enum PhaseMove {
    /// Due some time before the target.
    DueBefore,
    /// Due one tick before the target. Under EDF a job does most harm there.
    DueJustBefore,
    AlignWithAnotherJob,
    AlignWithWindow,
    /// Released less than its wcet before the target, so that it is still unfinished.
    CarryIn,
    /// A little earlier or later than it is.
    Shift,
    Anywhere,
}

const FIXED_PRIORITY_MOVES: [PhaseMove; 9] = [
    PhaseMove::AlignWithAnotherJob,
    PhaseMove::AlignWithAnotherJob,
    PhaseMove::AlignWithAnotherJob,
    PhaseMove::Shift,
    PhaseMove::Shift,
    PhaseMove::Shift,
    PhaseMove::AlignWithWindow,
    PhaseMove::CarryIn,
    PhaseMove::Anywhere,
];

const EDF_MOVES: [PhaseMove; 10] = [
    PhaseMove::DueBefore,
    PhaseMove::AlignWithAnotherJob,
    PhaseMove::AlignWithAnotherJob,
    PhaseMove::AlignWithAnotherJob,
    PhaseMove::Shift,
    PhaseMove::Shift,
    PhaseMove::Shift,
    PhaseMove::AlignWithWindow,
    PhaseMove::CarryIn,
    PhaseMove::DueJustBefore,
];

/// The first start: all tasks release with the target, or hold their releases back.
pub(super) fn synchronous(run: &PatternRun<'_>) -> Vec<Arrivals> {
    let arrivals = Arrivals {
        holds_back: true,
        ..Arrivals::PERIODIC
    };
    with_periodic_target(run, vec![arrivals; run.tasks.len()])
}

fn with_periodic_target(run: &PatternRun<'_>, mut pattern: Vec<Arrivals>) -> Vec<Arrivals> {
    pattern[run.target] = Arrivals::PERIODIC;
    pattern
}

/// Draws patterns. The target is [`Arrivals::PERIODIC`] in all of them.
pub(super) struct Moves {
    pub early_ends_matter: bool,
    pub random: Random,
}

impl Moves {
    /// A later start: each task releases anywhere.
    pub fn anywhere(&mut self, run: &PatternRun<'_>) -> Vec<Arrivals> {
        let mut pattern = Vec::with_capacity(run.tasks.len());
        for task in run.tasks {
            let phase = self.below(task.period);
            let holds_back = self.one_in(2);
            pattern.push(Arrivals {
                phase,
                holds_back,
                ..Arrivals::PERIODIC
            });
        }
        with_periodic_target(run, pattern)
    }

    /// A pattern with one change or two.
    pub fn neighbour(&mut self, run: &PatternRun<'_>, pattern: &[Arrivals]) -> Vec<Arrivals> {
        let mut pattern = pattern.to_vec();
        let changes_two = self.one_in(TWO_CHANGES_ONE_IN);
        self.change_one_task(run, &mut pattern);
        if changes_two {
            self.change_one_task(run, &mut pattern);
        }
        pattern
    }

    /// Changes how one task arrives that is not the target.
    fn change_one_task(&mut self, run: &PatternRun<'_>, pattern: &mut [Arrivals]) {
        let count = run.tasks.len();
        let distance = self.within(1..=count as u64 - 1) as usize;
        let task = Rank::new((run.target.index() + distance) % count);
        match self.one_of(&CHANGES) {
            Change::HoldsBack => pattern[task].holds_back ^= true,
            Change::Earlier => pattern[task].earlier ^= true,
            Change::EndsEarly if self.early_ends_matter => pattern[task].ends_early ^= true,
            Change::EndsEarly | Change::Phase => {
                pattern[task].phase = self.new_phase(run, pattern, task);
            }
        }
    }

    /// Releases are counted from the target's. Only their remainder by the period matters, so each
    /// formula adds as many periods as keep it from being negative.
    fn new_phase(&mut self, run: &PatternRun<'_>, pattern: &[Arrivals], rank: Rank) -> Time {
        let task = &run.tasks[rank];
        let window = run.target_task().deadline;
        let moves: &[PhaseMove] = if run.problem.fixed {
            &FIXED_PRIORITY_MOVES
        } else {
            &EDF_MOVES
        };
        let release = match self.one_of(moves) {
            PhaseMove::DueBefore => self.due_before(task, window),
            PhaseMove::DueJustBefore => due_just_before(task, window),
            PhaseMove::AlignWithAnotherJob => self.aligned_with_another_job(task, run, pattern),
            PhaseMove::AlignWithWindow => self.aligned_with_window(task, window),
            PhaseMove::CarryIn => task.period - self.below(task.wcet),
            PhaseMove::Shift => pattern[rank].phase + self.shift(task),
            PhaseMove::Anywhere => self.below(task.period),
        };
        release % task.period
    }

    fn due_before(&mut self, task: &Task, window: Time) -> Time {
        let longest_lead = self.below(window);
        let lead = longest_lead >> self.within(LEAD_HALVINGS);
        due_just_before(task, window) - lead % task.period
    }

    fn aligned_with_another_job(
        &mut self,
        task: &Task,
        run: &PatternRun<'_>,
        pattern: &[Arrivals],
    ) -> Time {
        let rank = Rank::new(self.below(run.tasks.len() as u64) as usize);
        let other = &run.tasks[rank];
        let periods_in_window = run.target_task().deadline / other.period;
        let release = pattern[rank].phase + other.period * self.within(0..=periods_in_window);

        let together = release;
        let starts_at_its_end = release + other.wcet;
        let ends_at_its_start = release + (task.period - task.wcet);
        self.one_of(&[together, together, starts_at_its_end, ends_at_its_start])
    }

    fn aligned_with_window(&mut self, task: &Task, window: Time) -> Time {
        let with_the_target = 0;
        let ends_at_its_deadline = window + task.period - task.wcet;
        let laxity = task.deadline - task.wcet;
        let earlier_within_laxity = task.period - self.within(0..=laxity);
        self.one_of(&[with_the_target, ends_at_its_deadline, earlier_within_laxity])
    }

    /// A small step forwards or backwards, modulo the period.
    fn shift(&mut self, task: &Task) -> Time {
        let longest = task.period >> self.within(SHIFT_HALVINGS);
        let step = self.within(1..=longest.max(1));
        let is_backwards = self.one_in(2);
        if is_backwards {
            task.period - step
        } else {
            step
        }
    }

    fn within(&mut self, range: RangeInclusive<u64>) -> u64 {
        between(&mut self.random, *range.start(), *range.end())
    }

    fn below(&mut self, limit: u64) -> u64 {
        self.within(0..=limit - 1)
    }

    fn one_in(&mut self, count: u64) -> bool {
        self.below(count) == count - 1
    }

    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u64) as usize]
    }
}

/// A release, at least a period after the target's, of a task that has a job due one tick before
/// the target's `window` ends.
fn due_just_before(task: &Task, window: Time) -> Time {
    let due_with_the_target = window + task.period - task.deadline;
    due_with_the_target + task.period - 1
}
