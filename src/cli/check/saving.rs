//! `check --save`: the sets for which a test has found an order, with their priorities.

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use ganglab_decide::{Chosen, Explanation};
use ganglab_files::{prioritised_csv, Entry, Sets};
use ganglab_model::error::{Error, Result};
use ganglab_model::Verdict;
use ganglab_plugins::NamedTest;
use ganglab_system::atomic::write_atomically;

use crate::options::need_a_new_file;
use crate::terminal::output::{note, plural};

/// Gathers what one test chooses for the sets of one file.
pub(crate) struct Saving<'a> {
    path: &'a Path,
    /// The position of that test.
    test: usize,
    /// By the id of each set that passes.
    chosen: Mutex<FxHashMap<String, Chosen>>,
}

impl<'a> Saving<'a> {
    /// Refuses before any work what could not be saved.
    pub fn new(path: &'a Path, files: usize, tests: &[NamedTest]) -> Result<Self> {
        let searching: Vec<usize> = (0..tests.len())
            .filter(|&test| tests[test].searches_orders)
            .collect();
        let ([test], 1) = (&searching[..], files) else {
            return Err(Error::Input(
                "--save needs one file, and one test with the order `best`, such as idling/best"
                    .into(),
            ));
        };
        need_a_new_file(path)?;
        Ok(Self {
            path,
            test: *test,
            chosen: Mutex::default(),
        })
    }

    /// Takes in the explanation of a set under each test.
    pub fn note(&self, id: &str, explanations: &[Explanation]) {
        let explanation = &explanations[self.test];
        if explanation.verdict() == Verdict::Schedulable {
            let mut chosen = self.chosen.lock().unwrap_or_else(PoisonError::into_inner);
            chosen.insert(id.to_owned(), explanation.chosen.clone());
        }
    }

    pub fn write(&self, mut sets: Sets) -> Result<()> {
        let all = sets.count();
        match &mut sets {
            Sets::Tasks(entries) => self.keep_chosen(entries, Chosen::applied_to),
            Sets::Jobs(entries) => self.keep_chosen(entries, Chosen::applied_to),
        }
        if sets.count() == 0 {
            note(format!(
                "No order was found, so {} is not written",
                self.path.display()
            ));
            return Ok(());
        }
        write_atomically(self.path, &prioritised_csv(&sets)?, false)?;
        note(format!(
            "Saved {} of {} in {}, for the order `given`",
            sets.count(),
            plural(all, "set"),
            self.path.display()
        ));
        Ok(())
    }

    fn keep_chosen<S>(&self, entries: &mut Vec<Entry<S>>, apply: impl Fn(&Chosen, &S) -> S) {
        let chosen = self.chosen.lock().unwrap_or_else(PoisonError::into_inner);
        entries.retain(|entry| chosen.contains_key(&entry.id));
        for entry in entries {
            let chosen = &chosen[&entry.id];
            entry.replace_set(apply(chosen, &entry.set), &chosen.sizes);
        }
    }
}
