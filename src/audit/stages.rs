//! The order of an audit: small sets, enlarged ones, more small ones, and then climbs.
//!
//! A test may be far slower on large numbers, or fail on them. Neither shows it to be unsound. So
//! those stages watch the clock, and one that cannot go on is reported as a shortfall.

use std::ops::Range;
use std::time::{Duration, Instant};

use ganglab_decide::TestFailure;

use crate::attempts::attempt::Attempt;
use crate::claim::Refutation;
use crate::sets::levels::{Level, Scale};
use crate::sets::size::Size;
use crate::threads::{Attempted, Audit, AuditError, Kind, CLIMBS_PER_STEP};
use crate::tried::Tried;

/// These counts and times are for an effort of 1.
const SMALL: u64 = 6000;
/// The small attempts that come before the sets of a config, and before the enlarged sets. They do
/// not grow with a greater effort.
const BEFORE_GIVEN: u64 = 600;
const BEFORE_ENLARGED: u64 = 1500;
const GIVEN: u64 = 400;
const PER_LEVEL: u64 = 150;
const CLIMBS: u64 = 150_000;
/// The attempts with one task fewer that follow a find.
const RETRIES: u64 = 300;
/// The time that the test gets for the enlarged sets of one level.
const LEVEL_TIME: Duration = Duration::from_secs(3);
/// The climbs end this long after the audit began, but get at least the second time.
const CLIMBING_TIME: (Duration, Duration) = (Duration::from_secs(240), Duration::from_secs(100));
/// The mean time of a small attempt, where the ranges leave it no small sets.
const TIME_PER_RAISED_ATTEMPT: Duration = Duration::from_millis(20);
/// The time for shrinking a find. However small the effort, that of a small set gets the second.
const SHRINKING_TIME: (Duration, Duration) = (Duration::from_secs(120), Duration::from_secs(60));
/// The most tasks of such a small set.
const TASKS_OF_A_SMALL_FIND: usize = 16;
/// No higher level of a scale is tried once a single answer takes this long.
const SLOW_ANSWER: Duration = Duration::from_millis(250);
/// No retry looks for a set with fewer tasks than this.
const FEWEST_TASKS_OF_A_RETRY: u64 = 3;

/// Why some attempts were not made.
pub enum Shortfall {
    /// No higher level was tried.
    Slow(Level),
    /// With the sets at which it happened, in words. No larger ones of that kind were tried.
    Failed(String, TestFailure),
    /// The climbs ran out of time after this many.
    Climbs(u64),
    /// The ranges leave no small sets, and the time for the larger ones in their place ran out.
    Raised,
    /// So many sets of a config are not within the ranges.
    Outside(u64),
    /// The test failed while a find was being shrunk.
    NotShrunk(TestFailure),
    /// The time for shrinking ran out.
    ShrinkingTime,
}

pub struct AuditResult {
    pub tried: Tried,
    pub shortfalls: Vec<Shortfall>,
    /// Shrunk.
    pub refutation: Option<Refutation>,
}

/// An audit under way. Each stage returns the first refutation that it finds.
struct Stages<'a> {
    audit: &'a Audit<'a>,
    began: Instant,
    tried: Tried,
    shortfalls: Vec<Shortfall>,
}

type Staged = Result<Option<Refutation>, AuditError>;

impl Audit<'_> {
    fn scaled(&self, count: u64) -> u64 {
        (count as f64 * self.effort).ceil() as u64
    }

    fn given_sets(&self) -> u64 {
        self.given
            .map_or(0, |(count, _)| count.min(self.scaled(GIVEN)))
    }

    fn levels_by_scale(&self) -> [Vec<Level>; 3] {
        Scale::SINGLE.map(|scale| scale.levels(&self.claim.ranges))
    }

    /// No margin leads to a set that no scheduler can pass.
    fn climbs(&self) -> u64 {
        if self.claim.implies.is_optimal() {
            return 0;
        }
        self.scaled(CLIMBS)
    }

    /// What its progress counts.
    pub fn steps(&self) -> u64 {
        let products = Scale::Products.levels(&self.claim.ranges);
        let levels = (self.levels_by_scale().concat().len() + products.len()) as u64;
        let climbs = self.climbs().div_ceil(CLIMBS_PER_STEP);
        self.scaled(SMALL) + self.given_sets() + levels * self.scaled(PER_LEVEL) + climbs
    }

    pub fn run(&self) -> Result<AuditResult, AuditError> {
        let mut stages = Stages {
            audit: self,
            began: Instant::now(),
            tried: Tried::new(),
            shortfalls: Vec::new(),
        };
        let mut refutation = stages.all()?;
        if let Some(found) = &mut refutation {
            stages.shrink(found)?;
        }
        stages.confirm()?;
        Ok(AuditResult {
            tried: stages.tried,
            shortfalls: stages.shortfalls,
            refutation,
        })
    }

    /// Makes attempts that are meant for small sets. Where the ranges leave none, each takes far
    /// longer, so they watch the clock.
    fn among_small_sets(&self, kind: Kind, indices: Range<u64>) -> Attempted {
        if Size::any_is_within(&self.claim.ranges) {
            return self.first_find(kind, indices, &|_| false);
        }
        let count = indices.end.saturating_sub(indices.start);
        let end = Instant::now() + TIME_PER_RAISED_ATTEMPT.mul_f64(count as f64);
        self.first_find(kind, indices, &|_| Instant::now() > end)
    }

    /// Shrinks a find. Single steps seldom lead to a set with fewer tasks, so those are searched
    /// for anew.
    fn shrink(&self, best: &mut Refutation, is_over: &dyn Fn() -> bool) -> Result<(), AuditError> {
        loop {
            let mut attempt = Attempt::new(self.editor(Kind::Small, 0), is_over);
            attempt.shrink(best).map_err(AuditError::Test)?;
            let tasks = best.trial.draft.tasks.len() as u64 - 1;
            if tasks < FEWEST_TASKS_OF_A_RETRY.max(self.claim.ranges.tasks.low) || is_over() {
                return Ok(());
            }
            let retry = self.among_small_sets(Kind::Retry { tasks }, 0..self.scaled(RETRIES));
            match retry.found? {
                Some(smaller) if smaller.trial.draft.tasks.len() as u64 <= tasks => *best = smaller,
                _ => return Ok(()),
            }
        }
    }
}

impl Stages<'_> {
    fn all(&mut self) -> Staged {
        let audit = self.audit;
        let [first, second] =
            [BEFORE_GIVEN, BEFORE_ENLARGED].map(|count| audit.scaled(count).min(count));
        let stages: [&dyn Fn(&mut Self) -> Staged; 6] = [
            &|own| own.small(0..first),
            &Self::given,
            &|own| own.small(first..second),
            &Self::levels_by_scale,
            &|own| own.small(second..audit.scaled(SMALL)),
            &Self::climbs,
        ];
        for stage in stages {
            if let Some(found) = stage(self)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// A failure of the test on a smaller set does not undo a find.
    fn shrink(&mut self, best: &mut Refutation) -> Result<(), AuditError> {
        let mut time = SHRINKING_TIME.0.mul_f64(self.audit.effort);
        if best.trial.draft.tasks.len() <= TASKS_OF_A_SMALL_FIND {
            time = time.max(SHRINKING_TIME.1);
        }
        let end = Instant::now() + time;
        let failure = match self.audit.shrink(best, &|| Instant::now() > end) {
            Err(AuditError::Test(failure)) => failure,
            Ok(()) if Instant::now() > end => {
                self.shortfalls.push(Shortfall::ShrinkingTime);
                return Ok(());
            }
            other => return other,
        };
        // The answers of a command that has failed may have gone to other sets, so it is asked
        // again.
        self.audit.claim.test.start_afresh();
        let claim = &self.audit.claim;
        let answer = claim.acceptance(best.set()).map_err(AuditError::Test)?;
        let promise = answer.map(|answer| claim.promise(&best.trial, &answer));
        let until = best.promise.due(best.run.late);
        if promise
            .and_then(|own| own.replay(&best.run.jobs, until))
            .is_none()
        {
            return Err(AuditError::Test(failure));
        }
        self.shortfalls.push(Shortfall::NotShrunk(failure));
        Ok(())
    }

    /// Attacks the sets of a config.
    fn given(&mut self) -> Staged {
        let indices = 0..self.audit.given_sets();
        let Attempted { tried, found } = self.audit.first_find(Kind::Given, indices, &|_| false);
        self.tried.add(tried);
        if self.tried.given_outside > 0 {
            self.shortfalls
                .push(Shortfall::Outside(self.tried.given_outside));
        }
        found
    }

    fn confirm(&self) -> Result<(), AuditError> {
        self.audit.claim.test.confirm().map_err(AuditError::Test)
    }

    fn small(&mut self, indices: Range<u64>) -> Staged {
        let count = indices.end.saturating_sub(indices.start);
        let Attempted { tried, found } = self.audit.among_small_sets(Kind::Small, indices);
        if matches!(found, Ok(None)) && tried.attempts < count {
            (self.audit.done)(count - tried.attempts);
            let is_named = |own: &Shortfall| matches!(own, Shortfall::Raised);
            if !self.shortfalls.iter().any(is_named) {
                self.shortfalls.push(Shortfall::Raised);
            }
        }
        self.tried.add(tried);
        found
    }

    /// Takes in some attempts on `sets` that the test may fail on.
    fn tolerating(&mut self, Attempted { tried, found }: Attempted, sets: String) -> Staged {
        self.tried.add(tried);
        let Err(AuditError::Test(failure)) = found else {
            return found;
        };
        self.audit.claim.test.start_afresh();
        self.shortfalls.push(Shortfall::Failed(sets, failure));
        Ok(None)
    }

    /// The scales take turns, so that the smaller numbers of each come first. Products are tried
    /// only on a test that has managed both of their factors.
    fn levels_by_scale(&mut self) -> Staged {
        self.confirm()?;
        let mut levels_by_scale = self.audit.levels_by_scale().map(Vec::into_iter);
        let mut levels = Vec::new();
        while levels_by_scale.iter().any(|levels| levels.len() > 0) {
            levels.extend(levels_by_scale.iter_mut().filter_map(Iterator::next));
        }
        levels.extend(Scale::Products.levels(&self.audit.claim.ranges));
        let mut ended = Vec::new();
        for (position, &level) in levels.iter().enumerate() {
            if ended.contains(&level.scale) {
                (self.audit.done)(self.audit.scaled(PER_LEVEL));
                continue;
            }
            let shortfalls = self.shortfalls.len();
            let has_higher = levels[position + 1..]
                .iter()
                .any(|own| own.scale == level.scale);
            if let Some(found) = self.level(level, has_higher)? {
                return Ok(Some(found));
            }
            if self.shortfalls.len() > shortfalls {
                ended.push(level.scale);
                ended.extend((level.scale != Scale::Tasks).then_some(Scale::Products));
            }
        }
        Ok(None)
    }

    fn level(&mut self, level: Level, has_higher: bool) -> Staged {
        let count = self.audit.scaled(PER_LEVEL);
        let time = LEVEL_TIME.mul_f64(self.audit.effort);
        let is_over = |tried: &Tried| tried.large_time > time;
        let attempted = self
            .audit
            .first_find(Kind::Enlarged(level), 0..count, &is_over);
        if has_higher && attempted.found.is_ok() && attempted.tried.longest_time > SLOW_ANSWER {
            self.shortfalls.push(Shortfall::Slow(level));
        }
        (self.audit.done)(count.saturating_sub(attempted.tried.attempts));
        self.tolerating(attempted, format!("sets with {level}"))
    }

    fn climbs(&mut self) -> Staged {
        self.confirm()?;
        let (audit, count) = (self.audit, self.audit.climbs());
        let [in_all, least] =
            [CLIMBING_TIME.0, CLIMBING_TIME.1].map(|time| time.mul_f64(audit.effort));
        let end = (self.began + in_all).max(Instant::now() + least);
        let attempted = audit.first_find(Kind::Climb, 0..count, &|_| Instant::now() > end);
        if matches!(attempted.found, Ok(None)) && attempted.tried.attempts < count {
            self.shortfalls
                .push(Shortfall::Climbs(attempted.tried.attempts));
        }
        self.tolerating(attempted, "the sets of a climb".into())
    }
}
