//! Tests that users bring, beside the built-in ones.

use std::sync::Arc;

use crate::decide::Test;
use crate::error::{Error, Result};
use crate::model::{TaskSet, Verdict};
use crate::store::FIXED_COLUMNS;

/// A schedulability test of your own. See `examples/own-test`.
pub trait CustomTest: Send + Sync {
    /// What configs and results call it: ASCII letters, digits and `-_./+`, starting with a letter.
    ///
    /// Stored verdicts are reused under this name, so give a changed test a new one.
    fn name(&self) -> &str;

    /// The verdict, which must depend on the set alone. A sufficient test that finds no proof answers
    /// [`Verdict::Unknown`].
    fn decide(&self, set: &TaskSet) -> Verdict;

    /// Whether figures draw it as an exact test. By default it is drawn as a sufficient one.
    fn is_exact(&self) -> bool {
        false
    }
}

/// A test of either origin.
#[derive(Clone)]
pub(crate) enum AnyTest {
    BuiltIn(Test),
    Custom(Arc<dyn CustomTest>),
}

impl AnyTest {
    pub fn name(&self) -> String {
        match self {
            Self::BuiltIn(test) => test.to_string(),
            Self::Custom(test) => test.name().to_owned(),
        }
    }

    pub fn is_exact(&self) -> bool {
        match self {
            Self::BuiltIn(test) => test.is_exact(),
            Self::Custom(test) => test.is_exact(),
        }
    }
}

/// The tests that this program can run.
#[derive(Default)]
pub(crate) struct Catalogue(Vec<Arc<dyn CustomTest>>);

impl Catalogue {
    pub fn new(tests: Vec<Arc<dyn CustomTest>>) -> Result<Self> {
        for (position, name) in tests.iter().map(|test| test.name()).enumerate() {
            let taken = name.parse::<Test>().is_ok()
                || FIXED_COLUMNS.contains(&name)
                || tests[..position].iter().any(|other| other.name() == name);
            if taken || !Self::allows(name) {
                let rule = if taken {
                    "the name is taken"
                } else {
                    "use ASCII letters, digits and -_./+, starting with a letter"
                };
                return Err(Error::Input(format!("a test cannot be called `{}`: {rule}", name.escape_debug())));
            }
        }
        Ok(Self(tests))
    }

    pub fn allows(name: &str) -> bool {
        name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_./+".contains(c))
    }

    pub fn find(&self, name: &str) -> Result<AnyTest> {
        match self.0.iter().find(|test| test.name() == name) {
            Some(test) => Ok(AnyTest::Custom(Arc::clone(test))),
            None => name.parse().map(AnyTest::BuiltIn),
        }
    }
}
