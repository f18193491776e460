//! The event-driven simulator of a finite list of jobs, under any scheduler.

use rustc_hash::FxHashMap;

use ganglab_model::prelude::*;
use ganglab_model::{
    EarlyFinish, Job, Molding, Preemption, Rank, Rule, Scheduler, Size, Time, Walk,
};

use crate::backlog::Backlog;

/// With more active jobs than this, a step no longer passes over those that wait.
const CROWD: usize = 160;

/// Where an active job is during one step.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// Neither the job nor its slot runs.
    Waiting,
    /// The job runs on processors of its own.
    Running,
    /// The job is done, and its slot still holds processors.
    Spent,
    /// The job runs inside the slack server of the job with this rank.
    Served(Rank),
}

/// A released job that is unfinished, or whose slot is.
#[derive(Debug, Clone, Copy)]
pub struct Active {
    pub rank: Rank,
    /// With a choice of widths, that of its last run, or else its least.
    pub width: u32,
    /// The work that the job has left.
    pub left: Time,
    /// What its slot has left. Without slots, this equals `left`.
    slot: Time,
    pub place: Place,
}

impl Active {
    /// Whether it has processors that the next walk cannot take from it.
    fn keeps_its_processors(&self, preemption: Preemption) -> bool {
        match preemption {
            Preemption::Preemptive => false,
            Preemption::NonPreemptive => self.place != Place::Waiting,
        }
    }
}

/// The processors that a walk hands out.
fn free_processors(processors: u32, preemption: Preemption, active: &[Active]) -> u32 {
    if preemption.is_preemptive() {
        return processors;
    }
    let holders = active
        .iter()
        .filter(|job| job.keeps_its_processors(preemption));
    processors - holders.map(|job| job.width).sum::<u32>()
}

/// A stretch of time in which nothing changes.
pub struct Step<'a> {
    pub from: Time,
    pub to: Time,
    /// The state at `from`, highest priority first. Among very many jobs, those that wait may be
    /// left out.
    pub active: &'a [Active],
}

/// Sees each step of a schedule.
pub trait Observer {
    fn step(&mut self, step: Step<'_>);
}

impl Observer for () {
    fn step(&mut self, _: Step<'_>) {}
}

/// When the own work of each job starts and ends, by rank.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Times {
    pub start: Vec<Time>,
    pub finish: Vec<Time>,
    /// With a choice of widths, the size at which each job has last run. Otherwise it is empty.
    pub sizes: Vec<Option<Size>>,
}

impl Times {
    /// The size at which a job has last run. A rigid one has its own.
    pub fn size(&self, position: usize, job: &Job) -> Size {
        self.sizes
            .get(position)
            .copied()
            .flatten()
            .unwrap_or(job.size())
    }
}

/// Runs any number of scenarios of one list of jobs, highest priority first. A late job runs on to
/// its end.
pub struct Engine<'a> {
    pub jobs: &'a [Job],
    pub processors: u32,
    pub scheduler: Scheduler,
    molding: Option<&'a Molding>,
    /// If not empty, these give each job's execution time at the size that it takes, by rank.
    quantiles: &'a [u64],
    arrivals: Vec<Rank>,
    active: Vec<Active>,
    times: Times,
    /// The active jobs while they are more than `crowd`. `active` then holds only those that have
    /// processors.
    waiting: Option<Box<Crowd>>,
    crowd: usize,
}

/// Active jobs, indexed so that a step costs a logarithm for each job that runs.
struct Crowd {
    jobs: FxHashMap<Rank, Active>,
    /// All of them, by their slots.
    slots: Backlog,
    /// Those with work left, which a slack server may take.
    unfinished: Backlog,
}

impl Crowd {
    fn store(&mut self, job: Active) {
        self.slots
            .set(job.rank, (job.slot > 0).then_some(job.width));
        self.unfinished
            .set(job.rank, (job.left > 0).then_some(job.width));
        if job.slot > 0 {
            self.jobs.insert(job.rank, job);
        } else {
            self.jobs.remove(&job.rank);
        }
    }

    /// Adds to the `chosen`, which keep their processors, the jobs that get some in the walk or in
    /// a slack server. All end up in priority order.
    fn choose(&mut self, processors: u32, scheduler: Scheduler, chosen: &mut Vec<Active>) {
        let free = free_processors(processors, scheduler.preemption(), chosen);
        let mut walk = Walk::new(scheduler.rule(), free);
        let mut from = 0;
        while let Some(rank) = self.slots.first_fit(from, walk.widest_that_matters()) {
            self.offer(rank, &mut walk, chosen);
            from = rank.index() + 1;
        }
        if !scheduler.preemption().is_preemptive() {
            // These take no part in any later walk.
            for job in chosen.iter().filter(|job| job.place == Place::Waiting) {
                self.jobs.remove(&job.rank);
                self.slots.set(job.rank, None);
            }
        }
        match scheduler.early_finish() {
            EarlyFinish::Frees | EarlyFinish::Idles => {}
            EarlyFinish::Serves => self.choose_guests(chosen),
        }
        chosen.sort_unstable_by_key(|job| job.rank);
    }

    /// Adds the jobs that the slack servers among the `chosen` take.
    fn choose_guests(&mut self, chosen: &mut Vec<Active>) {
        for position in 0..chosen.len() {
            let server = chosen[position];
            if server.left > 0 {
                continue;
            }
            let mut walk = Walk::new(Rule::Skip, server.width);
            let mut from = server.rank.index() + 1;
            while let Some(rank) = self.unfinished.first_fit(from, walk.widest_that_matters()) {
                self.offer(rank, &mut walk, chosen);
                from = rank.index() + 1;
            }
        }
    }

    fn offer(&mut self, rank: Rank, walk: &mut Walk, chosen: &mut Vec<Active>) {
        let job = self.jobs[&rank];
        if walk.offer(job.width) {
            chosen.push(job);
            self.unfinished.set(rank, None);
        }
    }
}

impl<'a> Engine<'a> {
    pub fn new(jobs: &'a [Job], processors: u32, scheduler: Scheduler) -> Self {
        let mut arrivals: Vec<Rank> = Rank::all(jobs.len()).collect();
        arrivals.sort_by_key(|&rank| jobs[rank].release);
        let times = Times {
            start: vec![0; jobs.len()],
            finish: vec![0; jobs.len()],
            sizes: Vec::new(),
        };
        Self {
            jobs,
            processors,
            scheduler,
            molding: None,
            quantiles: &[],
            arrivals,
            active: Vec::new(),
            times,
            waiting: None,
            crowd: CROWD,
        }
    }

    /// The same simulator for jobs that have a choice of widths, if they do. Each job's execution
    /// time is then brought within the times of the size that it takes.
    pub fn molded(mut self, molding: Option<&'a Molding>) -> Self {
        if molding.is_some() {
            self.molding = molding;
            self.times.sizes = vec![None; self.jobs.len()];
            // The index knows one width for each job.
            self.crowd = usize::MAX;
        }
        self
    }

    /// With a choice of widths, the same simulator with each job's execution time at a quantile of
    /// the size that it takes, whatever the scenario says.
    pub fn at_quantiles(self, quantiles: &'a [u64]) -> Self {
        Self { quantiles, ..self }
    }

    /// The same simulator with another threshold for indexing its jobs.
    #[cfg(test)]
    pub fn crowded_from(self, crowd: usize) -> Self {
        Self { crowd, ..self }
    }

    /// The schedule in which the job of each rank executes for `actual[rank]` ticks.
    pub fn run(&mut self, actual: &[Time], observer: &mut impl Observer) -> &Times {
        self.times.start.fill(Time::MAX);
        self.times.sizes.fill(None);
        let (mut now, mut arrived) = (0, 0);
        while arrived < self.jobs.len()
            || !self.active.is_empty()
            || self
                .waiting
                .as_ref()
                .is_some_and(|crowd| !crowd.jobs.is_empty())
        {
            let mut until = Time::MAX;
            while let Some(&rank) = self.arrivals.get(arrived) {
                if self.jobs[rank].release > now {
                    until = self.jobs[rank].release;
                    break;
                }
                self.release(rank, actual[rank]);
                arrived += 1;
            }
            // The walk over the chosen jobs alone places them as the walk over all would.
            if let Some(crowd) = &mut self.waiting {
                crowd.choose(self.processors, self.scheduler, &mut self.active);
            }
            let lasts = match self.molding {
                Some(molding) => self.dispatch_molded(molding, now),
                None => self.dispatch(),
            };
            until = until.min(now.saturating_add(lasts));
            observer.step(Step {
                from: now,
                to: until,
                active: &self.active,
            });
            self.advance(now, until);
            now = until;
        }
        self.waiting = None;
        &self.times
    }

    /// The schedule in which each job executes for `time` of it, such as its wcet.
    pub fn run_each_at(&mut self, time: impl Fn(&Job) -> Time) -> Times {
        let actual: Vec<Time> = self.jobs.iter().map(time).collect();
        self.run(&actual, &mut ()).clone()
    }

    fn release(&mut self, rank: Rank, actual: Time) {
        let Job { width, wcet, .. } = self.jobs[rank];
        let slot = if self.scheduler.has_slots() {
            wcet
        } else {
            actual
        };
        let job = Active {
            rank,
            width,
            left: actual,
            slot,
            place: Place::Waiting,
        };
        if self.active.len() >= self.crowd && self.waiting.is_none() {
            let [slots, unfinished] = [0; 2].map(|_| Backlog::new(self.jobs.len()));
            let crowd = self.waiting.insert(Box::new(Crowd {
                jobs: FxHashMap::default(),
                slots,
                unfinished,
            }));
            let preemption = self.scheduler.preemption();
            let movable = self
                .active
                .extract_if(.., |job| !job.keeps_its_processors(preemption));
            movable.for_each(|job| crowd.store(job));
        }
        match &mut self.waiting {
            Some(crowd) => crowd.store(job),
            None => self
                .active
                .insert(self.active.partition_point(|other| other.rank < rank), job),
        }
    }

    /// Places every active job, and returns the time until the first of them or their slots ends.
    fn dispatch(&mut self) -> Time {
        let preemption = self.scheduler.preemption();
        let mut walk = Walk::new(
            self.scheduler.rule(),
            free_processors(self.processors, preemption, &self.active),
        );
        let mut soonest = Time::MAX;
        for job in &mut self.active {
            if !job.keeps_its_processors(preemption) && !walk.offer(job.width) {
                job.place = Place::Waiting;
            } else if job.left > 0 {
                job.place = Place::Running;
                soonest = soonest.min(job.left);
            } else {
                job.place = Place::Spent;
                soonest = soonest.min(job.slot);
            }
        }
        match self.scheduler.early_finish() {
            EarlyFinish::Frees | EarlyFinish::Idles => soonest,
            EarlyFinish::Serves => soonest.min(self.serve()),
        }
    }

    /// As [`Self::dispatch`], for jobs with a choice of widths. A slot chooses for its job.
    fn dispatch_molded(&mut self, Molding { fit, tables }: &Molding, now: Time) -> Time {
        let preemption = self.scheduler.preemption();
        let free = free_processors(self.processors, preemption, &self.active);
        let mut walk = Walk::new(self.scheduler.rule(), free);
        let mut soonest = Time::MAX;
        for job in &mut self.active {
            if !job.keeps_its_processors(preemption) {
                let table = &tables[job.rank];
                let deadline = self.jobs[job.rank].deadline;
                let last = &mut self.times.sizes[job.rank];
                let Some(size) = walk.offer_sizes(*fit, table, *last, deadline.saturating_sub(now))
                else {
                    job.place = Place::Waiting;
                    if let Some(instant) = fit.relaxes_at(table, deadline, now) {
                        soonest = soonest.min(instant - now);
                    }
                    continue;
                };
                if let (None, Some(&quantile)) = (*last, self.quantiles.get(job.rank.index())) {
                    job.left = size.at_quantile(quantile);
                }
                job.width = size.width;
                job.left = size.work_left(job.left, *last);
                job.slot = if self.scheduler.has_slots() {
                    size.work_left(job.slot, *last)
                } else {
                    job.left
                };
                *last = Some(size);
            }
            if job.left > 0 {
                job.place = Place::Running;
                soonest = soonest.min(job.left);
            } else {
                job.place = Place::Spent;
                soonest = soonest.min(job.slot);
            }
        }
        soonest
    }

    /// Lets each slack server take waiting jobs, and returns the least work that one of those has
    /// left.
    fn serve(&mut self) -> Time {
        let mut soonest = Time::MAX;
        for position in 0..self.active.len() {
            let server = self.active[position];
            if server.place != Place::Spent {
                continue;
            }
            let mut walk = Walk::new(Rule::Skip, server.width);
            for job in &mut self.active[position + 1..] {
                if job.place == Place::Waiting && job.left > 0 && walk.offer(job.width) {
                    job.place = Place::Served(server.rank);
                    soonest = soonest.min(job.left);
                }
            }
        }
        soonest
    }

    fn advance(&mut self, now: Time, until: Time) {
        let preemption = self.scheduler.preemption();
        let Self { times, waiting, .. } = self;
        self.active.retain_mut(|job| {
            if matches!(job.place, Place::Running | Place::Spent) {
                job.slot -= until - now;
            }
            if matches!(job.place, Place::Running | Place::Served(_)) {
                job.left -= until - now;
                times.start[job.rank] = times.start[job.rank].min(now);
                times.finish[job.rank] = until;
            }
            match waiting {
                Some(crowd) if !job.keeps_its_processors(preemption) => {
                    crowd.store(*job);
                    false
                }
                _ => job.slot > 0,
            }
        });
    }
}
