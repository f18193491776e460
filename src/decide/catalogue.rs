//! Every test that a command can name, built in or the user's: what it is, and how it is run.

use std::fmt;
use std::sync::Arc;

use super::custom::CustomTest;
use super::test::Test;
use crate::error::{Error, Result};

/// What a test's verdicts mean, which decides how tables count them and how figures draw them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    /// `unknown` means that the budget ran out.
    Exact,
    /// `unknown` is its way of rejecting a set.
    Sufficient,
}

impl Family {
    pub fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Sufficient => "sufficient",
        }
    }
}

/// How a test is run.
#[derive(Clone)]
pub(super) enum Runner {
    BuiltIn(Test),
    Rust(Arc<dyn CustomTest>),
    /// A result folder names the test, and this program does not have its code.
    Absent,
}

/// An entry of the catalogue.
#[derive(Clone)]
pub(crate) struct NamedTest {
    pub name: String,
    pub family: Family,
    pub(super) runner: Runner,
}

impl NamedTest {
    pub fn absent(name: &str, family: Family) -> Self {
        Self { name: name.to_owned(), family, runner: Runner::Absent }
    }

    pub fn is_exact(&self) -> bool {
        self.family == Family::Exact
    }

    pub fn built_in(&self) -> Option<Test> {
        if let Runner::BuiltIn(test) = self.runner {
            Some(test)
        } else {
            None
        }
    }
}

impl From<Test> for NamedTest {
    fn from(test: Test) -> Self {
        let family = if test.is_exact() { Family::Exact } else { Family::Sufficient };
        Self { name: test.to_string(), family, runner: Runner::BuiltIn(test) }
    }
}

impl PartialEq for NamedTest {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, self.family) == (&other.name, other.family)
    }
}

impl Eq for NamedTest {}

impl fmt::Debug for NamedTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

/// The built-in tests, and those that this program was given in Rust.
#[derive(Default)]
pub(crate) struct Catalogue(Vec<Arc<dyn CustomTest>>);

impl Catalogue {
    pub fn new(tests: Vec<Arc<dyn CustomTest>>) -> Result<Self> {
        for (position, name) in tests.iter().map(|test| test.name()).enumerate() {
            Self::check_name(name, tests[..position].iter().any(|other| other.name() == name))?;
        }
        Ok(Self(tests))
    }

    /// Checks the name of a user's test, which another of theirs may have `taken`.
    pub fn check_name(name: &str, taken: bool) -> Result<()> {
        let plain = name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_./+".contains(c));
        let rule = match plain {
            _ if taken || name.parse::<Test>().is_ok() => "the name is taken",
            false => "use ASCII letters, digits and -_./+, starting with a letter",
            true => return Ok(()),
        };
        Err(Error::Input(format!("a test cannot be called `{}`: {rule}", name.escape_debug())))
    }

    pub fn find(&self, name: &str) -> Result<NamedTest> {
        let Some(test) = self.0.iter().find(|test| test.name() == name) else {
            return name.parse::<Test>().map(NamedTest::from);
        };
        let family = if test.is_exact() { Family::Exact } else { Family::Sufficient };
        Ok(NamedTest { name: name.to_owned(), family, runner: Runner::Rust(Arc::clone(test)) })
    }
}
