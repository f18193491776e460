//! `[custom]`: how users' own tests are run, and what they claim.

use std::path::Path;

use serde::Deserialize;

use ganglab_decide::prelude::*;
use ganglab_decide::{Family, OwnClaim, Sizing, Suffix, Test};
use ganglab_model::error::{unknown, Error, Result};
use ganglab_plugins::{Catalogue, Definition, Launch, NamedTest, Support};

use super::arguments::{variants, Variant};
use crate::config::node::{Later, Node};

/// A table `[custom.NAME]` as it is written.
#[derive(Deserialize)]
struct CustomTable {
    order: Option<Order>,
    widths: Later,
    python: Later,
    command: Later,
    args: Later,
    fixed_args: Later,
    supports: Later,
    covers: Later,
    version: Later,
    timeout: Later,
    family: Later,
    interpreter: Later,
    #[serde(default)]
    folder: String,
    fingerprint: Later,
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
            None => Ok(vec![self
                .catalogue
                .find(text, self.folder)
                .map_err(place)?]),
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
        let tests = match read_launch(table, keys, named.map(|named| named.launch.clone()))? {
            Some(launch) => self.programs(table, keys, name, launch)?,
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
        let described = tests.into_iter().map(|test| describe(test, table, keys));
        described.collect()
    }

    /// A test for each combination of the swept arguments.
    fn programs(
        &self,
        table: Node<'_>,
        keys: &CustomTable,
        name: &str,
        launch: Launch,
    ) -> Result<Vec<NamedTest>> {
        let folder = self.folder.join(&keys.folder);
        let mut definition = Definition::new(launch, &folder);
        if let Some(node) = table.at(&keys.timeout) {
            let seconds = Some(node.decimal()?.to_f64()).filter(|&seconds| seconds > 0.0);
            definition.timeout = seconds.ok_or_else(|| node.must_be("seconds above 0"))?;
        }
        let program = |Variant { ending, args }| {
            let definition = Definition {
                args,
                ..definition.clone()
            };
            NamedTest::program(&format!("{name}{ending}"), definition)
        };
        Ok(variants(table.at(&keys.fixed_args), table.at(&keys.args))?
            .into_iter()
            .map(program)
            .collect())
    }
}

fn read_family(node: Node<'_>) -> Result<Family> {
    node.choice(&[Family::Exact, Family::Sufficient], Family::name)
}

/// Gives a test all that its table says of it, beside how it is started.
fn describe(test: NamedTest, table: Node<'_>, keys: &CustomTable) -> Result<NamedTest> {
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
    if let Some(node) = table.at(&keys.covers) {
        test.own_claim = OwnClaim::parse(node.string()?).map_err(|error| node.error(error))?;
        test.implies = Some(match test.own_claim {
            Some(claim) => claim.weakened(),
            None => read_implied(node)?,
        });
    }
    let sizings = Vec::from_iter(Sizing::beforehand());
    test.choose_by(Suffix {
        searches_orders: keys.order == Some(Order::Best),
        sizing: table.later(&keys.widths, |node| node.choice(&sizings, Sizing::name))?,
    });
    if let Some(node) = table.at(&keys.version) {
        test.version = node.text_or_number()?;
    }
    let hexadecimal = |node: Node<'_>| {
        u64::from_str_radix(node.string()?, 16).map_err(|_| node.must_be("16 hexadecimal digits"))
    };
    test.fingerprint = table.later(&keys.fingerprint, hexadecimal)?.unwrap_or(0);
    Ok(test)
}

fn read_implied(node: Node<'_>) -> Result<Test> {
    let implied: Test = node.string()?.parse().map_err(|error| node.error(error))?;
    if !implied.can_refute() {
        return Err(node.must_be("an exact test, or `optimal`"));
    }
    Ok(implied)
}

/// `named` is what the test's name alone says.
fn read_launch(
    table: Node<'_>,
    keys: &CustomTable,
    named: Option<Launch>,
) -> Result<Option<Launch>> {
    let mut launch = match (table.at(&keys.python), table.at(&keys.command), named) {
        (None, None, named) => named,
        (Some(python), None, named) => {
            let launch = Launch::python(python.string()?)
                .ok_or_else(|| python.must_be("\"file.py:function\""))?;
            Some(
                Some(launch)
                    .filter(|launch| named.is_none_or(|named| named == *launch))
                    .ok_or_else(|| python.error("`tests` gives this name another function"))?,
            )
        }
        (None, Some(command), None) if command.is_list() => Some(Launch::Command(
            command
                .items()?
                .into_iter()
                .map(|word| word.string().map(str::to_owned))
                .collect::<Result<_>>()?,
        )),
        (None, Some(command), None) => {
            return Err(command
                .must_be("a list such as [\"./test\", \"--quiet\"], since no shell splits it"))
        }
        (_, Some(command), _) => {
            return Err(command.error("a test is either a Python function or a `command`, not both"))
        }
    };
    match (&mut launch, table.at(&keys.interpreter)) {
        (Some(Launch::Python { interpreter, .. }), Some(node)) => {
            *interpreter = Some(node.string()?.to_owned())
        }
        (_, Some(node)) => return Err(node.error("only a Python test has an `interpreter`")),
        (_, None) => {}
    }
    Ok(launch)
}
