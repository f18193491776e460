//! The counterexample of a sporadic test, as a set of jobs that any scheduler can follow.

use std::path::Path;

use ganglab_decide::prelude::*;
use ganglab_decide::{Evidence, Explanation, Method, Options, Test};
use ganglab_files::{job_set_csv, printable, Entry};
use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;
use ganglab_model::{JobId, JobSet, Priority, Problem, Row, Scheduler, TaskSet, Time, Verdict};
use ganglab_system::atomic::write_atomically;

use crate::options::need_a_new_file;
use crate::terminal::output::note;

/// The test that follows the jobs of a sporadic `test`, if their rows are in priority order. `None`
/// for any other test.
pub(super) fn test_of_its_jobs(test: Test) -> Option<Test> {
    let Method::Sporadic(preemption, rule) = test.method() else {
        return None;
    };
    let periodic = Method::Exact(Scheduler::without_slots(preemption, rule));
    let test = test.rigid().with_method(periodic);
    Some(test.with_priority(Priority::FILE))
}

/// Jobs that the tasks may release, and of which one misses. Each list is in priority order.
pub(super) struct Counterexample {
    pub jobs: JobSet,
    pub ids: Vec<JobId<Row>>,
    pub actual: Vec<Time>,
    /// Such as `camera[2]` for the second job of that task.
    pub names: Vec<String>,
}

impl Counterexample {
    /// Decides the set as `check` does. It fails unless that gives a run with a miss.
    pub fn find(entry: &Entry<TaskSet>, test: Test, options: &Options) -> Result<Self> {
        let explanation =
            Explanation::of_task_sets(&[&entry.set], &[test], options, &drop).remove(0);
        let why_not = match (&explanation.evidence, explanation.verdict()) {
            (Evidence::Run(run), _) => return Self::of_jobs(entry, test, run.jobs.clone()),
            (_, Verdict::Schedulable) => "it is schedulable".to_owned(),
            (_, Verdict::Unknown) => "no miss was found".to_owned(),
            (&Evidence::Carried(other), _) => format!(
                "it was refuted under `{}`, so check that test to see the miss",
                test.with_method(other)
            ),
            _ => "it was refuted without a schedule; `ganglab check` says why".to_owned(),
        };
        Err(Error::Input(format!(
            "set {} has no counterexample to show under `{test}`: {why_not}",
            printable(&entry.id)
        )))
    }

    /// The jobs come in order of release, each with its execution time.
    fn of_jobs(entry: &Entry<TaskSet>, test: Test, jobs: Vec<(JobId<Row>, Time)>) -> Result<Self> {
        let set = &entry.set;
        let mut released = vec![0; set.tasks().len()];
        let mut named = Vec::new();
        for (id, actual) in jobs {
            let row = id.task.index();
            released[row] += 1;
            named.push((
                id,
                actual,
                format!("{}[{}]", entry.name(row), released[row]),
            ));
        }

        let problem = Problem::new(set, test.priority());
        let ranks = problem.ranks();
        named.sort_by_key(|(id, ..)| {
            let by_rank = id.with_task(ranks[id.task.index()]);
            by_rank.key(&problem.tasks, problem.fixed)
        });
        let (ids, actual, names): (Vec<JobId<Row>>, _, _) = named.into_iter().collect();
        let jobs = ids.iter().map(|id| set.task(id.task).job(id.release));
        let jobs = JobSet::new(set.processors(), jobs.collect()).map_err(|invalid| {
            Error::Failure(format!("the counterexample is too long to show: {invalid}"))
        })?;
        Ok(Self {
            jobs,
            ids,
            actual,
            names,
        })
    }

    /// Writes a new job-set file, which `replaying` follows to the same miss.
    pub fn save(&self, path: &Path, replaying: Test) -> Result<()> {
        need_a_new_file(path)?;
        let file = job_set_csv(&self.jobs, &self.actual, &[], |row| self.names[row].clone());
        write_atomically(path, &file, false)?;
        note(format!(
            "Saved the jobs in {}, in ticks. Simulate that file with --test {replaying} to replay \
             them",
            path.display()
        ));
        Ok(())
    }
}
