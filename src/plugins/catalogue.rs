//! Finds the test that a name stands for.

use std::path::Path;
use std::sync::Arc;

use ganglab_bounds::{Description, Orders, BOUNDS};
use ganglab_decide::{Family, Method, Suffix, Test};
use ganglab_model::error::{Error, Result};

use crate::custom::CustomTest;
use crate::process::definition::{Definition, Launch};

use crate::named_test::{NamedTest, Runner};

/// One line of `ganglab tests`.
pub struct Listing {
    pub name: String,
    pub family: Family,
    pub implies: String,
    pub about: &'static str,
    pub source: &'static str,
    /// The file of the source with the proof of an analytical test. Empty if it has none, and for
    /// the other tests.
    pub proof: String,
}

/// The built-in tests, and those that this program was given in Rust.
#[derive(Default)]
pub struct Catalogue(Vec<Arc<dyn CustomTest>>);

impl Catalogue {
    pub fn new(tests: Vec<Arc<dyn CustomTest>>) -> Result<Self> {
        for (position, name) in tests.iter().map(|test| test.name()).enumerate() {
            Self::check_name(
                name,
                tests[..position].iter().any(|other| other.name() == name),
            )?;
        }
        Ok(Self(tests))
    }

    /// Checks the name of a user's test, which another of theirs may have `taken`.
    pub fn check_name(name: &str, taken: bool) -> Result<()> {
        let plain = name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || "-_./+=".contains(c));
        let rule = match plain {
            _ if taken || name.parse::<Test>().is_ok() => "the name is taken",
            false => "use ASCII letters, digits and -_./+=, starting with a letter",
            true => return Ok(()),
        };
        Err(Error::Input(format!(
            "a test cannot be called `{}`: {rule}",
            name.escape_debug()
        )))
    }

    /// Each kind of test that this program knows.
    pub fn list(&self) -> Vec<Listing> {
        let built_in = Method::all().map(|method| {
            let Description {
                name,
                orders,
                implies,
                about,
                source,
                ..
            } = method.description();
            let order = match orders {
                Orders::Any => "/*",
                Orders::Fixed => "/<fixed>",
                Orders::Edf => "/edf",
                Orders::None => "",
            };
            let proof = match method {
                Method::Bound(position) => BOUNDS[position].proof,
                _ => None,
            };
            Listing {
                proof: proof.map_or(String::new(), |file| format!("src/bounds/{file}")),
                name: format!("{name}{order}"),
                family: method.family(),
                implies: implies.first().unwrap_or(&"").to_string(),
                about,
                source,
            }
        });
        let custom = self
            .0
            .iter()
            .filter_map(|test| self.find(test.name(), Path::new("")).ok())
            .map(|test| Listing {
                implies: test
                    .implies
                    .map_or(String::new(), |implied| implied.to_string()),
                name: test.name,
                family: test.family,
                about: "a custom test",
                source: "this program",
                proof: String::new(),
            });
        built_in.chain(custom).collect()
    }

    /// The test of this name. The path of `file.py:function` starts at `folder`.
    pub fn find(&self, name: &str, folder: &Path) -> Result<NamedTest> {
        let is_custom = |name: &str| self.0.iter().any(|test| test.name() == name);
        if let Some((test, suffix)) = Suffix::split_off(name).filter(|_| !is_custom(name)) {
            if is_custom(test) || Launch::python(test).is_some() {
                return Ok(self.find(test, folder)?.with_suffix(suffix));
            }
        }
        if let Some(launch) = Launch::python(name) {
            let function = NamedTest::name_of(name);
            Self::check_name(&function, is_custom(&function))?;
            return Ok(NamedTest::program(
                &function,
                Definition::new(launch, folder),
            ));
        }
        if name.to_lowercase().ends_with(".py") {
            return Err(Error::Input(format!(
                "name the function too, as in {name}:my_test"
            )));
        }
        let Some(test) = self.0.iter().find(|test| test.name() == name) else {
            return name.parse::<Test>().map(NamedTest::from);
        };
        let family = if test.is_exact() {
            Family::Exact
        } else {
            Family::Sufficient
        };
        Ok(NamedTest {
            implies: test.covers(),
            version: test.version().to_owned(),
            runner: Runner::Rust(Arc::clone(test)),
            ..NamedTest::absent(name, family)
        })
    }
}
