//! The plain envelope of the jobs above a target, up to its deadline, as the prices need it.

use std::ops::Range;

use crate::exact::free_counts::Presence;
use crate::exact::gang::envelope_window::{EnvelopeJob, EnvelopeWindow, Target};
use crate::exact::gang::sweep::{sweep, Pending};
use crate::model::{OutOfBudget, Quota, Rank, Time};

/// The most jobs that may be unfinished at once. A set of them is the bits of a `u64`.
pub(super) const MOST_PENDING: usize = 64;
/// The most uncertain jobs at once. Each set of them is a node, so this trades speed for reach.
const MOST_UNCERTAIN: u32 = 12;

/// A set of uncertain jobs. Each keeps one bit for as long as it is uncertain, and that bit may
/// then go to another.
pub(super) type UncertainSet = u16;

/// A job that may be unfinished during a stretch.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub rank: Rank,
    /// The set of this job alone, or the empty set if it is certain to be there.
    bit: UncertainSet,
}

impl Member {
    /// Whether it is unfinished when, of the uncertain jobs, just these are.
    #[inline]
    pub fn is_there(self, there: UncertainSet) -> bool {
        there & self.bit == self.bit
    }
}

/// A stretch of the envelope in which the same jobs are certain and uncertain.
pub(super) struct Stretch {
    pub length: i64,
    pub target_is_released: bool,
    pub uncertain: UncertainSet,
    /// Those that were uncertain in the stretch before too.
    pub continuing: UncertainSet,
    /// In priority order.
    pub members: Vec<Member>,
}

/// The least and the most that a job runs before the target's deadline.
#[derive(Clone, Copy)]
pub(super) struct Work {
    pub least: Time,
    pub most: Time,
}

impl Work {
    /// For a job that must run for `must_run` ticks before then, unless it is done.
    fn of(job: &EnvelopeJob, must_run: Time, target: &Target) -> Self {
        if job.done_by <= target.deadline {
            return Self {
                least: job.work.lo,
                most: job.work.hi,
            };
        }
        let time_allowed = target.deadline.saturating_sub(job.release);
        Self {
            least: job.work.lo.min(must_run),
            most: job.work.hi.min(time_allowed),
        }
    }
}

pub(super) struct Timeline {
    /// In order of time. Where no job may be unfinished there is none.
    pub stretches: Vec<Stretch>,
    /// For each job above the target.
    pub work: Vec<Work>,
}

impl Timeline {
    /// `None` if some stretch has too many jobs.
    pub fn of(window: &EnvelopeWindow, quota: &mut Quota) -> Result<Option<Self>, OutOfBudget> {
        let mut builder = Builder {
            target: &window.target,
            stretches: Vec::new(),
            must_run: vec![0; window.above.len()],
        };
        let mut built = Ok(());
        sweep(&window.above, window.processors, quota, |time, pending| {
            if built.is_ok() {
                built = builder.visit(time, pending);
            }
        })?;
        if let Err(TooManyJobs) = built {
            return Ok(None);
        }
        let work = window.above.iter().zip(builder.must_run);
        let work = work.map(|(job, must_run)| Work::of(job, must_run, &window.target));
        Ok(Some(Self {
            stretches: builder.stretches,
            work: work.collect(),
        }))
    }
}

struct TooManyJobs;

struct Builder<'a> {
    target: &'a Target,
    stretches: Vec<Stretch>,
    /// For each job, the time so far for which it must run.
    must_run: Vec<Time>,
}

impl Builder<'_> {
    /// Takes what is before the target's deadline of a stretch of the sweep, and cuts it at the
    /// target's release.
    fn visit(&mut self, time: Range<Time>, pending: &[Pending]) -> Result<(), TooManyJobs> {
        let start = time.start;
        let end = time.end.min(self.target.deadline);
        if start >= end {
            return Ok(());
        }
        for job in pending {
            self.must_run[job.rank] += if job.chance.must { end - start } else { 0 };
        }
        let cut = self.target.release.clamp(start, end);
        if start < cut {
            self.add(start..cut, pending)?;
        }
        if cut < end {
            self.add(cut..end, pending)?;
        }
        Ok(())
    }

    fn add(&mut self, time: Range<Time>, pending: &[Pending]) -> Result<(), TooManyJobs> {
        if pending.len() > MOST_PENDING {
            return Err(TooManyJobs);
        }
        // A job that was uncertain stays so, and keeps its bit.
        let member = |job: &Pending| Member {
            rank: job.rank,
            bit: self.last_bit(job.rank),
        };
        let mut members: Vec<Member> = pending.iter().map(member).collect();
        let continuing = members.iter().fold(0, |set, member| set | member.bit);
        let mut uncertain = continuing;
        for (member, job) in members.iter_mut().zip(pending) {
            if member.bit == 0 && job.left.presence() == Presence::Uncertain {
                member.bit = lowest_free_bit(uncertain)?;
                uncertain |= member.bit;
            }
        }
        self.stretches.push(Stretch {
            length: (time.end - time.start) as i64,
            target_is_released: time.start >= self.target.release,
            uncertain,
            continuing,
            members,
        });
        Ok(())
    }

    /// The bit that a job had in the last stretch, or 0 if it had none.
    fn last_bit(&self, rank: Rank) -> UncertainSet {
        let Some(last) = self.stretches.last() else {
            return 0;
        };
        let member = last.members.iter().find(|member| member.rank == rank);
        member.map_or(0, |member| member.bit)
    }
}

fn lowest_free_bit(taken: UncertainSet) -> Result<UncertainSet, TooManyJobs> {
    let position = taken.trailing_ones();
    if position < MOST_UNCERTAIN {
        Ok(1 << position)
    } else {
        Err(TooManyJobs)
    }
}
