//! A search for releases that make some job miss. It needs no hyperperiod.
//!
//! For each target task it climbs on the time for which a job of that task does not fit. Two thirds
//! of the effort go to the target that is closest to a miss, and the rest to the others in turn.
//! The order of the tries never depends on the budget, so a larger one finds whatever a smaller one
//! does.

mod phase_moves;
mod phasing;

use super::pattern::{Arrivals, PatternRun};
use crate::generate::{between, Random, Seed};
use crate::model::{weight, PreemptiveTasks, Quota, Rule, Task, Time};
use phase_moves::new_phase;
pub(crate) use phasing::combine;
use phasing::round_to_reachable;

/// The tries on one target before the next is chosen.
const TURN: usize = 16;
/// A climb starts afresh after this many tries per task without progress.
const PATIENCE: usize = 15;

/// A target whose window has more jobs than this is passed over.
const MOST_JOBS: u64 = 100_000;
const MOST_TARGETS: usize = 64;

/// Which patterns can occur.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Freedom {
    /// The phasings that periodic tasks reach from their offsets, with every job at its wcet.
    Phases,
    Sporadic,
}

struct Climb<'a> {
    run: PatternRun<'a>,
    /// Empty before a fresh start.
    pattern: Vec<Arrivals>,
    score: (Time, u128),
    /// The latest that the target ever finished, as a share of its deadline.
    record: f64,
    stalled: usize,
    starts: u64,
}

pub(crate) struct ReleaseSearch<'a> {
    climbs: Vec<Climb<'a>>,
    freedom: Freedom,
    early_ends_matter: bool,
    random: Random,
    tries: usize,
    current: usize,
}

impl<'a> ReleaseSearch<'a> {
    /// The problem has no task with C > D.
    pub fn new(
        problem: &'a PreemptiveTasks,
        rule: Rule,
        targets: impl Iterator<Item = usize>,
        freedom: Freedom,
    ) -> Self {
        let climb = |target| Climb {
            run: PatternRun::new(problem, rule, target),
            pattern: Vec::new(),
            score: (0, 0),
            record: 0.0,
            stalled: 0,
            starts: 0,
        };
        let mut climbs: Vec<Climb> = targets
            .map(climb)
            .filter(|climb| climb.run.tasks.len() > 1 && climb.run.size() <= MOST_JOBS)
            .take(MOST_TARGETS)
            .collect();
        climbs.sort_by_key(|climb| climb.run.size());
        let early_ends_matter = rule == Rule::Skip && !problem.never_overtakes();
        Self {
            climbs,
            freedom,
            early_ends_matter,
            random: Seed::of("releases").stream(0),
            tries: 0,
            current: 0,
        }
    }

    /// Goes on to the next pattern in which a target misses. `None` once the scenarios of `quota`
    /// are used up.
    pub fn next_miss(&mut self, quota: &mut Quota) -> Option<(&mut PatternRun<'a>, Vec<Arrivals>)> {
        loop {
            if self.tries.is_multiple_of(TURN) {
                let (turn, count) = (
                    self.tries / TURN,
                    Some(self.climbs.len()).filter(|&count| count > 0)?,
                );
                let closest = (0..count)
                    .max_by(|&a, &b| self.climbs[a].record.total_cmp(&self.climbs[b].record))?;
                self.current = if turn < count {
                    turn
                } else if !turn.is_multiple_of(3) {
                    closest
                } else {
                    turn / 3 % count
                };
            }
            let size = self.climbs[self.current].run.tasks.len();
            quota.spend_or_none(
                (weight(self.climbs[self.current].run.size() as usize) * weight(4 * size)) as usize,
            )?;
            self.tries += 1;
            let trial = self.propose();
            let climb = &mut self.climbs[self.current];
            let (score @ (blocked, _), task) = (
                climb.run.blocked_time(&trial),
                climb.run.tasks[climb.run.target],
            );
            if blocked > task.deadline - task.wcet {
                climb.pattern.clear();
                return Some((&mut self.climbs[self.current].run, trial));
            }
            climb.stalled = if score > climb.score || climb.pattern.is_empty() {
                0
            } else {
                climb.stalled + 1
            };
            if score >= climb.score || climb.pattern.is_empty() {
                (climb.pattern, climb.score) = (trial, score);
                climb.record = climb
                    .record
                    .max((blocked + task.wcet) as f64 / task.deadline as f64);
            }
            if climb.stalled > PATIENCE * size {
                climb.pattern.clear();
            }
        }
    }

    fn propose(&mut self) -> Vec<Arrivals> {
        let (climb, random, sporadic) = (
            &mut self.climbs[self.current],
            &mut self.random,
            self.freedom == Freedom::Sporadic,
        );
        let (tasks, target, mut pattern) =
            (climb.run.tasks, climb.run.target, climb.pattern.clone());
        if pattern.is_empty() {
            // The first start releases all tasks with the target, and the later ones anywhere.
            let fresh = |task: &Task| Arrivals {
                phase: if climb.starts == 0 {
                    0
                } else {
                    between(random, 0, task.period - 1)
                },
                holds_back: sporadic && (climb.starts == 0 || between(random, 0, 1) == 1),
                ..Arrivals::PERIODIC
            };
            pattern = tasks.iter().map(fresh).collect();
            climb.starts += 1;
        } else {
            for _ in 0..1 + between(random, 0, 3) / 3 {
                let task =
                    (target + between(random, 1, tasks.len() as u64 - 1) as usize) % tasks.len();
                match if sporadic { between(random, 0, 9) } else { 9 } {
                    0 | 1 => pattern[task].holds_back ^= true,
                    2 => pattern[task].earlier ^= true,
                    3 if self.early_ends_matter => pattern[task].ends_early ^= true,
                    _ => {
                        pattern[task].phase = new_phase(
                            tasks,
                            &pattern,
                            task,
                            (tasks[target].deadline, climb.run.problem.fixed),
                            random,
                        )
                    }
                }
            }
        }
        pattern[target] = Arrivals {
            earlier: pattern[target].earlier,
            ..Arrivals::PERIODIC
        };
        if !sporadic {
            round_to_reachable(tasks, target, &mut pattern);
        }
        pattern
    }
}
