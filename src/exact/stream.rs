//! The jobs of a task set or a job set, in the order of their arrivals.
//!
//! The jobs of periodic tasks go on for ever. From `max(O − T) + 1` on they repeat with the
//! hyperperiod, so the stream keeps those before that instant and one hyperperiod more.

use super::interval::Tick;
use crate::model::{
    hyperperiod, with_ranks, Job, NonPreemptiveJobs, NonPreemptiveTasks, Rank, Rule, Scheduler,
    Time, HORIZON,
};
use crate::simulate::{JobId, Unrolled};

/// No analysis goes on from a job that arrives after this.
pub(super) const LAST_ARRIVAL: Tick = HORIZON as Tick;

/// The position of a job in a stream, counted from 0.
pub(super) type Serial = usize;

/// A job of a stream.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct StreamJob {
    pub serial: Serial,
    /// That of its task, or its own in a job set.
    pub rank: Rank,
    pub width: u32,
    pub arrival: Tick,
    pub latest_release: Tick,
    pub bcet: Tick,
    pub wcet: Tick,
    pub deadline: Tick,
}

impl StreamJob {
    fn new(rank: Rank, job: Job, scheduler: Scheduler) -> Self {
        let Job {
            release,
            width,
            bcet,
            wcet,
            deadline,
            jitter,
        } = job;
        Self {
            serial: 0,
            rank,
            width,
            arrival: release as Tick,
            latest_release: (release + jitter) as Tick,
            // The processors of a slot are held for the whole wcet.
            bcet: if scheduler.has_slots() { wcet } else { bcet } as Tick,
            wcet: wcet as Tick,
            deadline: deadline as Tick,
        }
    }

    /// L = d − C. If it starts after this instant it is *late*, and misses at its wcet.
    pub fn last_start(&self) -> Tick {
        self.deadline - self.wcet
    }

    /// Of several late jobs, the one with the least urgency key is the *first late job*.
    pub fn urgency(&self) -> (Tick, Serial) {
        (self.last_start(), self.serial)
    }

    pub fn id(&self) -> JobId<Rank> {
        JobId {
            task: self.rank,
            release: self.arrival as Time,
        }
    }
}

/// How the jobs of periodic tasks repeat.
#[derive(Debug, Clone, Copy)]
pub(super) struct Repeat {
    /// Each job from this one on has a copy that is `jobs` positions and `period` ticks later.
    pub first: Serial,
    pub jobs: usize,
    pub period: Tick,
    /// The jobs that are due after any instant from this one on are, a period later, exactly those
    /// that are due after that later instant. None of them comes before `first`.
    pub steady_from: Tick,
}

/// What comes after the jobs that a stream keeps.
#[derive(Debug, Clone, Copy)]
pub(super) enum Tail {
    Nothing,
    Repeats(Repeat),
    /// There are more from this instant on, but the stream lacks them.
    CutOff(Tick),
}

/// No job has C > D.
pub(super) struct Stream {
    pub processors: u32,
    pub scheduler: Scheduler,
    pub tail: Tail,
    /// The longest time from an arrival to its deadline.
    pub longest_deadline: Tick,
    /// Whether an earlier deadline comes before a higher rank.
    by_deadline: bool,
    kept: Vec<StreamJob>,
}

impl Stream {
    pub fn of_jobs(set: NonPreemptiveJobs<'_>, scheduler: Scheduler) -> Self {
        let jobs = with_ranks(set.jobs()).map(|(rank, &job)| StreamJob::new(rank, job, scheduler));
        Self::new(set.processors(), scheduler, jobs.collect(), false)
    }

    /// All the jobs of some tasks, unless that means keeping more than `most_jobs`.
    pub fn of_tasks(
        problem: &NonPreemptiveTasks,
        scheduler: Scheduler,
        most_jobs: u64,
    ) -> Option<Self> {
        let tasks = &problem.tasks;
        let period = hyperperiod(tasks)?;
        let periodic_from = tasks
            .iter()
            .map(|task| (task.offset + 1).saturating_sub(task.period))
            .max()?;
        let end = periodic_from + period;
        if Unrolled::longest(tasks, 0..end, most_jobs) < end {
            return None;
        }
        let mut stream = Self::before(problem, scheduler, end);
        let first = stream
            .kept
            .partition_point(|job| job.arrival < periodic_from as Tick);
        let (lead_in, cycle) = stream.kept.split_at(first);
        // The jobs of the cycle, taken a period earlier, are the last that break the pattern: each
        // is a job of the lead-in, or comes before its task's offset.
        let broken_until = cycle.iter().map(|job| job.deadline - period as Tick);
        let steady_from = lead_in
            .iter()
            .map(|job| job.deadline)
            .chain(broken_until)
            .max()?;
        stream.tail = Tail::Repeats(Repeat {
            first,
            jobs: cycle.len(),
            period: period as Tick,
            steady_from,
        });
        Some(stream)
    }

    /// The first jobs of some tasks, at most `most_jobs`.
    pub fn start_of_tasks(
        problem: &NonPreemptiveTasks,
        scheduler: Scheduler,
        most_jobs: u64,
    ) -> Self {
        let end = Unrolled::longest(&problem.tasks, 0..Time::MAX, most_jobs);
        Self::before(problem, scheduler, end)
    }

    fn before(problem: &NonPreemptiveTasks, scheduler: Scheduler, end: Time) -> Self {
        let tasks = &problem.tasks;
        let mut jobs = Vec::with_capacity(Unrolled::count(tasks, 0..end) as usize);
        for id in JobId::released(tasks, 0..end) {
            jobs.push(StreamJob::new(
                id.task,
                tasks[id.task].job(id.release),
                scheduler,
            ));
        }
        Self {
            tail: Tail::CutOff(end as Tick),
            ..Self::new(problem.processors, scheduler, jobs, !problem.fixed)
        }
    }

    fn new(
        processors: u32,
        scheduler: Scheduler,
        mut jobs: Vec<StreamJob>,
        by_deadline: bool,
    ) -> Self {
        jobs.sort_by_key(|job| job.arrival);
        // The same jobs fit together if processors are counted in groups that divide every width.
        let unit = jobs
            .iter()
            .map(|job| job.width)
            .reduce(num_integer::gcd)
            .unwrap_or(1);
        for (serial, job) in jobs.iter_mut().enumerate() {
            job.serial = serial;
            job.width /= unit;
        }
        let deadlines = jobs.iter().map(|job| job.deadline - job.arrival);
        Self {
            processors: processors / unit,
            scheduler,
            tail: Tail::Nothing,
            longest_deadline: deadlines.max().unwrap_or(0),
            by_deadline,
            kept: jobs,
        }
    }

    pub fn rule(&self) -> Rule {
        self.scheduler.rule()
    }

    /// The jobs of which all others are copies.
    pub fn kept(&self) -> &[StreamJob] {
        &self.kept
    }

    pub fn repeat(&self) -> Option<Repeat> {
        match self.tail {
            Tail::Repeats(repeat) => Some(repeat),
            Tail::Nothing | Tail::CutOff(_) => None,
        }
    }

    /// `None` after the last job.
    #[inline]
    pub fn get(&self, serial: Serial) -> Option<StreamJob> {
        match self.kept.get(serial) {
            Some(&job) => Some(job),
            None => self.copy(serial),
        }
    }

    /// A job that is known to exist.
    #[inline]
    pub fn job(&self, serial: Serial) -> StreamJob {
        self.get(serial).expect("only jobs of the stream are named")
    }

    fn copy(&self, serial: Serial) -> Option<StreamJob> {
        let repeat = self.repeat()?;
        let cycles = repeat.cycles_before(serial);
        let original = self.kept[serial - cycles * repeat.jobs];
        let shift = cycles as Tick * repeat.period;
        Some(StreamJob {
            serial,
            arrival: original.arrival + shift,
            latest_release: original.latest_release + shift,
            deadline: original.deadline + shift,
            ..original
        })
    }

    /// The position in [`Self::kept`] of a job, or of the one that it is a copy of.
    #[inline]
    pub fn original(&self, serial: Serial) -> Serial {
        match self.repeat() {
            Some(repeat) if serial >= self.kept.len() => {
                serial - repeat.cycles_before(serial) * repeat.jobs
            }
            _ => serial,
        }
    }

    /// The first job that arrives at `instant` or later. It is `latest` at the latest.
    pub fn first_from(&self, instant: Tick, latest: Serial) -> Serial {
        let mut low = 0;
        let mut high = latest;
        while low < high {
            let middle = low.midpoint(high);
            if self.job(middle).arrival < instant {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        low
    }

    /// The jobs before `serial` that can be due after `instant`, latest first.
    pub fn recent(&self, serial: Serial, instant: Tick) -> impl Iterator<Item = StreamJob> + '_ {
        let earlier = (0..serial).rev().map(|serial| self.job(serial));
        earlier.take_while(move |job| job.arrival + self.longest_deadline > instant)
    }

    /// The smaller key is the higher priority.
    #[inline]
    pub fn priority(&self, job: &StreamJob) -> (Tick, Rank, Serial) {
        let deadline = if self.by_deadline { job.deadline } else { 0 };
        (deadline, job.rank, job.serial)
    }
}

impl Repeat {
    /// How many whole cycles lie between `first` and a job.
    pub fn cycles_before(&self, serial: Serial) -> usize {
        serial.saturating_sub(self.first) / self.jobs
    }
}
