//! Gives the sets of a file the widths and the order that a test chooses, for the commands that
//! follow its schedules or save them.

use ganglab_decide::prelude::*;
use ganglab_decide::{choose_for_jobs, Chosen, Decider, Options, Test};
use ganglab_files::{printable, Entry, Sets};
use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;
use ganglab_model::Priority;

use crate::terminal::output::note;

/// The test for sets that have been given its choices.
pub(crate) fn after_choosing(test: Test) -> Test {
    if test.searches_orders() {
        return test.with_priority(Priority::GIVEN);
    }
    test
}

/// Fails if a search finds nothing for a set. With `only`, the other sets are left as they are.
pub(crate) fn choose(
    sets: &mut Sets,
    test: Test,
    options: &Options,
    only: Option<&str>,
) -> Result<()> {
    if test.sizing().is_none() && !test.searches_orders() {
        return Ok(());
    }
    let is_wanted = |id: &str| only.is_none_or(|only| only == id);
    let none_found = |id: &str| {
        Error::Input(format!(
            "set {}: `{test}` finds nothing with which it passes, so there is no \
             schedule to follow",
            printable(id)
        ))
    };
    match sets {
        Sets::Tasks(entries) => {
            for entry in entries.iter_mut().filter(|entry| is_wanted(&entry.id)) {
                let chosen = Decider::new(&entry.set, options)
                    .choose(test)
                    .map_err(|_| none_found(&entry.id))?;
                entry.replace_set(chosen.applied_to(&entry.set), &chosen.sizes);
                note_order(entry, &chosen);
            }
        }
        Sets::Jobs(entries) => {
            for entry in entries.iter_mut().filter(|entry| is_wanted(&entry.id)) {
                let chosen = choose_for_jobs(&entry.set, test, options.budget)?
                    .map_err(|_| none_found(&entry.id))?;
                entry.replace_set(chosen.applied_to(&entry.set), &chosen.sizes);
                note_order(entry, &chosen);
            }
        }
    }
    Ok(())
}

fn note_order<S>(entry: &Entry<S>, chosen: &Chosen) {
    if !chosen.order.is_empty() {
        let names = Vec::from_iter(
            chosen
                .order
                .iter()
                .map(|row| printable(&entry.name(row.index()))),
        );
        note(format!(
            "Set {}: the order, highest first, is {}",
            printable(&entry.id),
            names.join(", ")
        ));
    }
}
