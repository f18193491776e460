//! Lets the audit attack any test of the catalogue.

use ganglab_audit::{AuditedTest, ImpliedTest};
use ganglab_decide::{Answer, Options, Test, TestFailure};
use ganglab_model::error::Result;
use ganglab_model::{Features, TaskSet};
use ganglab_plugins::{Askers, Catalogue, Commands, NamedScheduler, NamedTest, Suite};

pub(super) struct Audited {
    /// It has just the one test.
    suite: Suite,
    /// Those that the test or its claim may name.
    schedulers: Vec<NamedScheduler>,
}

impl Audited {
    pub fn new(test: NamedTest, options: Options, catalogue: &Catalogue) -> Result<Self> {
        Ok(Self {
            suite: Suite::new(vec![test], options)?,
            schedulers: catalogue.schedulers().to_vec(),
        })
    }

    fn commands(&self) -> Commands<'_> {
        Commands::among(&self.suite.tests, &self.schedulers)
    }

    fn test(&self) -> &NamedTest {
        &self.suite.tests[0]
    }
}

/// The claim of a built-in test, or that of a user's config.
pub(super) fn claim_of(test: &NamedTest) -> Option<ImpliedTest> {
    match test.built_in() {
        Some(built_in) => ImpliedTest::of(built_in),
        None => Some(ImpliedTest::declared(test.implies?, test.own_claim)),
    }
}

impl AuditedTest for Audited {
    fn name(&self) -> &str {
        &self.test().name
    }

    fn built_in(&self) -> Option<Test> {
        self.test().built_in()
    }

    fn is_exact(&self) -> bool {
        self.test().is_exact()
    }

    fn takes(&self) -> Features {
        self.test().takes()
    }

    fn claim(&self) -> Option<ImpliedTest> {
        claim_of(self.test())
    }

    fn answer(&self, set: &TaskSet) -> std::result::Result<Answer, TestFailure> {
        let answer = self.suite.answer(0, set)?;
        self.commands().check_schedulers()?;
        Ok(answer)
    }

    fn confirm(&self) -> std::result::Result<(), TestFailure> {
        self.commands().confirm(Askers::All)
    }

    fn start_afresh(&self) {
        self.commands().start_afresh();
    }
}
