//! A test of your own beside the built-in ones. Try: `cargo run --release -- run campaign.toml`

use ganglab::{CustomTest, TaskSet, Verdict};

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

fn main() -> std::process::ExitCode {
    ganglab::main_with(vec![Box::new(Density)])
}
