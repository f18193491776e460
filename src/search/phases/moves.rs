//! The phasings that a run tries: one to start from, and then its neighbours. The offsets reach
//! every one of them.

use ganglab_model::{Rank, Task, TasksRef, Time};

use super::reachable::{Reachable, Rounding};
use super::simulator::Phasing;
use crate::draws::Draws;

/// A shift is at most half a period, halved up to this many times more.
const MOST_HALVINGS: u64 = 5;
/// A job that is not aligned exactly comes earlier, by up to its period halved this many times.
const HALVINGS_OF_A_HEAD_START: (u64, u64) = (1, 10);
/// A task moves by whole free steps if its period has at least this many of them. Otherwise the
/// others must move a little to make room for it.
const FINE_STEPS: Time = 64;

#[derive(Clone, Copy)]
enum Move {
    /// All other tasks are released a little earlier or later, so the target moves among them.
    ShiftAll,
    /// One task is released a little earlier or later.
    Shift,
    /// One task is released at any time.
    Redraw,
    /// One task is released at a time that often does harm.
    Align,
    /// One task is released somewhat before such a time.
    AlignLoosely,
}

/// Each appears as often as its weight.
const MOVES: [Move; 12] = [
    Move::ShiftAll,
    Move::Shift,
    Move::Shift,
    Move::Shift,
    Move::Shift,
    Move::Redraw,
    Move::Redraw,
    Move::Redraw,
    Move::Redraw,
    Move::Align,
    Move::AlignLoosely,
    Move::AlignLoosely,
];

/// Where a job of the task is put.
#[derive(Clone, Copy)]
enum Alignment {
    ReleasedWithTheTarget,
    EndsAtItsDeadline,
    /// Without preemption, a job below the target can then block it.
    ReleasedJustBefore,
    /// Under EDF, that is the latest job which is above the target.
    DueJustBefore,
}

pub(super) struct Moves<'a> {
    tasks: &'a [Task],
    target: Rank,
    reachable: Reachable<'a>,
    alignments: Vec<Alignment>,
}

impl<'a> Moves<'a> {
    /// At least one other task affects the target.
    pub fn new(model: TasksRef<'a>, target: Rank) -> Self {
        let tasks = model.affecting(target);
        let mut alignments = vec![
            Alignment::ReleasedWithTheTarget,
            Alignment::EndsAtItsDeadline,
        ];
        if !model.preemption().is_preemptive() {
            alignments.extend([Alignment::ReleasedJustBefore; 2]);
        }
        if !model.problem().fixed {
            alignments.extend([Alignment::DueJustBefore; 2]);
        }
        Self {
            tasks,
            target,
            reachable: Reachable::new(tasks, target),
            alignments,
        }
    }

    /// How many phasings there are to try.
    pub fn phasings(&self) -> f64 {
        self.reachable.count
    }

    pub fn anywhere(&self, draws: &mut Draws) -> Phasing {
        let mut phasing = Phasing::from_iter(self.tasks.iter().map(|task| any_phase(task, draws)));
        self.reachable.round(&mut phasing, Rounding::Nearest);
        phasing
    }

    /// Every task is aligned with the target, all alike or each in its own way. Under EDF a miss
    /// can need several such jobs at once, and no single move would then lead towards it.
    pub fn all_aligned(&self, draws: &mut Draws) -> Phasing {
        let common = draws.one_of(&self.alignments);
        let are_alike = draws.one_of(&[true, false]);
        let is_exact = draws.one_of(&[true, false]);
        let phase = |rank: Rank| {
            let own = draws.one_of(&self.alignments);
            let aligned = self.aligned(rank, if are_alike { common } else { own });
            let task = &self.tasks[rank];
            let earlier_by = if is_exact { 0 } else { head_start(task, draws) };
            shifted(task, aligned, -earlier_by)
        };
        let mut phasing = Phasing::from_iter(Rank::all(self.tasks.len()).map(phase));
        self.reachable.round(&mut phasing, Rounding::Earlier);
        phasing
    }

    /// Turns a phasing into one of its neighbours.
    pub fn change(&self, phasing: &mut Phasing, draws: &mut Draws) {
        let rank = self.any_other_task(draws);
        let task = &self.tasks[rank];
        let (wanted, rounding) = match draws.one_of(&MOVES) {
            Move::ShiftAll => return self.shift_all(phasing, shift(task, draws)),
            Move::Shift => (
                shifted(task, phasing[rank], shift(task, draws)),
                Rounding::Nearest,
            ),
            Move::Redraw => (any_phase(task, draws), Rounding::Nearest),
            Move::AlignLoosely => {
                let aligned = self.aligned(rank, draws.one_of(&self.alignments));
                (
                    shifted(task, aligned, -head_start(task, draws)),
                    Rounding::Earlier,
                )
            }
            Move::Align => (
                self.aligned(rank, draws.one_of(&self.alignments)),
                Rounding::Earlier,
            ),
        };
        self.move_one(phasing, rank, wanted, rounding);
    }

    fn any_other_task(&self, draws: &mut Draws) -> Rank {
        let position = draws.position(self.tasks.len() - 1);
        Rank::new(position + usize::from(position >= self.target.index()))
    }

    fn shift_all(&self, phasing: &mut Phasing, ticks: i64) {
        for (phase, task) in phasing.iter_mut().zip(self.tasks) {
            *phase = shifted(task, *phase, ticks);
        }
        self.reachable.round(phasing, Rounding::Nearest);
    }

    /// Gives a task about the phase that is wanted.
    fn move_one(&self, phasing: &mut Phasing, rank: Rank, wanted: Time, rounding: Rounding) {
        let task = &self.tasks[rank];
        let free_step = self.reachable.free_steps[rank];
        let distance = wanted as i64 - phasing[rank] as i64;
        let is_fine = free_step <= task.period / FINE_STEPS;
        if is_fine || free_step <= distance.unsigned_abs() {
            let ticks = rounding.apply(distance.into(), free_step.into()) as i64;
            phasing[rank] = shifted(task, phasing[rank], ticks);
        } else {
            phasing[rank] = wanted;
            self.reachable.round(phasing, rounding);
        }
    }

    fn aligned(&self, rank: Rank, alignment: Alignment) -> Time {
        let task = &self.tasks[rank];
        let targets_deadline = self.tasks[self.target].deadline as i64;
        let loses_ties = i64::from(rank > self.target);
        let release = match alignment {
            Alignment::ReleasedWithTheTarget => 0,
            Alignment::EndsAtItsDeadline => targets_deadline - task.wcet as i64,
            Alignment::ReleasedJustBefore => -1,
            Alignment::DueJustBefore => targets_deadline - task.deadline as i64 - loses_ties,
        };
        shifted(task, 0, release)
    }
}

fn any_phase(task: &Task, draws: &mut Draws) -> Time {
    draws.between(0, task.period - 1)
}

fn head_start(task: &Task, draws: &mut Draws) -> i64 {
    let (fewest, most) = HALVINGS_OF_A_HEAD_START;
    let longest = task.period >> draws.between(fewest, most);
    draws.between(0, longest) as i64
}

/// Some ticks forwards or backwards, of which few are about as likely as many.
fn shift(task: &Task, draws: &mut Draws) -> i64 {
    let longest = (task.period / 2) >> draws.between(0, MOST_HALVINGS);
    let longest = longest.max(1);
    draws.between(0, 2 * longest) as i64 - longest as i64
}

fn shifted(task: &Task, phase: Time, ticks: i64) -> Time {
    (phase as i64 + ticks).rem_euclid(task.period as i64) as Time
}
