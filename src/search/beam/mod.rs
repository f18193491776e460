//! A beam search for a scenario of plain Gang that blocks one job for as long as possible.
//!
//! Most misses need dozens of jobs to end early together, which a climb on single jobs does not
//! find. This carries a few real states through slabs of time. Within a slab it branches on ending
//! a job that has done its bcet, wherever that lets a waiting job in. A waiting job affects nobody,
//! so ending it can wait until it would run. After each slab it keeps the most promising states
//! that differ enough.

use crate::model::{Job, OutOfBudget, PreemptiveJobs, Quota, Rank, Rule, Time, Walk};
use rustc_hash::FxHasher;
use std::cmp::Reverse;
use std::hash::{Hash, Hasher};

/// The steps of a state that count as one scenario.
const STEPS_PER_SCENARIO: usize = 128;
/// A release costs one step for each this many jobs that are there.
const COLUMNS_PER_RELEASE_STEP: usize = 16;
/// The most branches within a slab, for each state that the beam keeps. It only affects reach.
const BRANCHES_PER_STATE: usize = 8;

/// How wide and how fine a beam is.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Beam {
    pub states: usize,
    /// The least number of slabs from the target's release to its deadline.
    pub slabs: u64,
    /// What a tick of other jobs' work on all processors is worth, in sixteenths of a tick of
    /// blocking.
    pub work_value: u128,
}

/// The scenario with the most blocking that a beam has found.
pub(crate) struct MostBlocking {
    /// For how long the target does not fit, from its release to its deadline.
    pub blocked: Time,
    /// The execution time of each job, by rank.
    pub actual: Vec<Time>,
}

impl Beam {
    /// Searches with the lowest of the jobs as the target. `quota` counts scenarios.
    pub fn search(
        self,
        set: PreemptiveJobs<'_>,
        quota: &mut Quota,
    ) -> Result<MostBlocking, OutOfBudget> {
        let mut search = Search::new(self, set);
        while search.now < search.target.deadline {
            search.release();
            search.cross_slab();
            search.select();
            quota.spend(search.steps / STEPS_PER_SCENARIO)?;
            search.steps %= STEPS_PER_SCENARIO;
        }
        quota.spend(1)?;
        Ok(search.best())
    }
}

struct Search<'a> {
    beam: Beam,
    set: PreemptiveJobs<'a>,
    target: &'a Job,
    longest_slab: Time,
    now: Time,
    /// The jobs above the target that are still to come, with the next one last.
    unreleased: Vec<Rank>,
    /// In priority order.
    columns: Vec<Column>,
    /// The states at the start of a slab.
    kept: States,
    /// All that those lead to at its end.
    crossed: States,
    early_finishes: EarlyFinishes,
    /// The work that has not been paid for yet.
    steps: usize,
    scratch: Scratch,
}

impl<'a> Search<'a> {
    fn new(beam: Beam, set: PreemptiveJobs<'a>) -> Self {
        let jobs = set.jobs();
        let target = &jobs[set.lowest()];
        let mut unreleased: Vec<Rank> = Rank::all(set.lowest().index()).collect();
        unreleased.sort_by_key(|&rank| Reverse(jobs[rank].release));
        let releases = jobs.iter().map(|job| job.release);
        let now = releases.fold(target.release, Time::min);
        let mut kept = States::default();
        kept.push(Progress::starting_at(now), &[]);
        Self {
            beam,
            set,
            target,
            longest_slab: (target.deadline - target.release).div_ceil(beam.slabs),
            now,
            unreleased,
            columns: Vec::new(),
            kept,
            crossed: States::default(),
            early_finishes: EarlyFinishes::default(),
            steps: 0,
            scratch: Scratch::default(),
        }
    }

    /// Gives a column to each job of this instant.
    fn release(&mut self) {
        let jobs = self.set.jobs();
        let is_released = |rank: &mut Rank| jobs[*rank].release <= self.now;
        while let Some(rank) = self.unreleased.pop_if(is_released) {
            let job = &jobs[rank];
            let place = self.columns.partition_point(|other| other.rank < rank);
            self.steps += self.columns.len() / COLUMNS_PER_RELEASE_STEP;
            self.kept.insert_column(place, self.columns.len(), job.wcet);
            self.columns.insert(place, Column::new(rank, job));
        }
    }

    /// A slab ends at the next release, the target's too, and at the target's deadline.
    fn slab_end(&self) -> Time {
        let next_release = match self.unreleased.last() {
            Some(&rank) => self.set.jobs()[rank].release,
            None => Time::MAX,
        };
        let next_of_target = if self.now < self.target.release {
            self.target.release
        } else {
            self.target.deadline
        };
        let latest = self.now + self.longest_slab;
        latest.min(next_release).min(next_of_target)
    }

    /// Takes every kept state, and those that branch from it, into `crossed`.
    fn cross_slab(&mut self) {
        let end = self.slab_end();
        let mut slab = Slab {
            end,
            processors: self.set.processors(),
            target: self.target,
            columns: &self.columns,
            stack: &mut self.kept,
            early_finishes: &mut self.early_finishes,
            branches_left: BRANCHES_PER_STATE * self.beam.states,
            steps: 0,
        };
        slab.cross(&mut self.scratch, &mut self.crossed);
        self.steps += slab.steps;
        self.now = end;
    }

    /// Takes the best of `crossed` into `kept`.
    fn select(&mut self) {
        let selection = Selection {
            most_states: self.beam.states,
            work_value: self.beam.work_value,
            processors: self.set.processors(),
            longest_slab: self.longest_slab,
        };
        selection.apply(&self.crossed, &mut self.kept, &mut self.columns);
    }

    fn best(&self) -> MostBlocking {
        let mut actual: Vec<Time> = self.set.jobs().iter().map(|job| job.wcet).collect();
        let mut blocked = 0;
        if let Some(best) = self.kept.most_blocked() {
            self.early_finishes.shorten(best.history, &mut actual);
            blocked = best.blocked;
        }
        MostBlocking { blocked, actual }
    }
}

// The choice of the states that a beam keeps after a slab.

/// What a tick of blocking is worth, on the scale of `work_value`.
const BLOCKING_VALUE: u128 = 16;

/// Of two with the same score, the later state counts as the better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Scored {
    score: u128,
    state: usize,
}

struct Selection {
    pub most_states: usize,
    /// What a tick of work left on all processors is worth.
    pub work_value: u128,
    pub processors: u32,
    pub longest_slab: Time,
}

impl Selection {
    /// Keeps the best of the states that agree to within about a slab, and the best few of those.
    /// Drops the columns of the jobs that are done in all that it keeps.
    pub fn apply(&self, crossed: &States, kept: &mut States, columns: &mut Vec<Column>) {
        let count = columns.len();
        let chosen = self.choose(crossed, columns);
        let row = |entry: &Scored| crossed.row(entry.state, count);
        let open: Vec<bool> = (0..count)
            .map(|column| chosen.iter().any(|entry| row(entry)[column] > 0))
            .collect();
        // The best comes last, so that it is the first to branch.
        for entry in chosen.iter().rev() {
            kept.push_open_columns(crossed.progress(entry.state), row(entry), &open);
        }
        let mut open = open.into_iter();
        columns.retain(|_| open.next() == Some(true));
    }

    /// The states to keep, best first.
    fn choose(&self, crossed: &States, columns: &[Column]) -> Vec<Scored> {
        let scored = |state: usize| Scored {
            score: self.score(crossed, state, columns),
            state,
        };
        let mut ranking: Vec<Scored> = (0..crossed.len()).map(scored).collect();
        ranking.sort_unstable_by_key(|&entry| Reverse(entry));
        // 2^grain is the first power of two above the length of a slab.
        let grain = (2 * self.longest_slab).ilog2();
        let mut buckets = Vec::with_capacity(self.most_states);
        ranking.retain(|entry| {
            if buckets.len() == self.most_states {
                return false;
            }
            let bucket = bucket(crossed.row(entry.state, columns.len()), grain);
            let is_new = !buckets.contains(&bucket);
            if is_new {
                buckets.push(bucket);
            }
            is_new
        });
        ranking
    }

    /// The blocking so far, and the work left that may yet block.
    #[inline]
    fn score(&self, states: &States, state: usize, columns: &[Column]) -> u128 {
        let mut work = 0;
        for (&left, job) in states.row(state, columns.len()).iter().zip(columns) {
            work += u128::from(left) * u128::from(job.width);
        }
        let blocking = u128::from(self.processors) * u128::from(states.progress(state).blocked);
        BLOCKING_VALUE * blocking + self.work_value * work
    }
}

/// The same for rows with the same unfinished jobs, whose work differs only in its lowest `grain`
/// bits.
#[inline]
fn bucket(row: &[Time], grain: u32) -> u64 {
    let mut hasher = FxHasher::default();
    for &left in row {
        let rounded = (left >> grain) + Time::from(left > 0);
        rounded.hash(&mut hasher);
    }
    hasher.finish()
}

// The schedules of a beam's states through one slab, and the branches that leave them.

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
struct Scratch {
    row: Vec<Time>,
    running: Vec<Running>,
}

/// A stretch of time without releases.
struct Slab<'a> {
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

// The states of a beam, and the early finishes that lead to them.

/// A job that is unfinished in some state.
#[derive(Clone, Copy)]
struct Column {
    pub rank: Rank,
    pub width: u32,
    /// It may end once it has no more than this left of its wcet.
    pub spare: Time,
}

impl Column {
    pub fn new(rank: Rank, job: &Job) -> Self {
        Self {
            rank,
            width: job.width,
            spare: job.wcet - job.bcet,
        }
    }
}

/// What a state has beside the work left of each column.
#[derive(Clone, Copy)]
struct Progress {
    pub now: Time,
    /// For how long the target has not fitted since its release.
    pub blocked: Time,
    pub history: History,
    /// The columns before this one have been branched on at this instant.
    pub undecided: usize,
}

impl Progress {
    pub fn starting_at(now: Time) -> Self {
        Self {
            now,
            blocked: 0,
            history: None,
            undecided: 0,
        }
    }
}

/// States with the same columns.
#[derive(Default)]
struct States {
    progress: Vec<Progress>,
    /// A row for each state, end to end: what the job of each column has left of its wcet.
    left: Vec<Time>,
}

impl States {
    pub fn len(&self) -> usize {
        self.progress.len()
    }

    pub fn progress(&self, state: usize) -> Progress {
        self.progress[state]
    }

    #[inline]
    pub fn row(&self, state: usize, columns: usize) -> &[Time] {
        &self.left[state * columns..][..columns]
    }

    pub fn most_blocked(&self) -> Option<&Progress> {
        self.progress.iter().max_by_key(|progress| progress.blocked)
    }

    #[inline]
    pub fn push(&mut self, progress: Progress, row: &[Time]) {
        self.progress.push(progress);
        self.left.extend_from_slice(row);
    }

    /// Adds a state with only those columns of its row that are `open`.
    #[inline]
    pub fn push_open_columns(&mut self, progress: Progress, row: &[Time], open: &[bool]) {
        self.progress.push(progress);
        for (&left, &is_open) in row.iter().zip(open) {
            if is_open {
                self.left.push(left);
            }
        }
    }

    /// Removes the last state, and leaves its row in `row`.
    #[inline]
    pub fn pop(&mut self, columns: usize, row: &mut Vec<Time>) -> Option<Progress> {
        let progress = self.progress.pop()?;
        row.clear();
        row.extend(self.left.drain(self.left.len() - columns..));
        Some(progress)
    }

    /// Adds a column at `place` to the `columns` that each state has.
    pub fn insert_column(&mut self, place: usize, columns: usize, left: Time) {
        for state in (0..self.len()).rev() {
            self.left.insert(state * columns + place, left);
        }
    }

    pub fn clear(&mut self) {
        self.progress.clear();
        self.left.clear();
    }
}

/// The last early finish on the way to a state, as an index of [`EarlyFinishes`].
type History = Option<usize>;

struct EarlyFinish {
    rank: Rank,
    /// What the job leaves unused of its wcet.
    unused: Time,
    /// The early finish before this one.
    history: History,
}

/// The early finishes of all states, which share their common past.
#[derive(Default)]
struct EarlyFinishes(Vec<EarlyFinish>);

impl EarlyFinishes {
    /// The history that adds one early finish to `history`.
    #[inline]
    pub fn extend(&mut self, history: History, rank: Rank, unused: Time) -> History {
        self.0.push(EarlyFinish {
            rank,
            unused,
            history,
        });
        Some(self.0.len() - 1)
    }

    /// Turns the wcets in `actual` into the execution times of a history.
    pub fn shorten(&self, mut history: History, actual: &mut [Time]) {
        while let Some(index) = history {
            let finish = &self.0[index];
            actual[finish.rank] -= finish.unused;
            history = finish.history;
        }
    }
}
