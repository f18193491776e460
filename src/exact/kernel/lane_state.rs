//! The scalar side of the kernel.

use super::lanes::Lanes;
use super::policy::Policy;
use super::walk::{is_timed, Walk, ENVELOPE};
use super::{Outcome, Run};
use crate::model::{Rank, Time};
use crate::simulate::{CycleDetector, End, JobId};

/// The set in a lane.
pub(super) struct LaneRun<'a> {
    run: usize,
    detector: CycleDetector<'a>,
    /// The instant that the lane's clock counts from.
    origin: Time,
}

/// The scalar side of the kernel. An empty lane has `now` equal to `stop`, so it stands still.
pub(super) struct LaneState<'a, V, const MODE: u8, R> {
    pub rows: R,
    pub now: V,
    pub stop: V,
    pub free: V,
    pub in_lane: Vec<Option<LaneRun<'a>>>,
    pub occupied: u32,
    pub runs: &'a [Run<'a>],
    pub started: usize,
    pub jobs: u64,
    pub outcomes: Vec<Outcome>,
    pub state: Vec<Time>,
}

impl<V: Lanes, const MODE: u8, R: Policy<V, MODE>> LaneState<'_, V, MODE, R> {
    /// Serves a lane that has missed or has reached its stop.
    #[inline(never)]
    pub fn handle_stop(&mut self, lane: usize, missed: bool) {
        if let Some(outcome) = if missed {
            Some(Outcome::Miss(self.late_jobs(lane)))
        } else {
            self.arrive(lane)
        } {
            self.close(lane, outcome);
            self.refill(lane);
            self.trust();
            let largest = self
                .in_lane
                .iter()
                .flatten()
                .map(|current| self.runs[current.run].tasks.len())
                .max();
            self.rows.truncate(largest.unwrap_or(0));
        }
    }

    pub fn trust(&mut self) {
        self.rows.trust(
            self.in_lane
                .iter()
                .flatten()
                .map(|current| self.runs[current.run].proven)
                .min()
                .unwrap_or(0),
        );
    }

    /// In a timed mode, the unfinished jobs that are due now.
    fn late_jobs(&self, lane: usize) -> Vec<JobId<Rank>> {
        let Some(current) = self.in_lane[lane].as_ref().filter(|_| is_timed(MODE)) else {
            return Vec::new();
        };
        let (tasks, now) = (
            self.runs[current.run].tasks,
            current.origin + self.now.get(lane) as Time,
        );
        let unfinished = (0..tasks.len())
            .map(|position| self.rows.work(lane, position))
            .filter(|job| job.1.hi.get(lane) > 0);
        let latest = unfinished.map(|(task, _)| JobId {
            task: Rank::new(task),
            release: tasks[task].release_from(now) - tasks[task].period,
        });
        latest
            .filter(|job| job.release + tasks[job.task].deadline == now)
            .collect()
    }

    fn close(&mut self, lane: usize, outcome: Outcome) {
        if let Some(current) = self.in_lane[lane].take() {
            self.outcomes[current.run] = outcome;
        }
        self.occupied &= !(1 << lane);
    }

    #[inline(never)]
    pub fn refill(&mut self, lane: usize) {
        self.now.set(lane, 0);
        self.stop.set(lane, 0);
        while let Some(run) = self.runs.get(self.started) {
            self.rows.load(lane, run.tasks);
            self.free
                .set(lane, Walk::<V, MODE>::all_free(run.processors));
            self.in_lane[lane] = Some(LaneRun {
                run: self.started,
                detector: CycleDetector::new(run.tasks, run.fixed, self.jobs),
                origin: 0,
            });
            self.occupied |= 1 << lane;
            self.started += 1;
            match self.arrive(lane) {
                Some(outcome) => self.close(lane, outcome),
                None => return,
            }
        }
        self.rows.load(lane, &[]);
    }

    /// Shows the lane's state to its detector if that wants it now, and sets the lane's next stop.
    fn arrive(&mut self, lane: usize) -> Option<Outcome> {
        let current = self.in_lane[lane].as_mut()?;
        let (tasks, clock) = (self.runs[current.run].tasks.len(), self.now.get(lane));
        let now = current.origin + clock as Time;
        while current.detector.stop() == now {
            self.state.clear();
            self.state
                .resize(if MODE == ENVELOPE { 2 * tasks } else { tasks }, 0);
            for (task, work) in (0..tasks)
                .map(|position| self.rows.work(lane, position))
                .filter(|job| job.1.hi.get(lane) > 0)
            {
                self.state[task] = work.hi.get(lane) as Time;
                if MODE == ENVELOPE {
                    self.state[tasks + task] = work.lo.get(lane).max(0) as Time;
                }
            }
            match current.detector.arrive(&self.state) {
                Some(End::Repeats(cycle)) => {
                    let timed = 0..if is_timed(MODE) { tasks } else { 0 };
                    return Some(Outcome::Pass(
                        cycle,
                        timed
                            .map(|task| self.rows.response(lane, task) as Time)
                            .collect(),
                    ));
                }
                Some(End::OutOfBudget) => return Some(Outcome::OutOfBudget(now)),
                None => {}
            }
        }
        if current.detector.stop() - current.origin > V::STRIDE {
            self.rows.move_origin(lane, tasks, clock);
            self.now.set(lane, 0);
            current.origin = now;
        }
        self.stop.set(
            lane,
            (current.detector.stop() - current.origin).min(V::STRIDE) as i64,
        );
        None
    }
}
