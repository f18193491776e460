//! An index of the active jobs, for the times when there are very many.

use rustc_hash::FxHashMap;

use ganglab_model::{EarlyFinish, Rank, Rule, Walk};

use crate::active::{free_processors, Active, Place};
use crate::backlog::Backlog;
use crate::dispatcher::Traits;

/// Active jobs, indexed so that a step costs a logarithm for each job that runs.
pub(crate) struct Crowd {
    jobs: FxHashMap<Rank, Active>,
    /// All of them, by their slots.
    slots: Backlog,
    /// Those with work left, which a slack server may take.
    unfinished: Backlog,
}

impl Crowd {
    pub fn new(ranks: usize) -> Self {
        Self {
            jobs: FxHashMap::default(),
            slots: Backlog::new(ranks),
            unfinished: Backlog::new(ranks),
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.jobs.is_empty()
    }

    pub fn store(&mut self, job: Active) {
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
    pub fn choose(
        &mut self,
        processors: u32,
        traits: Traits,
        rule: Rule,
        chosen: &mut Vec<Active>,
    ) {
        let free = free_processors(processors, traits.preemption, chosen);
        let mut walk = Walk::new(rule, free);
        let mut from = 0;
        while let Some(rank) = self.slots.first_fit(from, walk.widest_that_matters()) {
            self.offer(rank, &mut walk, chosen);
            from = rank.index() + 1;
        }
        if !traits.preemption.is_preemptive() {
            // These take no part in any later walk.
            for job in chosen.iter().filter(|job| job.place == Place::Waiting) {
                self.jobs.remove(&job.rank);
                self.slots.set(job.rank, None);
            }
        }
        match traits.early_finish {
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
