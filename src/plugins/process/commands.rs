//! The commands among some tests, and users' schedulers. What those have answered must be confirmed
//! before a result is printed or stored.

use ganglab_decide::TestFailure;
use ganglab_simulate::user::UserScheduler;

use super::program::{Askers, Program};
use crate::named_test::{NamedTest, Runner};
use crate::scheduler::NamedScheduler;

pub struct Commands<'a> {
    programs: Vec<(&'a str, &'a Program)>,
    schedulers: Vec<UserScheduler>,
}

impl<'a> Commands<'a> {
    pub fn among(tests: &'a [NamedTest], schedulers: &'a [NamedScheduler]) -> Self {
        let command = |test: &'a NamedTest| match &test.runner {
            Runner::Program(program) if program.is_command() => {
                Some((test.name.as_str(), &**program))
            }
            _ => None,
        };
        let codes = schedulers.iter().map(|scheduler| &scheduler.code);
        Self {
            programs: tests.iter().chain(codes).filter_map(command).collect(),
            schedulers: schedulers
                .iter()
                .map(|scheduler| scheduler.handle)
                .collect(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.programs.is_empty() && self.schedulers.is_empty()
    }

    /// Whether it is time to confirm. That ends processes, so doing it sooner would spend the run
    /// on starting them.
    pub fn are_due_for_confirmation(&self, askers: Askers) -> bool {
        let is_due = |(_, program): &(_, &Program)| program.is_due_for_confirmation(askers);
        self.programs.iter().all(is_due) || self.check_schedulers().is_err()
    }

    /// Ends their processes, and forgets that any test has failed. The verdicts since the last
    /// confirmation must not be used.
    pub fn start_afresh(&self) {
        self.programs
            .iter()
            .for_each(|(_, program)| program.start_afresh());
    }

    /// Fails if a scheduler has given a wrong answer, or none.
    pub fn check_schedulers(&self) -> Result<(), TestFailure> {
        Ok(self
            .schedulers
            .iter()
            .try_for_each(|scheduler| scheduler.confirm())?)
    }

    /// Makes sure that each answer which these threads have had so far belongs to its question.
    pub fn confirm(&self, askers: Askers) -> Result<(), TestFailure> {
        self.check_schedulers()?;
        self.programs
            .iter()
            .try_for_each(|(name, program)| program.confirm(name, askers))
    }
}
