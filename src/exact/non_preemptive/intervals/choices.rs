//! Which job can start next from a state, and when.
//!
//! Count the starts of a scenario one by one, those of one instant in the order of the walk. Let a
//! job take the processors that have been free the longest. After some starts, let A_x be the
//! instant at which x processors are free if no other job starts. For a job i that has not started,
//! with release r_i and width v_i, let t_i = max(r_i, A_(v_i)).
//!
//! # Proof
//!
//! **Assumes** jobs under `np-gang` or `np-limited`, in a fixed order or under EDF. `np-idling`
//! counts as `np-gang` with each bcet raised to its wcet. Each job is released within its jitter,
//! and its least wcet is at most its relative deadline. The state has the jobs that a scenario has
//! started so far, none of which has failed, and its intervals hold each A_x. Rules 1 to 4 take the
//! jobs to be rigid, and the next section lifts that.
//!
//! **Claims** that the next start of the scenario is among the `starts`, unless a job fails first.
//! That job is then among the `failures`.
//!
//! Let j be the next job to start, at t.
//!
//! **1. t = t_j.** Clearly t ≥ t_j. If r_j < t, then j waited at t − 1. So some job k did not fit
//! then: j itself, or under `np-limited` one above j that ended the walk. Fewer than v_k processors
//! were idle in that tick, and k starts at t, as j or before it. Thus A_(v_k) ≥ t when k starts. If
//! k is not j, it leaves only processors that are free from t or later. Either way A_(v_j) ≥ t.
//!
//! **2. Under `np-gang`, t ≤ t_i for every i, and t < t_i if i is above j.** At t_i, job i is
//! released and fits. If t_i < t, no other job starts in between, so the walk at t_i would have
//! started it. If t_i = t, the walk at t reaches it before j, with at least as many processors.
//! For an i above j with v_i ≤ v_j, we have A_(v_i) ≤ t, so this says t < r_i.
//!
//! **3. Under `np-limited`, t < r_i for every i above j,** or the walk would end at i. Also t ≤ u
//! for any u and i such that by u, i is released and there is room for the widest job that has
//! arrived and is not below i. For if u < t, then i waited at u, and that walk ended at a job k
//! that is not below i and did not fit. If k has started since, it left no processor that was free
//! by u, and so no such room. If it has not, the room was there for it at u.
//!
//! **4. Each A_x may be raised to any instant up to t.** No later start is earlier than t, so 1
//! still holds, and the t_i of 2 only grow.
//!
//! # With a choice of widths
//!
//! Let v_i(u) be the width that job i needs to start at u. It is that of its first configuration,
//! except under `fit-narrowest`, where it grows with u up to L_i. Rules 1 to 4 hold with v_i(u) for
//! v_i at each instant u that they speak of, and so with the least u ≥ r_i at which A_(v_i(u)) ≤ u
//! for t_i. For their proofs use only that a job fits just if v_i(u) processors are free, and that
//! one which did not fit starts on more than were free then. In 2, v_j is the width that j takes.
//!
//! That is so up to L_i, and no start after the least L is followed. Beyond L_i the code takes the
//! widest configuration for v_i. That is enough for the job to fit, and only serves to bound the
//! next start.
//!
//! **5. The configuration.** The walk finds x processors free for j just if A_x ≤ t. So if j takes
//! a configuration of width w, then A_w ≤ t. Under `fit-narrowest`, t lies where that configuration
//! is the one that j needs. Under the other rules, t < A_w′ for the width w′ of its next
//! configuration. Raising an A_x up to t changes none of this.
//!
//! # The first failing job
//!
//! Take a scenario with a first failing job f. Each start before f fails is at or before the L of
//! every job that has not started, or that job would be late first. Nor is it doomed. So each is
//! among the [`Choices::starts`]. The start after those is that of f, which is doomed. Or it is
//! later than L_f, and f has the least urgency key of the jobs that have not started. Either way f
//! is among the [`Choices::failures`] of that state.

use ganglab_model::{OutOfBudget, Quota, Rule};

use super::layer::{Start, State};
use crate::configurations::Configuration;
use crate::interval::{Interval, Tick};
use crate::stream::{Stream, StreamJob};

/// Comparing this many pairs of candidates counts as one step of a budget.
const COMPARISONS_PER_STEP: usize = 128;

/// A job that can be the first failing one.
#[derive(Debug, Clone, Copy)]
pub(super) struct Failure {
    pub job: StreamJob,
    /// By how much it can be too late for its start.
    pub excess: Tick,
    /// Its last start if it is late, and its latest one if it is doomed. No job that is waiting
    /// when it fails has waited beyond this.
    pub instant: Tick,
}

/// What can happen next in a state. It is reused from one state to the next.
#[derive(Default)]
pub(super) struct Choices {
    /// The jobs that have not started and that arrive by the next start, highest priority first.
    pub candidates: Vec<StreamJob>,
    pub starts: Vec<Start>,
    pub failures: Vec<Failure>,
}

impl Choices {
    pub fn find(
        &mut self,
        stream: &Stream,
        state: State<'_>,
        quota: &mut Quota,
    ) -> Result<(), OutOfBudget> {
        self.starts.clear();
        self.failures.clear();
        let next_start = self.gather(stream, state, quota)?;
        quota.spend(self.candidates.len().pow(2) / COMPARISONS_PER_STEP)?;
        let Some(&urgent) = self.candidates.iter().min_by_key(|job| job.urgency()) else {
            return Ok(());
        };
        if next_start > urgent.last_start() {
            let excess = next_start - urgent.last_start();
            self.failures.push(Failure {
                job: urgent,
                excess,
                instant: urgent.last_start(),
            });
        }
        let latest = next_start.min(urgent.last_start());
        match stream.rule() {
            Rule::Skip => self.skipping_starts(stream, state, latest),
            Rule::Stop => self.stopping_starts(stream, state, latest),
        }
        Ok(())
    }

    /// Collects the candidates, and returns the instant by which some job surely starts.
    fn gather(
        &mut self,
        stream: &Stream,
        state: State<'_>,
        quota: &mut Quota,
    ) -> Result<Tick, OutOfBudget> {
        self.candidates.clear();
        self.candidates
            .extend(state.passed.iter().map(|&serial| stream.job(serial)));
        self.candidates
            .sort_unstable_by_key(|job| stream.priority(job));
        let mut next_start = self.surely_starts(stream, state);
        let mut serial = state.next;
        while let Some(job) = stream.get(serial).filter(|job| job.arrival <= next_start) {
            quota.spend(self.candidates.len() / COMPARISONS_PER_STEP)?;
            let place = self
                .candidates
                .partition_point(|other| stream.priority(other) < stream.priority(&job));
            self.candidates.insert(place, job);
            next_start = match stream.rule() {
                Rule::Skip => next_start.min(surely_fits(stream, &job, state)),
                Rule::Stop => self.surely_starts(stream, state),
            };
            serial += 1;
        }
        Ok(next_start)
    }

    /// Rule 2 or 3. Under `np-limited` it holds once the candidates include all that arrive by
    /// then.
    fn surely_starts(&self, stream: &Stream, state: State<'_>) -> Tick {
        let mut soonest = Tick::MAX;
        let mut widest = 0;
        for (position, job) in self.candidates.iter().enumerate() {
            widest = job.width.max(widest);
            let instant = match stream.rule() {
                Rule::Skip => surely_fits(stream, job, state),
                Rule::Stop if stream.chooses_by_time => surely_room_for_each(
                    stream,
                    &self.candidates[..=position],
                    job.latest_release,
                    state,
                ),
                Rule::Stop => surely_ready(job, widest, state),
            };
            soonest = soonest.min(instant);
        }
        soonest
    }

    /// Rules 1 and 2.
    fn skipping_starts(&mut self, stream: &Stream, state: State<'_>, mut latest: Tick) {
        for position in 0..self.candidates.len() {
            let job = self.candidates[position];
            for (configuration, Configuration { width, .. }) in
                stream.configurations(job.rank).iter().enumerate()
            {
                let mut instant = when_at_configuration(stream, &job, configuration, state);
                instant.latest = instant.latest.min(latest);
                if instant.is_empty() {
                    continue;
                }
                for above in &self.candidates[..position] {
                    if stream.needed_width(above, instant.latest) <= *width {
                        instant.latest = instant.latest.min(above.latest_release - 1);
                    }
                }
                self.add_start(
                    stream,
                    Start {
                        job,
                        configuration,
                        instant,
                    },
                );
            }
            latest = latest.min(surely_fits(stream, &job, state) - 1);
        }
    }

    /// Rules 1 and 3.
    fn stopping_starts(&mut self, stream: &Stream, state: State<'_>, mut latest: Tick) {
        for position in 0..self.candidates.len() {
            let job = self.candidates[position];
            for configuration in 0..stream.configurations(job.rank).len() {
                let mut instant = when_at_configuration(stream, &job, configuration, state);
                instant.latest = instant.latest.min(latest);
                self.add_start(
                    stream,
                    Start {
                        job,
                        configuration,
                        instant,
                    },
                );
            }
            latest = latest.min(job.latest_release - 1);
        }
    }

    /// Adds the instants of a start at which it is in time, and a failure if it can be doomed.
    #[inline]
    fn add_start(&mut self, stream: &Stream, mut start: Start) {
        let Start {
            job,
            configuration,
            instant,
        } = start;
        let last_in_time = job.deadline - stream.configurations(job.rank)[configuration].wcet();
        if !instant.is_empty() && instant.latest > last_in_time {
            let excess = instant.latest - last_in_time;
            self.failures.push(Failure {
                job,
                excess,
                instant: instant.latest,
            });
            start.instant.latest = last_in_time;
        }
        if !start.instant.is_empty() {
            self.starts.push(start);
        }
    }
}

/// Rules 1 and 5: when a job can start in the configuration with this position, if it is the next
/// to start.
#[inline]
fn when_at_configuration(
    stream: &Stream,
    job: &StreamJob,
    configuration: usize,
    state: State<'_>,
) -> Interval {
    let configurations = stream.configurations(job.rank);
    let width = configurations[configuration].width;
    let mut earliest = job.arrival.max(state.free(width).earliest);
    let latest = if stream.chooses_by_time {
        if configuration > 0 {
            earliest = earliest.max(stream.is_enough_until(job, configuration - 1) + 1);
        }
        surely_ready(job, width, state).min(stream.is_enough_until(job, configuration))
    } else {
        let before_more = configurations
            .get(configuration + 1)
            .map_or(Tick::MAX, |next| state.free(next.width).latest - 1);
        surely_ready(job, job.width, state).min(before_more)
    };
    Interval { earliest, latest }
}

/// The instant by which a job is surely released, and `room` processors are surely free.
#[inline]
fn surely_ready(job: &StreamJob, room: u32, state: State<'_>) -> Tick {
    job.latest_release.max(state.free(room).latest)
}

/// A bound on t_i: an instant at which a job is surely released, and surely fits.
#[inline]
fn surely_fits(stream: &Stream, job: &StreamJob, state: State<'_>) -> Tick {
    if stream.chooses_by_time {
        return surely_room_for_each(stream, std::slice::from_ref(job), job.latest_release, state);
    }
    surely_ready(job, job.width, state)
}

/// The first instant from `instant` on at which there is surely room for what any one of some jobs
/// needs then. The needs only grow, and so this ends.
fn surely_room_for_each(
    stream: &Stream,
    jobs: &[StreamJob],
    mut instant: Tick,
    state: State<'_>,
) -> Tick {
    loop {
        let needs = jobs.iter().map(|job| stream.needed_width(job, instant));
        let room_at = state.free(needs.fold(1, u32::max)).latest;
        if room_at <= instant {
            return instant;
        }
        instant = room_at;
    }
}
