//! The names of jobs in outputs.

use serde_json::{json, Value};

use ganglab_exact::job_sets::OpenPart;
use ganglab_exact::MissingRun;
use ganglab_files::{printable, Entry};
use ganglab_model::{JobId, Row, Scenario, Task, TaskSet, Time, Unit};

use crate::terminal::output::json_time;

/// The most shortened jobs of a witness that the text lists.
const LISTED: usize = 8;

/// Names the jobs of one set, whether it holds tasks or jobs.
pub(crate) struct DisplayNames<'a, S> {
    pub entry: &'a Entry<S>,
    pub tasks: Option<&'a TaskSet>,
}

impl<S> DisplayNames<'_, S> {
    pub fn job(&self, job: JobId<Row>) -> String {
        let name = printable(&self.entry.name(job.task.index()));
        self.tasks.map_or(format!("job {name}"), |set| {
            format!("job {} of task {name}", job.number(set))
        })
    }

    pub fn job_json(&self, job: JobId<Row>) -> Value {
        let number = self.tasks.map_or(1, |set| job.number(set));
        json!({
            "task": self.entry.name(job.task.index()),
            "job": number,
            "release": json_time(self.entry.unit, job.release),
        })
    }

    /// What follows the "if" of a sentence: a line for each job that is released late or finishes
    /// early, each after a line end.
    pub fn changes(&self, scenario: &Scenario) -> String {
        if scenario.delayed.is_empty() && scenario.shortened.is_empty() {
            return " every job takes its wcet.".into();
        }
        let show = |time: Time| self.entry.unit.show(time);
        let mut lines = String::new();
        for &(job, delay) in scenario.delayed.iter().take(LISTED) {
            lines += &format!(
                "\n  {} arrives at {} and is released at {}",
                self.job(job),
                show(job.release),
                show(job.release + delay)
            );
        }
        lines += &more(scenario.delayed.len(), "are released late");
        for &(job, actual) in scenario.shortened.iter().take(LISTED) {
            lines += &format!("\n  {} runs for {}", self.job(job), show(actual));
        }
        lines + &more(scenario.shortened.len(), "finish early")
    }

    /// A line for each part, each after a line end.
    pub fn open_parts(&self, parts: &[OpenPart]) -> String {
        let line = |OpenPart { time, jobs }: &OpenPart| {
            let from = self.entry.unit.show(time.start);
            let until = self.entry.unit.show(time.end);
            format!("\n  the {jobs} that are released from {from} and before {until}")
        };
        let lines: String = parts.iter().take(LISTED).map(line).collect();
        lines + &more(parts.len(), "such parts")
    }

    /// What happens in a run of sporadic jobs, and the first few releases of each task.
    pub fn run(&self, run: &MissingRun) -> String {
        let (show, name) = (
            |time: Time| self.entry.unit.show(time),
            |task: usize| printable(&self.entry.name(task)),
        );
        let line = |(row, task): (usize, &Task)| {
            let own = releases(run, row, task, self.entry.unit);
            (!own.is_empty()).then(|| format!("\n  task {}: {own}", name(row)))
        };
        let lines: String = self
            .tasks
            .iter()
            .flat_map(|set| set.tasks().iter().enumerate())
            .filter_map(line)
            .collect();
        format!(
            "With these releases, the job of task {} that is released at {} misses its \
             deadline:{lines}",
            name(run.late.task.index()),
            show(run.late.release)
        )
    }

    pub fn shortened_json(&self, scenario: &Scenario) -> Value {
        self.jobs_json(&scenario.shortened, "actual")
    }

    pub fn delayed_json(&self, scenario: &Scenario) -> Value {
        self.jobs_json(&scenario.delayed, "actual_jitter")
    }

    /// Each job, with its time under `key`.
    fn jobs_json(&self, jobs: &[(JobId<Row>, Time)], key: &str) -> Value {
        let entry = |&(job, time): &(JobId<Row>, Time)| {
            let mut entry = self.job_json(job);
            entry[key] = json_time(self.entry.unit, time);
            entry
        };
        jobs.iter().map(entry).collect()
    }
}

/// A line for those of `count` jobs that the text does not list, if there are any.
fn more(count: usize, what: &str) -> String {
    match count.saturating_sub(LISTED) {
        0 => String::new(),
        more => format!("\n  and {more} more {what} (--format json lists all)"),
    }
}

/// The first few releases of the task of this row, with the execution times that are below its
/// wcet.
fn releases(run: &MissingRun, row: usize, task: &Task, unit: Unit) -> String {
    let release = |&(job, actual): &(JobId<Row>, Time)| {
        if actual < task.wcet {
            format!(
                "{} (runs for {})",
                unit.show(job.release),
                unit.show(actual)
            )
        } else {
            unit.show(job.release)
        }
    };
    let own: Vec<String> = run
        .jobs
        .iter()
        .filter(|job| job.0.task.index() == row)
        .map(release)
        .collect();
    let more = if own.len() > LISTED {
        format!(" and {} more", own.len() - LISTED)
    } else {
        String::new()
    };
    own[..own.len().min(LISTED)].join(", ") + &more
}
