//! Which job can start next from a state, and when.
//!
//! Count the starts of a scenario one by one, those of one instant in the order of the walk. Let a
//! job take the processors that have been free the longest. After some starts, let A_x be the
//! instant at which x processors are free if no other job starts. For a job i that has not started,
//! with release r_i and width v_i, let t_i = max(r_i, A_(v_i)).
//!
//! # Proof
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
//! Take a scenario with a first late job f. Each start up to L_f is at or before the L of every job
//! that has not started, or that job would be late before f. So each is among the [`Choices`]. The
//! start after those is later than L_f, and f then has the least urgency key of the jobs that have
//! not started. So f is the [`Choices::late`] of that state.

use super::layer::{Start, State};
use crate::exact::interval::{Interval, Tick};
use crate::exact::stream::{Stream, StreamJob};
use crate::model::{OutOfBudget, Quota, Rule};

/// Comparing this many pairs of candidates counts as one step of a budget.
const COMPARISONS_PER_STEP: usize = 128;

/// A job that can be the first late one.
#[derive(Debug, Clone, Copy)]
pub(super) struct Late {
    pub job: StreamJob,
    /// How long after its last start it can still be that no job has started.
    pub excess: Tick,
}

/// What can happen next in a state. It is reused from one state to the next.
#[derive(Default)]
pub(super) struct Choices {
    /// The jobs that have not started and that arrive by the next start, highest priority first.
    pub candidates: Vec<StreamJob>,
    pub starts: Vec<Start>,
    pub late: Option<Late>,
}

impl Choices {
    pub fn find(
        &mut self,
        stream: &Stream,
        state: State<'_>,
        quota: &mut Quota,
    ) -> Result<(), OutOfBudget> {
        self.starts.clear();
        self.late = None;
        let next_start = self.gather(stream, state, quota)?;
        quota.spend(self.candidates.len().pow(2) / COMPARISONS_PER_STEP)?;
        let Some(&urgent) = self.candidates.iter().min_by_key(|job| job.urgency()) else {
            return Ok(());
        };
        if next_start > urgent.last_start() {
            let excess = next_start - urgent.last_start();
            self.late = Some(Late {
                job: urgent,
                excess,
            });
        }
        let latest = next_start.min(urgent.last_start());
        match stream.rule() {
            Rule::Skip => self.skipping_starts(state, latest),
            Rule::Stop => self.stopping_starts(state, latest),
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
        let mut next_start = self.surely_starts(stream.rule(), state);
        let mut serial = state.next;
        while let Some(job) = stream.get(serial).filter(|job| job.arrival <= next_start) {
            quota.spend(self.candidates.len() / COMPARISONS_PER_STEP)?;
            let place = self
                .candidates
                .partition_point(|other| stream.priority(other) < stream.priority(&job));
            self.candidates.insert(place, job);
            next_start = match stream.rule() {
                Rule::Skip => next_start.min(surely_ready(&job, job.width, state)),
                Rule::Stop => self.surely_starts(Rule::Stop, state),
            };
            serial += 1;
        }
        Ok(next_start)
    }

    /// Rule 2 or 3. Under `np-limited` it holds once the candidates include all that arrive by
    /// then.
    fn surely_starts(&self, rule: Rule, state: State<'_>) -> Tick {
        let mut soonest = Tick::MAX;
        let mut widest = 0;
        for job in &self.candidates {
            widest = job.width.max(widest);
            let room = match rule {
                Rule::Skip => job.width,
                Rule::Stop => widest,
            };
            soonest = soonest.min(surely_ready(job, room, state));
        }
        soonest
    }

    /// Rules 1 and 2.
    fn skipping_starts(&mut self, state: State<'_>, mut latest: Tick) {
        for (position, job) in self.candidates.iter().enumerate() {
            let earliest = maybe_ready(job, state);
            if earliest <= latest {
                let narrower_above = self.candidates[..position]
                    .iter()
                    .filter(|above| above.width <= job.width);
                let latest = narrower_above
                    .fold(latest, |latest, above| latest.min(above.latest_release - 1));
                if earliest <= latest {
                    self.starts.push(Start {
                        job: *job,
                        instant: Interval { earliest, latest },
                    });
                }
            }
            latest = latest.min(surely_ready(job, job.width, state) - 1);
        }
    }

    /// Rules 1 and 3.
    fn stopping_starts(&mut self, state: State<'_>, mut latest: Tick) {
        for job in &self.candidates {
            let instant = Interval {
                earliest: maybe_ready(job, state),
                latest: latest.min(surely_ready(job, job.width, state)),
            };
            if instant.earliest <= instant.latest {
                self.starts.push(Start { job: *job, instant });
            }
            latest = latest.min(job.latest_release - 1);
        }
    }
}

/// The least t_i.
fn maybe_ready(job: &StreamJob, state: State<'_>) -> Tick {
    job.arrival.max(state.free(job.width).earliest)
}

/// The instant by which a job is surely released, and `room` processors are surely free.
fn surely_ready(job: &StreamJob, room: u32, state: State<'_>) -> Tick {
    job.latest_release.max(state.free(room).latest)
}
