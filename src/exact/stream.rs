//! The jobs of a task set or a job set, in the order of their arrivals.
//!
//! The jobs of periodic tasks go on for ever. From `max(O − T) + 1` on they repeat with the
//! hyperperiod, so the stream keeps those before that instant and one hyperperiod more.

use ganglab_model::prelude::*;
use ganglab_model::{
    hyperperiod, weight, with_ranks, Account, Job, JobId, Molding, NonPreemptiveJobs, Problem,
    Rank, Rule, Scheduler, Task, Time, HORIZON,
};
use ganglab_simulate::{Ranked, Unrolled};

use crate::configurations::{Configuration, Configurations};
use crate::interval::Tick;
use crate::prices;

/// No analysis goes on from a job that arrives after this.
pub(crate) const LAST_ARRIVAL: Tick = HORIZON as Tick;

/// A stream keeps at most one job for this many of the budget. That bounds its memory, and leaves
/// the intervals enough steps for each job.
pub const BUDGET_PER_KEPT_JOB: u64 = 10;

/// Where a hyperperiod is longer than that, the search looks at one job for this many of the
/// budget. The WCET schedule has been followed further.
const BUDGET_PER_SEARCHED_JOB: u64 = 512;

/// The position of a job in a stream, counted from 0.
pub(crate) type Serial = usize;

/// A job of a stream.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct StreamJob {
    pub serial: Serial,
    /// That of its task, or its own in a job set.
    pub rank: Rank,
    pub arrival: Tick,
    pub latest_release: Tick,
    pub deadline: Tick,
    /// The least width of its configurations.
    pub width: u32,
    /// The least wcet of its configurations.
    least_wcet: Tick,
    /// The greatest of any of its sizes. With this execution time it takes the wcet of its
    /// configuration.
    pub wcet: Tick,
}

impl StreamJob {
    fn new(rank: Rank, job: Job, configurations: &[Configuration]) -> Self {
        // A job's configurations take the place of its width and its bcet.
        let Job {
            release,
            wcet,
            deadline,
            jitter,
            ..
        } = job;
        Self {
            serial: 0,
            rank,
            arrival: release as Tick,
            latest_release: (release + jitter) as Tick,
            deadline: deadline as Tick,
            width: configurations[0].width,
            least_wcet: configurations
                .iter()
                .map(Configuration::wcet)
                .fold(Tick::MAX, Tick::min),
            wcet: wcet as Tick,
        }
    }

    /// L = d − C, with its least wcet. If it starts after this instant it is *late*, and misses at
    /// its wcet.
    pub fn last_start(&self) -> Tick {
        self.deadline - self.least_wcet
    }

    /// Of several late jobs, the one with the least urgency key is the first to fail.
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
pub(crate) struct Repeat {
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
pub(crate) enum Tail {
    Nothing,
    Repeats(Repeat),
    /// There are more from this instant on, but the stream lacks them.
    CutOff(Tick),
}

/// No job has a least wcet above its relative deadline.
pub(crate) struct Stream {
    pub processors: u32,
    pub scheduler: Scheduler,
    pub tail: Tail,
    /// The longest time from an arrival to its deadline.
    pub longest_deadline: Tick,
    /// Whether an earlier deadline comes before a higher rank.
    by_deadline: bool,
    kept: Vec<StreamJob>,
    configurations: Configurations,
    /// If the jobs have a choice of widths. Its tables are by rank.
    pub molding: Option<Molding>,
    /// Whether a job's configuration depends on when it starts, and not on how many processors are
    /// free.
    pub chooses_by_time: bool,
}

impl Stream {
    pub fn of_jobs(set: NonPreemptiveJobs<'_>, scheduler: Scheduler) -> Self {
        Self::of_list(set.jobs(), set.processors(), None, scheduler)
    }

    pub fn of_moldable_jobs(ranked: &Ranked, scheduler: Scheduler) -> Self {
        Self::of_list(
            &ranked.jobs,
            ranked.processors,
            ranked.molding.as_ref(),
            scheduler,
        )
    }

    fn of_list(
        jobs: &[Job],
        processors: u32,
        molding: Option<&Molding>,
        scheduler: Scheduler,
    ) -> Self {
        let configurations = Configurations::new(jobs.iter().map(Job::size), molding, scheduler);
        let jobs = with_ranks(jobs).map(|(rank, &job)| (rank, job));
        Self::new(processors, scheduler, jobs, configurations, molding)
    }

    /// All the jobs of some tasks, if a budget allows that.
    pub fn whole(problem: &Problem, scheduler: Scheduler, account: &Account) -> Option<Self> {
        let most_sizes = problem
            .tables()
            .iter()
            .map(|table| table.len() as u64)
            .max();
        Self::of_tasks(
            problem,
            scheduler,
            account.jobs / BUDGET_PER_KEPT_JOB / most_sizes.unwrap_or(1),
        )
        .inspect(|stream| account.charge(stream.kept().len() as u64, prices::KEPT_JOB))
    }

    /// The same, or else as many of the first jobs as are worth searching.
    pub fn whole_or_start(problem: &Problem, scheduler: Scheduler, account: &Account) -> Self {
        Self::whole(problem, scheduler, account).unwrap_or_else(|| {
            let jobs = account.jobs / BUDGET_PER_SEARCHED_JOB / weight(problem.tasks.len());
            Self::start_of_tasks(problem, scheduler, jobs)
        })
    }

    /// All the jobs of some tasks, unless that means keeping more than `most_jobs`.
    pub fn of_tasks(problem: &Problem, scheduler: Scheduler, most_jobs: u64) -> Option<Self> {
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
    pub fn start_of_tasks(problem: &Problem, scheduler: Scheduler, most_jobs: u64) -> Self {
        let end = Unrolled::longest(&problem.tasks, 0..Time::MAX, most_jobs);
        Self::before(problem, scheduler, end)
    }

    fn before(problem: &Problem, scheduler: Scheduler, end: Time) -> Self {
        let tasks = &problem.tasks;
        let molding = problem.molding.as_ref();
        let configurations = Configurations::new(tasks.iter().map(Task::size), molding, scheduler);
        let jobs =
            JobId::released(tasks, 0..end).map(|id| (id.task, tasks[id.task].job(id.release)));
        Self {
            tail: Tail::CutOff(end as Tick),
            by_deadline: !problem.fixed,
            ..Self::new(problem.processors, scheduler, jobs, configurations, molding)
        }
    }

    fn new(
        processors: u32,
        scheduler: Scheduler,
        jobs: impl Iterator<Item = (Rank, Job)>,
        mut configurations: Configurations,
        molding: Option<&Molding>,
    ) -> Self {
        // A replay takes the tables as they are, so their widths must stay.
        let group = if molding.is_some() {
            1
        } else {
            configurations.group_processors()
        };
        let mut kept: Vec<StreamJob> = jobs
            .map(|(rank, job)| StreamJob::new(rank, job, configurations.of(rank)))
            .collect();
        kept.sort_by_key(|job| job.arrival);
        for (serial, job) in kept.iter_mut().enumerate() {
            job.serial = serial;
        }
        let deadlines = kept.iter().map(|job| job.deadline - job.arrival);
        Self {
            processors: processors / group,
            scheduler,
            tail: Tail::Nothing,
            longest_deadline: deadlines.max().unwrap_or(0),
            by_deadline: false,
            kept,
            configurations,
            molding: molding.cloned(),
            chooses_by_time: molding.is_some_and(|molding| molding.fit.looks_at_the_deadline()),
        }
    }

    /// The configurations of the jobs of a rank, narrowest first.
    #[inline]
    pub fn configurations(&self, rank: Rank) -> &[Configuration] {
        self.configurations.of(rank)
    }

    /// The most configurations that any job has.
    pub fn most_configurations(&self) -> usize {
        self.configurations.most()
    }

    /// The last instant at which a job needs no more processors than its configuration at this
    /// position.
    ///
    /// Under `fit-narrowest` that is the last at which the configuration meets the deadline. The
    /// widest configuration is enough at any time, and so is the narrowest under any other rule.
    #[inline]
    pub fn is_enough_until(&self, job: &StreamJob, configuration: usize) -> Tick {
        if !self.chooses_by_time {
            return Tick::MAX;
        }
        match &self.configurations(job.rank)[configuration..] {
            [own, _wider, ..] => job.deadline - own.wcet(),
            _ => Tick::MAX,
        }
    }

    /// The position of the narrowest configuration with which a job that is not late can start at
    /// an instant.
    #[inline]
    pub fn needed_configuration(&self, job: &StreamJob, instant: Tick) -> usize {
        let mut configuration = 0;
        while self.is_enough_until(job, configuration) < instant {
            configuration += 1;
        }
        configuration
    }

    /// The width of that configuration.
    #[inline]
    pub fn needed_width(&self, job: &StreamJob, instant: Tick) -> u32 {
        if !self.chooses_by_time {
            return job.width;
        }
        self.configurations(job.rank)[self.needed_configuration(job, instant)].width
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
