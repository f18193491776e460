//! Lets the audit attack any test of the catalogue.

use ganglab_audit::{AuditedTest, ImpliedTest};
use ganglab_decide::{Answer, Options, Test, TestFailure};
use ganglab_model::error::Result;
use ganglab_model::{Features, TaskSet};
use ganglab_plugins::{Askers, Commands, NamedTest, Suite};

/// A suite of one test.
pub(super) struct Audited(Suite);

impl Audited {
    pub fn new(test: NamedTest, options: Options) -> Result<Self> {
        Suite::new(vec![test], options).map(Self)
    }

    fn test(&self) -> &NamedTest {
        &self.0.tests[0]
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
        self.0.answer(0, set)
    }

    fn confirm(&self) -> std::result::Result<(), TestFailure> {
        Commands::among(&self.0.tests).confirm(Askers::All)
    }

    fn start_afresh(&self) {
        Commands::among(&self.0.tests).start_afresh();
    }
}
