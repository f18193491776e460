//! The commands among some tests, whose verdicts must be confirmed before they are printed or
//! stored.

use ganglab_decide::TestFailure;

use super::program::{Askers, Program};
use crate::named_test::{NamedTest, Runner};

pub struct Commands<'a>(Vec<(&'a str, &'a Program)>);

impl<'a> Commands<'a> {
    pub fn among(tests: &'a [NamedTest]) -> Self {
        let command = |test: &'a NamedTest| match &test.runner {
            Runner::Program(program) if program.is_command() => {
                Some((test.name.as_str(), &**program))
            }
            _ => None,
        };
        Self(tests.iter().filter_map(command).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether it is time to confirm. That ends processes, so doing it sooner would spend the run
    /// on starting them.
    pub fn are_due_for_confirmation(&self, askers: Askers) -> bool {
        self.0
            .iter()
            .all(|(_, program)| program.is_due_for_confirmation(askers))
    }

    /// Ends their processes, and forgets that any has failed. The verdicts since the last
    /// confirmation must not be used.
    pub fn start_afresh(&self) {
        self.0
            .iter()
            .for_each(|(_, program)| program.start_afresh());
    }

    /// Makes sure that each verdict which these threads have had so far belongs to its set.
    pub fn confirm(&self, askers: Askers) -> Result<(), TestFailure> {
        self.0
            .iter()
            .try_for_each(|(name, program)| program.confirm(name, askers))
    }
}
