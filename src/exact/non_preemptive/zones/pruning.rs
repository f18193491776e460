//! Drops the zones from which the intervals show that a target is not the first failing job.
//!
//! The intervals lose precision with every start, and a zone is exact. So the nearer to the target
//! they begin, the more they can rule out. This is what makes zones affordable on many processors.

use ganglab_model::{OutOfBudget, Quota};

use super::state::Queue;
use super::zone::{Zone, NOW, ZERO};
use crate::interval::Interval;
use crate::non_preemptive::intervals::Lookahead;
use crate::stream::{Serial, Stream};

/// This many steps of the intervals take about as long as making one zone.
const LOOKAHEAD_STEPS_PER_STEP: u64 = 8;

/// A group of zones that cannot be ruled out together is halved, unless it has at most this many.
const SMALLEST_GROUP: usize = 3;

pub(super) struct Pruner {
    target: Serial,
    lookahead: Lookahead,
}

impl Pruner {
    pub fn new(stream: &Stream, target: Serial) -> Self {
        Self {
            target,
            lookahead: Lookahead::new(stream),
        }
    }

    /// Whether each zone must be kept. Zones that are alike should be next to each other.
    pub fn keep(
        &mut self,
        stream: &Stream,
        queue: &Queue,
        zones: &[&Zone],
        quota: &mut Quota,
    ) -> Result<Vec<bool>, OutOfBudget> {
        let mut passed: Vec<Serial> = queue.pending.iter().map(|job| job.serial).collect();
        passed.sort_unstable();
        let mut keep = vec![false; zones.len()];
        let mut groups = Vec::from([0..zones.len(); 1]);
        while let Some(group) = groups.pop() {
            let mut hull = vec![Interval::EMPTY; stream.processors as usize];
            for zone in &zones[group.clone()] {
                widen_by_availability(&mut hull, zone, stream.chooses_by_time);
            }
            quota.spend(group.len() * hull.len() / 256)?;
            let mut steps = Quota::of(quota.left().saturating_mul(LOOKAHEAD_STEPS_PER_STEP));
            let allowed = steps.left();
            let may_be_late = self.lookahead.may_be_late(
                stream,
                self.target,
                (queue.next, &passed),
                &hull,
                &mut steps,
            );
            quota.spend((allowed - steps.left()).div_ceil(LOOKAHEAD_STEPS_PER_STEP) as usize)?;
            if !may_be_late? {
                continue;
            }
            if group.len() <= SMALLEST_GROUP {
                keep[group].fill(true);
            } else {
                let middle = group.start.midpoint(group.end);
                groups.extend([group.start..middle, middle..group.end]);
            }
        }
        Ok(keep)
    }
}

/// Widens bounds on A_1 to A_m to hold those of each point of a zone.
///
/// List the end of each job once for each of its processors, and the present m times. A_1 to A_m
/// are the m greatest of these, and each grows with every entry of the list.
///
/// **Assumes** a zone just after a walk of `np-gang` or `np-limited`, so that no released job could
/// start at its present. The intervals take every pending job as passed.
///
/// **Claims** that the intervals lose no start if the present is taken at its earliest, unless jobs
/// choose their configurations by the time.
///
/// **Proof.** That lowers only the A_x of processors that are idle. A job that has not started is
/// released later, or needs more than those, or under `np-limited` is below a waiting job that
/// does. Such a waiting job is *passed*, so it is always a candidate, and its start takes every
/// idle processor. So no lowered A_x decides a start. Nor does it decide a configuration, since it
/// is no later than any start. But a job that `chooses_by_time` may have needed less at the earlier
/// instant, and so there the present keeps its bounds.
fn widen_by_availability(hull: &mut [Interval], zone: &Zone, chooses_by_time: bool) {
    let mut present = zone.difference(NOW, ZERO);
    if !chooses_by_time {
        present.latest = present.earliest;
    }
    let greatest = |bound: fn(Interval) -> i64| {
        let now = bound(present);
        let mut ends: Vec<(i64, u32)> = zone
            .ends()
            .map(|(holder, end)| (bound(zone.difference(end, ZERO)), holder.width))
            .collect();
        ends.sort_unstable_by(|a, b| b.cmp(a));
        let listed = ends
            .into_iter()
            .flat_map(|(end, width)| std::iter::repeat_n(end, width as usize));
        listed
            .chain(std::iter::repeat(now))
            .map(move |instant| instant.max(now))
    };
    let bounds = greatest(|end| end.earliest).zip(greatest(|end| end.latest));
    for (interval, (earliest, latest)) in hull.iter_mut().rev().zip(bounds) {
        interval.widen(Interval { earliest, latest });
    }
}
