//! A miss that the search of phases has found, in words and as JSON.

use num_bigint::BigUint;
use serde_json::{json, Value};

use ganglab_decide::Evidence;
use ganglab_exact::{restarted, DistantMiss};
use ganglab_files::{printable, scenario_csv, shell_word};
use ganglab_model::prelude::*;
use ganglab_model::{TaskSet, Time};

use super::Explained;
use crate::display_names::DisplayNames;
use crate::terminal::output::json_time;

pub(super) struct ExplainedMiss<'a, S> {
    explained: &'a Explained<'a, S>,
    miss: &'a DistantMiss,
    /// The set as `simulate --start` takes it.
    restarted: TaskSet,
}

impl<'a, S> ExplainedMiss<'a, S> {
    /// `None` if the verdict has other evidence.
    pub fn of(explained: &'a Explained<'a, S>) -> Option<Self> {
        let Evidence::Distant(miss) = &explained.explanation.evidence else {
            return None;
        };
        let set = explained.tasks?;
        Some(Self {
            explained,
            miss,
            restarted: set.with_tasks(restarted(set.tasks(), &miss.start)),
        })
    }

    fn task(&self) -> String {
        self.explained
            .entry
            .name(self.miss.scenario.job.task.index())
    }

    /// The release and the deadline of the late job, counted from the start.
    fn window(&self) -> [Time; 2] {
        let job = self.miss.scenario.job;
        [
            job.release,
            job.release + self.restarted.task(job.task).deadline,
        ]
    }

    /// The same, counted from time 0.
    fn instants(&self) -> [BigUint; 2] {
        self.window().map(|time| &self.miss.start + time)
    }

    pub fn words(&self) -> String {
        let Explained { entry, test, .. } = self.explained;
        let DistantMiss {
            start,
            scenario,
            follows_early_finishes,
        } = self.miss;
        let start = entry.unit.show(start.clone());
        let [release, deadline] = self.instants().map(|time| entry.unit.show(time));
        let [from, until] = self.window().map(|time| entry.unit.show(time));
        let condition = match (*follows_early_finishes, scenario.shortened.is_empty()) {
            (true, true) => format!("if the jobs before {start} finish early enough, "),
            (true, false) => format!("if some jobs before and after {start} finish early, "),
            (false, false) => "after some early finishes, ".into(),
            (false, true) => String::new(),
        };
        let claim = format!(
            "But {condition}the job of task {} that is released at {release} misses its deadline \
             at {deadline}, unless another job has missed before.",
            printable(&self.task())
        );
        let at_wcet = if entry.has_actual_times() {
            " --at-wcet"
        } else {
            ""
        };
        let command = format!(
            "run `ganglab simulate` on this file with --set {} --test {test} --start {start} \
             --from {from} --until {until}{at_wcet}",
            shell_word(entry.id_in_file())
        );
        if scenario.shortened.is_empty() {
            return format!("{claim}\nTo see it, {command}");
        }
        let file = scenario_csv(&self.restarted, scenario, entry.unit);
        let file = String::from_utf8_lossy(&file);
        let lines = String::from_iter(file.lines().map(|line| format!("  {line}\n")));
        format!(
            "{claim}\nTo see it, save these lines as scenario.csv:\n{lines}Then {command} \
             --scenario scenario.csv"
        )
    }

    pub fn json(&self) -> Value {
        let entry = self.explained.entry;
        let [release, deadline] = self.instants().map(|time| json_time(entry.unit, time));
        let from_the_start = DisplayNames {
            entry,
            tasks: Some(&self.restarted),
        };
        json!({
            "task": self.task(),
            "time": deadline,
            "release": release,
            "start": json_time(entry.unit, self.miss.start.clone()),
            "shortened": from_the_start.shortened_json(&self.miss.scenario),
            "follows_early_finishes": self.miss.follows_early_finishes,
        })
    }
}
