//! Settles the suspects of a survey, each in a window of zones before its last start.
//!
//! A window begins at a *quiet* instant: one by which, as the survey shows, every earlier job has
//! started. Its first states let each of those take any configuration, and end, whenever the survey
//! allows.
//!
//! # Proof
//!
//! **Assumes** jobs under `np-gang` or `np-limited`, or the slots of `np-idling`. They are rigid or
//! moldable, with or without jitter, in a fixed order or under EDF. No least wcet is above its
//! relative deadline. The stream is not cut off, and its survey is finished.
//!
//! **Claims** that a suspect is never the first failing job if the zones of one window do not find
//! it so. Once that is shown of every suspect and all its copies, no scenario misses.
//!
//! Take a scenario whose first failing job is the suspect. By [`Survey::start`], each job that
//! arrives before the quiet instant has started before it, and ends within those bounds. So the
//! scenario passes through a first state of the window, and the zones, which lose none, find that
//! the suspect fails. If they do not, it is never the first failing job.
//!
//! Only the jobs that are due after the quiet instant need be looked at. Any other has an L before
//! that instant, so it has not failed, and has ended by then.
//!
//! A window that begins where the stream is steady is the same for each later copy of the suspect,
//! and clears those too. A failing job in a window counts only once it is found from a state of the
//! WCET schedule, and replayed.

use std::cmp::Reverse;

use ganglab_model::{OutOfBudget, Quota};

use super::baseline::Baseline;
use super::intervals::Survey;
use super::refutation::Refutation;
use super::zones::{Aim, Explorer, Outcome, Running, State};
use crate::interval::Tick;
use crate::stream::{Serial, Stream, StreamJob, Tail, LAST_ARRIVAL};

/// The copies of a suspect whose windows are tried after the stream has become steady. A suspect
/// that needs to look back further than that is left to the exploration of the whole stream.
const STEADY_COPIES: Tick = 2;

/// Passing over this many jobs counts as one step of a budget.
const JOBS_PER_STEP: usize = 16;

/// What the windows of a suspect show.
pub(super) enum Settled {
    /// Neither it nor a copy is ever the first failing job.
    Cleared,
    Refuted(Refutation),
    Open,
}

/// What the windows of one copy show.
enum OneCopy {
    ClearedFrom(Tick),
    Refuted(Refutation),
    Open,
}

pub(super) struct Suspects<'a> {
    stream: &'a Stream,
    survey: &'a Survey,
    baseline: Baseline<'a>,
}

impl<'a> Suspects<'a> {
    pub fn new(stream: &'a Stream, survey: &'a Survey) -> Self {
        Self {
            stream,
            survey,
            baseline: Baseline::new(stream),
        }
    }

    /// The suspects, with those first that can be the furthest behind, for their deadline.
    pub fn likeliest_first(&self) -> Vec<StreamJob> {
        let mut suspects: Vec<StreamJob> = self
            .survey
            .suspects
            .keys()
            .map(|&serial| self.stream.job(serial))
            .collect();
        if let Tail::CutOff(end) = self.stream.tail {
            suspects.retain(|job| job.last_start() < end);
        }
        suspects.sort_by_cached_key(|job| {
            let excess = i128::from(self.survey.suspects[&job.serial]);
            Reverse((excess << 32) / i128::from(job.deadline - job.arrival))
        });
        suspects
    }

    /// Looks for a miss with a beam of `zones`, from one relative deadline before a suspect.
    pub fn search(
        &mut self,
        suspect: &StreamJob,
        zones: usize,
        quota: &mut Quota,
    ) -> Result<Option<Refutation>, OutOfBudget> {
        let lead = suspect.deadline - suspect.arrival;
        let next = self
            .stream
            .first_from(suspect.arrival - lead, suspect.serial);
        let target = suspect.serial;
        self.refute_from(next, Aim::Beam { target, zones }, quota)
    }

    /// Explores from the state of the WCET schedule just before `next` arrives.
    fn refute_from(
        &mut self,
        next: Serial,
        aim: Aim,
        quota: &mut Quota,
    ) -> Result<Option<Refutation>, OutOfBudget> {
        self.pay_for_looking_back(next, quota)?;
        let Some(first) = self.baseline.state_before(next) else {
            return Ok(None);
        };
        Ok(
            match Explorer::explore(self.stream, vec![first], aim, quota)? {
                Outcome::InTime => None,
                Outcome::Late(path) => {
                    Refutation::replay(self.stream, &mut self.baseline, next, &path)
                }
            },
        )
    }

    /// The survey must be finished.
    pub fn settle(
        &mut self,
        suspect: &StreamJob,
        quota: &mut Quota,
    ) -> Result<Settled, OutOfBudget> {
        let repeat = self
            .stream
            .repeat()
            .filter(|repeat| suspect.serial >= repeat.first);
        let mut copy = *suspect;
        loop {
            let start = match self.settle_copy(&copy, quota)? {
                OneCopy::ClearedFrom(start) => start,
                OneCopy::Refuted(refutation) => return Ok(Settled::Refuted(refutation)),
                OneCopy::Open => return Ok(Settled::Open),
            };
            let Some(repeat) = repeat.filter(|repeat| start < repeat.steady_from) else {
                return Ok(Settled::Cleared);
            };
            if (copy.arrival - repeat.steady_from) / repeat.period >= STEADY_COPIES {
                return Ok(Settled::Open);
            }
            copy = self.stream.job(copy.serial + repeat.jobs);
            if copy.arrival > LAST_ARRIVAL {
                return Ok(Settled::Open);
            }
        }
    }

    /// Tries ever longer windows. The longest begins with the first job, and so is exact.
    fn settle_copy(
        &mut self,
        suspect: &StreamJob,
        quota: &mut Quota,
    ) -> Result<OneCopy, OutOfBudget> {
        let target = suspect.serial;
        let mut next = self.quiet_by(suspect.arrival, target, quota)?;
        loop {
            let start = self.stream.job(next).arrival;
            let first = self.any_states_before(next, quota)?;
            if let Outcome::InTime =
                Explorer::explore(self.stream, first, Aim::Only(target), quota)?
            {
                return Ok(OneCopy::ClearedFrom(start));
            }
            if let Some(refutation) = self.refute_from(next, Aim::Around(target), quota)? {
                return Ok(OneCopy::Refuted(refutation));
            }
            if next == 0 {
                return Ok(OneCopy::Open);
            }
            let further = (suspect.arrival - start).max((suspect.deadline - suspect.arrival) / 4);
            let earlier = self.stream.job(next - 1).arrival.min(start - further);
            next = self.quiet_by(earlier, next, quota)?;
        }
    }

    /// The first job of the last quiet instant that is no later than the first arrival from
    /// `instant` on. `latest` arrives no earlier than that.
    fn quiet_by(
        &self,
        instant: Tick,
        latest: Serial,
        quota: &mut Quota,
    ) -> Result<Serial, OutOfBudget> {
        let mut next = self.stream.first_from(instant, latest);
        loop {
            self.pay_for_looking_back(next, quota)?;
            let instant = self.stream.job(next).arrival;
            let may_wait = |job: &StreamJob| self.survey.start(self.stream, job).latest >= instant;
            match self.stream.recent(next, instant).filter(may_wait).last() {
                Some(job) => next = self.stream.first_from(job.arrival, next),
                None => return Ok(next),
            }
        }
    }

    /// All that can be the case just before a quiet instant. As no job waits, one that ends by that
    /// instant has no effect.
    ///
    /// There is a state for each combination of configurations of the jobs that may be running.
    fn any_states_before(
        &self,
        next: Serial,
        quota: &mut Quota,
    ) -> Result<Vec<State>, OutOfBudget> {
        let instant = self.stream.job(next).arrival;
        let mut combinations: Vec<Vec<Running>> = vec![Vec::new()];
        for job in self.stream.recent(next, instant) {
            let cases = self.cases_at(&job, instant);
            let mut extended = Vec::with_capacity(combinations.len() * cases.len());
            for (running, case) in combinations
                .iter()
                .flat_map(|running| cases.iter().map(move |case| (running, case)))
            {
                let running: Vec<Running> = running.iter().chain(case).copied().collect();
                let surely_running = running.iter().filter(|job| job.end.earliest >= instant);
                if surely_running.map(|job| u64::from(job.width)).sum::<u64>()
                    <= self.stream.processors.into()
                {
                    extended.push(running);
                }
            }
            quota.spend(extended.len().saturating_sub(1))?;
            combinations = extended;
        }
        let state = |running: &Vec<Running>| State::before(self.stream, next, running, Vec::new());
        Ok(combinations.iter().map(state).collect())
    }

    /// Each width at which a job that has started may still run after an instant, and `None` if
    /// it may have ended. One of the former stands for that only if it can end *before* the
    /// instant, since a first state is a tick earlier.
    fn cases_at(&self, job: &StreamJob, instant: Tick) -> Vec<Option<Running>> {
        let ends = self.survey.ends(self.stream, job);
        let running = ends.iter().filter(|(_, end)| end.latest > instant);
        let running = running.map(|&(configuration, end)| Running {
            serial: job.serial,
            width: configuration.width,
            end,
        });
        let mut cases: Vec<Option<Running>> = running.map(Some).collect();
        let may_have_ended = ends.is_empty() || cases.len() < ends.len();
        if may_have_ended
            && cases
                .iter()
                .flatten()
                .all(|case| case.end.earliest >= instant)
        {
            cases.push(None);
        }
        cases
    }

    fn pay_for_looking_back(&self, next: Serial, quota: &mut Quota) -> Result<(), OutOfBudget> {
        let instant = self.stream.job(next).arrival;
        let recent = next
            - self
                .stream
                .first_from(instant - self.stream.longest_deadline, next);
        quota.spend(1 + recent / JOBS_PER_STEP)
    }
}
