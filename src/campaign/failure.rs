//! The error for a user's test or scheduler that gave no valid answer, with the set saved for them.

use std::path::{Path, PathBuf};

use ganglab_decide::{Stage, TestFailure};
use ganglab_files::{file_stem, shell_word, task_set_csv, Csv};
use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;
use ganglab_model::{JobSet, Priority, Unit};
use ganglab_simulate::user::{ScheduledSet, SchedulerFailure};
use ganglab_system::atomic::write_atomically;
use ganglab_system::checksum::fingerprint;

/// Saves the set in `folder`, under a name that follows from its content.
pub fn save_failure_in(failure: TestFailure, folder: &Path) -> Error {
    let TestFailure { test, cause, stage } = failure;
    let set = match stage {
        Stage::Starting => {
            return Error::Input(format!(
                "the test `{test}` cannot be started: {}",
                cause.trim_end()
            ))
        }
        Stage::Confirming => {
            return Error::Failure(format!("the test `{test}` failed: {}", cause.trim_end()))
        }
        Stage::Scheduling(failure) => return of_a_scheduler(&failure, folder),
        Stage::Deciding(set) => set,
    };
    let table = task_set_csv(0, &set, Unit::TICKS);
    let saved = match save(&table, &test, folder) {
        Ok(path) => format!(
            "It is saved as {}, which `ganglab check` reads",
            path.display()
        ),
        Err(error) => format!("It is not saved: {error}"),
    };
    let shown: String = String::from_utf8_lossy(&table)
        .lines()
        .take(17)
        .map(|line| format!("  {line}\n"))
        .collect();
    Error::Failure(format!(
        "the test `{test}` failed: {}\nThis was the set:\n{shown}{saved}",
        cause.trim_end()
    ))
}

fn save(table: &[u8], name: &str, folder: &Path) -> Result<PathBuf> {
    let path = folder.join(format!(
        "{}-failed-{:08x}.csv",
        file_stem(name),
        fingerprint(&[table]) as u32
    ));
    if !path.exists() {
        write_atomically(&path, table, false)?;
    }
    Ok(path)
}

fn of_a_scheduler(failure: &SchedulerFailure, folder: &Path) -> Error {
    let Some(call) = &failure.call else {
        return Error::Input(failure.to_string());
    };
    let table = match &call.set {
        ScheduledSet::Tasks(set) => task_set_csv(0, set, Unit::TICKS),
        ScheduledSet::Jobs(set) => jobs_csv(set, call.order),
    };
    let saved = match save(&table, failure.scheduler, folder) {
        Ok(path) => format!(
            "The set is saved as {}. To replay it:\n  ganglab {} {} --test {}/{}{}",
            path.display(),
            call.command,
            shell_word(&path.to_string_lossy()),
            failure.scheduler,
            call.order,
            failure.flags
        ),
        Err(error) => format!("The set is not saved: {error}"),
    };
    Error::Failure(format!("{failure}\n{saved}"))
}

/// A job set, with a priority column if its `order` needs one.
fn jobs_csv(set: &JobSet, order: Priority) -> Vec<u8> {
    let is_given = order == Priority::GIVEN;
    let highest_first = Priority::GIVEN.rank_jobs(set).unwrap_or_default();
    let mut priorities = vec![0; highest_first.len()];
    for (priority, row) in (1..).zip(highest_first) {
        priorities[row] = priority;
    }
    let columns = ["m", "release", "width", "bcet", "wcet", "deadline"];
    let mut csv = Csv::with_header(columns.into_iter().chain(is_given.then_some("priority")));
    for (job, priority) in set.jobs().iter().zip(priorities) {
        csv.cells([
            set.processors().into(),
            job.release,
            job.width.into(),
            job.bcet,
            job.wcet,
            job.deadline,
        ]);
        csv.cells(is_given.then_some(priority)).end_row();
    }
    csv.finish()
}

/// For commands that have no folder of their own.
pub fn save_failure(failure: TestFailure) -> Error {
    save_failure_in(failure, &std::env::temp_dir())
}
