//! `[custom]`: how users' own tests are run, and what they claim.

use std::path::Path;

use serde::Deserialize;

use ganglab_decide::prelude::*;
use ganglab_decide::{Family, OwnClaim, Sizing, Suffix, Test};
use ganglab_model::error::{unknown, Error, Result};
use ganglab_plugins::{Catalogue, NamedTest, Role, Support};

use super::program::{programs, read_launch, read_version};
use crate::config::node::{Later, Node};

/// A table `[custom.NAME]` as it is written.
#[derive(Deserialize)]
struct CustomTable {
    order: Option<Order>,
    widths: Later,
    #[serde(rename = "python")]
    _python: Later,
    #[serde(rename = "command")]
    _command: Later,
    args: Later,
    fixed_args: Later,
    supports: Later,
    implies: Later,
    /// The earlier name of `implies`, which result folders keep.
    covers: Later,
    #[serde(rename = "version")]
    _version: Later,
    #[serde(rename = "timeout")]
    _timeout: Later,
    family: Later,
    #[serde(rename = "interpreter")]
    _interpreter: Later,
    #[serde(default)]
    folder: String,
    #[serde(rename = "fingerprint")]
    _fingerprint: Later,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Order {
    File,
    Best,
}

/// Finds tests by name, with whatever `[custom]` says of them. Nothing is read or run.
pub(crate) struct Finder<'a> {
    /// The value of `custom`.
    pub tables: Option<Node<'a>>,
    pub catalogue: &'a Catalogue,
    /// Paths start here.
    pub folder: &'a Path,
}

impl Finder<'_> {
    /// The tests that `text` names: several if it sweeps `args`. `place` says where the name
    /// stands.
    pub fn find(&self, text: &str, place: &dyn Fn(Error) -> Error) -> Result<Vec<NamedTest>> {
        match self.described(text, place)? {
            Some(tests) => Ok(tests),
            None => self.catalogue.find_all(text, self.folder).map_err(place),
        }
    }

    /// `None` if no table describes them.
    fn described(
        &self,
        text: &str,
        place: &dyn Fn(Error) -> Error,
    ) -> Result<Option<Vec<NamedTest>>> {
        let name = NamedTest::name_of(text);
        if let Some(table) = self.tables.and_then(|tables| tables.get(&name)) {
            return self.read(table, text, &name).map(Some);
        }
        if let Some((base, suffix)) = Suffix::split_off(text) {
            let with_suffix = |tests: Vec<NamedTest>| {
                Vec::from_iter(tests.into_iter().map(|test| test.with_suffix(suffix)))
            };
            return Ok(self.described(base, place)?.map(with_suffix));
        }
        // `ours/k=1` is one of the tests of `ours`.
        let Some((base, _)) = text
            .split_once('=')
            .and_then(|parts| parts.0.rsplit_once('/'))
        else {
            return Ok(None);
        };
        let Some(tests) = self.described(base, place)? else {
            return Ok(None);
        };
        match tests.iter().find(|test| test.name == name) {
            Some(test) => Ok(Some(vec![test.clone()])),
            None => {
                let known = Vec::from_iter(tests.iter().map(|test| test.name.as_str()));
                Err(place(Error::Input(unknown("test", &name, &known))))
            }
        }
    }

    /// The tests of the table `[custom.NAME]`.
    fn read(&self, table: Node<'_>, text: &str, name: &str) -> Result<Vec<NamedTest>> {
        Catalogue::check_name(name, false).map_err(|error| table.error(error))?;
        let found = self.catalogue.find(text, self.folder).ok();
        // The first format kept only the family.
        if !table.is_table() {
            let absent = || read_family(table).map(|family| NamedTest::absent(name, family));
            return Ok(vec![found.map_or_else(absent, Ok)?]);
        }
        let keys: &CustomTable = &table.read()?;
        let named = found.as_ref().and_then(NamedTest::definition);
        let tests = match read_launch(table, Role::Test, named.map(|named| named.launch.clone()))? {
            Some(launch) => programs(
                table,
                Role::Test,
                name,
                launch,
                &self.folder.join(&keys.folder),
            )?,
            None if found.is_none() && table.at(&keys.family).is_none() => {
                return Err(table.error(format!("[custom.{name}] needs `python` or `command`")))
            }
            None => {
                if let Some(args) = table.at(&keys.args).or(table.at(&keys.fixed_args)) {
                    return Err(args.error("only a Python test or a `command` takes arguments"));
                }
                vec![found.unwrap_or_else(|| NamedTest::absent(name, Family::Sufficient))]
            }
        };
        let described = tests
            .into_iter()
            .map(|test| describe(test, table, keys, self.catalogue));
        described.collect()
    }
}

fn read_family(node: Node<'_>) -> Result<Family> {
    node.choice(&[Family::Exact, Family::Sufficient], Family::name)
}

/// Gives a test all that its table says of it, beside how it is started.
fn describe(
    test: NamedTest,
    table: Node<'_>,
    keys: &CustomTable,
    catalogue: &Catalogue,
) -> Result<NamedTest> {
    let mut supports = Vec::new();
    for node in table
        .later(&keys.supports, Node::any_items)?
        .unwrap_or_default()
    {
        supports.push(node.choice(&Support::ALL, Support::name)?);
    }
    let mut test = test.supporting(&supports);
    test.family = table
        .later(&keys.family, read_family)?
        .unwrap_or(test.family);
    let (implies, covers) = (table.at(&keys.implies), table.at(&keys.covers));
    if let (Some(_), Some(covers)) = (implies, covers) {
        return Err(covers.error("`covers` is another name for `implies`; give only one of them"));
    }
    if let Some(node) = implies.or(covers) {
        test.own_claim = OwnClaim::parse(node.string()?).map_err(|error| node.error(error))?;
        test.implies = Some(match test.own_claim {
            Some(claim) => claim.weakened(),
            None => read_implied(node, catalogue)?,
        });
    }
    let sizings = Vec::from_iter(Sizing::beforehand());
    test.choose_by(Suffix {
        searches_orders: keys.order == Some(Order::Best),
        sizing: table.later(&keys.widths, |node| node.choice(&sizings, Sizing::name))?,
    });
    read_version(table, &mut test)?;
    Ok(test)
}

fn read_implied(node: Node<'_>, catalogue: &Catalogue) -> Result<Test> {
    let implied = catalogue
        .test(node.string()?)
        .map_err(|error| node.error(error))?;
    if !implied.can_refute() {
        return Err(node.must_be("an exact test, or `optimal`"));
    }
    Ok(implied)
}
