//! The error for a user's test that gave no verdict, with the set saved for them.

use std::path::Path;

use ganglab_decide::{Stage, TestFailure};
use ganglab_files::{file_stem, task_set_csv};
use ganglab_model::error::Error;
use ganglab_model::Unit;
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
        Stage::Deciding(set) => set,
    };
    let table = task_set_csv(0, &set, Unit::TICKS);
    let path = folder.join(format!(
        "{}-failed-{:08x}.csv",
        file_stem(&test),
        fingerprint(&[&table]) as u32
    ));
    let saved = match if path.exists() {
        Ok(())
    } else {
        write_atomically(&path, &table, false)
    } {
        Ok(()) => format!(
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

/// For commands that have no folder of their own.
pub fn save_failure(failure: TestFailure) -> Error {
    save_failure_in(failure, &std::env::temp_dir())
}
