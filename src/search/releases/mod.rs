//! This folder searches for releases with which a job of some rigid sporadic tasks misses under a
//! preemptive scheduler. It looks only at the time around one job.
//!
//! For each *target* task it uses hill climbing to lengthen the time for which a job of that task
//! does not fit. Two thirds of the effort go to the target that is closest to a miss, and the rest
//! to the others in turn. The order of the tries never depends on the budget, so a larger one finds
//! whatever a smaller one does.
//!
//! `moves` draws the patterns of releases to try.
//!
//! The constants here only affect which misses are found within a budget.

mod moves;

use ganglab_generate::Seed;
use ganglab_model::{weight, JobId, OutOfBudget, PreemptiveTasks, Quota, Rank, Rule, Time};

use crate::pattern::{Arrivals, PatternRun, Score};
use moves::Moves;

/// The tries on one target before the next is chosen.
const TURN: usize = 16;
/// The first turn of every so many goes to the targets in rotation, and the rest to the closest.
const TURNS_PER_ROUND: usize = 3;
/// A climb starts afresh after this many tries per task without progress.
const PATIENCE: usize = 15;

/// A target whose window has more jobs than this is passed over.
const MOST_JOBS: u64 = 100_000;
/// Any further targets are passed over.
const MOST_TARGETS: usize = 64;
/// Each event of a run looks at every task, so a try also pays for its tasks. Each of them counts
/// this many times in the [`weight`].
const SIZE_OF_A_TASK: usize = 4;

/// The pattern that a climb stands on.
struct Position {
    pattern: Vec<Arrivals>,
    score: Score,
    /// The tries since the score last rose.
    stalled: usize,
}

/// The search on one target.
struct Climb<'a> {
    run: PatternRun<'a>,
    /// `None` before a fresh start.
    position: Option<Position>,
    has_started: bool,
    /// The latest that the target ever finished, as a share of its deadline.
    record: f64,
}

impl<'a> Climb<'a> {
    fn new(run: PatternRun<'a>) -> Self {
        Self {
            run,
            position: None,
            has_started: false,
            record: 0.0,
        }
    }

    /// How many scenarios one try counts as.
    fn cost(&self) -> usize {
        let for_jobs = weight(self.run.size() as usize);
        let for_tasks = weight(SIZE_OF_A_TASK * self.run.tasks.len());
        (for_jobs * for_tasks) as usize
    }

    /// Tries one more pattern, and returns it if the target misses there.
    fn try_next(&mut self, moves: &mut Moves) -> Option<Vec<Arrivals>> {
        let trial = match &self.position {
            Some(position) => moves.neighbour(&self.run, &position.pattern),
            None if self.has_started => moves.anywhere(&self.run),
            None => moves::synchronous(&self.run),
        };
        self.has_started = true;
        let score = self.run.score(&trial);
        let target = self.run.target_task();
        let laxity = target.deadline - target.wcet;
        if score.blocked > laxity {
            self.position = None;
            return Some(trial);
        }
        self.consider(trial, score);
        None
    }

    /// Moves to a pattern that is no worse, and gives up a position that has stalled for too long.
    fn consider(&mut self, pattern: Vec<Arrivals>, score: Score) {
        let stalled = match &self.position {
            Some(position) if score <= position.score => position.stalled + 1,
            _ => 0,
        };
        match &mut self.position {
            Some(position) if score < position.score => position.stalled = stalled,
            _ => self.move_to(Position {
                pattern,
                score,
                stalled,
            }),
        }
        if stalled > PATIENCE * self.run.tasks.len() {
            self.position = None;
        }
    }

    fn move_to(&mut self, position: Position) {
        let target = self.run.target_task();
        let response = position.score.blocked + target.wcet;
        self.record = self.record.max(response as f64 / target.deadline as f64);
        self.position = Some(position);
    }
}

/// Some jobs, each with its execution time.
type Jobs = Vec<(JobId<Rank>, Time)>;

pub struct ReleaseSearch<'a> {
    /// Those with the fewest jobs first.
    climbs: Vec<Climb<'a>>,
    moves: Moves,
    tries: usize,
    /// Which of the climbs has this turn.
    current: usize,
}

impl<'a> ReleaseSearch<'a> {
    /// The problem has no task with C > D.
    pub fn new(
        problem: &'a PreemptiveTasks,
        rule: Rule,
        targets: impl Iterator<Item = Rank>,
    ) -> Self {
        let mut climbs: Vec<Climb> = targets
            .map(|target| PatternRun::new(problem, rule, target))
            .filter(|run| run.tasks.len() > 1 && run.size() <= MOST_JOBS)
            .take(MOST_TARGETS)
            .map(Climb::new)
            .collect();
        climbs.sort_by_key(|climb| climb.run.size());
        let moves = Moves {
            early_ends_matter: rule == Rule::Skip && !problem.never_overtakes(),
            random: Seed::of("releases").stream(0),
        };
        Self {
            climbs,
            moves,
            tries: 0,
            current: 0,
        }
    }

    /// Goes on to the next pattern in which a target misses, and pays in scenarios. It gives that
    /// job and those above it, each with its execution time. They count only once they have been
    /// replayed. `None` if there is no target to search.
    pub fn next_miss(&mut self, quota: &mut Quota) -> Result<Option<Jobs>, OutOfBudget> {
        if self.climbs.is_empty() {
            return Ok(None);
        }
        loop {
            if self.tries.is_multiple_of(TURN) {
                self.current = self.climb_for_turn(self.tries / TURN);
            }
            let climb = &mut self.climbs[self.current];
            quota.spend(climb.cost())?;
            self.tries += 1;
            if let Some(pattern) = climb.try_next(&mut self.moves) {
                return Ok(Some(climb.run.jobs(&pattern)));
            }
        }
    }

    /// Every climb has one turn first.
    fn climb_for_turn(&self, turn: usize) -> usize {
        let count = self.climbs.len();
        if turn < count {
            turn
        } else if turn.is_multiple_of(TURNS_PER_ROUND) {
            turn / TURNS_PER_ROUND % count
        } else {
            self.closest_to_a_miss()
        }
    }

    /// The climb with the highest record, and of several the last.
    fn closest_to_a_miss(&self) -> usize {
        let mut closest = 0;
        for (index, climb) in self.climbs.iter().enumerate() {
            if climb.record >= self.climbs[closest].record {
                closest = index;
            }
        }
        closest
    }
}
