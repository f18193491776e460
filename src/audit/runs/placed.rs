//! The scheduler that a test has built for a set.
//!
//! It walks the jobs in priority order. One runs if enough processors are free, and if no running
//! job holds any of those of its task. Without preemption, the jobs that have started come first. A
//! job that cannot run ends the walk unless its task allows the others to pass.

use fixedbitset::FixedBitSet;

use ganglab_decide::OwnScheduler;
use ganglab_model::Preemption;
use ganglab_simulate::{ActiveJob, Call, Dispatch, Dispatcher, Runs, Traits};

pub(super) struct Placed<'a> {
    pub own: &'a OwnScheduler,
    pub preemption: Preemption,
}

impl Dispatcher for Placed<'_> {
    fn traits(&self) -> Traits {
        Traits {
            preemption: self.preemption,
            ..Traits::OPEN
        }
    }

    fn dispatch(&self, call: &Call<'_>) -> Dispatch {
        let mut free = call.processors;
        let mut held = FixedBitSet::with_capacity(call.processors as usize);
        let mut take_processors = |job: &ActiveJob| {
            let needed = self.own.processors.get(job.task).into_iter().flatten();
            let needed = needed.map(|&processor| processor as usize);
            let can_run = job.width <= free && !needed.clone().any(|processor| held[processor]);
            if can_run {
                free -= job.width;
                held.extend(needed);
            }
            can_run
        };
        let holds = |job: &ActiveJob| job.running && !self.preemption.is_preemptive();
        let mut runs = Runs::from_iter(
            call.jobs
                .iter()
                .map(|job| holds(job) && take_processors(job)),
        );
        for (job, runs) in call.jobs.iter().zip(&mut runs) {
            *runs = *runs || take_processors(job);
            if !*runs && self.own.allows.get(job.task) == Some(&false) {
                break;
            }
        }
        Dispatch {
            runs,
            ..Dispatch::default()
        }
    }
}
