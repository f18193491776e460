//! Makes the sets of a file rigid, for the commands that follow the schedules of a test which
//! fixes its widths beforehand.

use crate::decide::{best_sizes_of_jobs, choose_widths, Options, Sizing, Test};
use crate::error::{Error, Result};
use crate::files::{printable, Sets};
use crate::model::{Job, Size, Task};

/// With `only`, the other sets are left as they are.
pub(super) fn fix_widths(
    sets: &mut Sets,
    test: Test,
    options: &Options,
    only: Option<&str>,
) -> Result<()> {
    let choice = match test.sizing {
        Some(Sizing::Fixed(choice)) => Some(choice),
        Some(Sizing::Best) => None,
        Some(Sizing::Dispatched(_)) | None => return Ok(()),
    };
    let is_wanted = |id: &str| only.is_none_or(|only| only == id);
    let none_found = |id: &str| {
        Error::Input(format!(
            "set {}: `{test}` finds no widths that pass, so there is no schedule to follow; use \
             min-width, min-time or min-area",
            printable(id)
        ))
    };
    match sets {
        Sets::Tasks(entries) => {
            for entry in entries
                .iter_mut()
                .filter(|entry| entry.set.is_moldable() && is_wanted(&entry.id))
            {
                let best = || {
                    entry
                        .set
                        .at_widths(&choose_widths(&entry.set, test, options)?)
                        .ok()
                };
                let rigid = choice.map(|choice| entry.set.chosen(choice)).or_else(best);
                let rigid = rigid.ok_or_else(|| none_found(&entry.id))?;
                let sizes: Vec<Size> = rigid.tasks().iter().map(Task::size).collect();
                entry.fix_widths(rigid, &sizes);
            }
        }
        Sets::Jobs(entries) => {
            for entry in entries
                .iter_mut()
                .filter(|entry| entry.set.is_moldable() && is_wanted(&entry.id))
            {
                let sizes: Vec<Size> = match choice {
                    Some(choice) => entry
                        .set
                        .chosen(choice)
                        .jobs()
                        .iter()
                        .map(Job::size)
                        .collect(),
                    None => best_sizes_of_jobs(&entry.set, test, options.budget)?
                        .ok_or_else(|| none_found(&entry.id))?,
                };
                entry.fix_widths(entry.set.at_sizes(&sizes), &sizes);
            }
        }
    }
    Ok(())
}
