//! A test and a scheduler of your own beside the built-in ones. Try: `cargo run --release -- run campaign.toml`

use ganglab::{CustomScheduler, CustomTest, SchedulerAnswer, SchedulerCall, TaskSet, Verdict};

/// Under EDF with one gang at a time, a total density of at most 1 is enough.
struct Density;

impl CustomTest for Density {
    fn name(&self) -> &str {
        "density"
    }

    fn decide(&self, set: &TaskSet) -> Verdict {
        let density: f64 = set
            .tasks()
            .iter()
            .map(|task| task.wcet as f64 / task.deadline as f64)
            .sum();
        if density < 1.0 - 1e-9 {
            Verdict::Schedulable
        } else {
            Verdict::Unknown
        }
    }
}

/// Plain Gang, with the job that has the least work left going first.
struct ShortestFirst;

impl CustomScheduler for ShortestFirst {
    fn name(&self) -> &str {
        "shortest-first"
    }

    fn schedule(&self, call: &SchedulerCall<'_>, answer: &mut SchedulerAnswer) {
        let mut jobs = Vec::from_iter(call.jobs.iter().enumerate());
        jobs.sort_by_key(|(_, job)| job.remaining());
        let mut free = call.processors;
        for (position, job) in jobs {
            if job.width <= free {
                free -= job.width;
                answer.run(position);
            }
        }
    }
}

fn main() -> std::process::ExitCode {
    ganglab::main_with_schedulers(vec![Box::new(Density)], vec![Box::new(ShortestFirst)])
}
