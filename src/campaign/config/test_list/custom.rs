//! `[custom]`: how users' own tests are run, and what they claim.

use std::path::Path;

use ganglab_decide::prelude::*;
use ganglab_decide::{Family, OwnClaim, Sizing, Suffix, Test};
use ganglab_model::error::{unknown, Error, Result};
use ganglab_plugins::{Catalogue, Definition, Launch, NamedTest, Support};

use super::arguments::{variants, Variant};
use crate::config::node::Node;

const KEYS_OF_CUSTOM: [&str; 14] = [
    "order",
    "widths",
    "python",
    "command",
    "args",
    "fixed_args",
    "supports",
    "covers",
    "version",
    "timeout",
    "family",
    "interpreter",
    "folder",
    "fingerprint",
];

/// Finds tests by name, with whatever `[custom]` says of them. Nothing is read or run.
pub(crate) struct Finder<'a> {
    pub root: Node<'a>,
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
        let tables = self.root.get("custom");
        if let Some(table) = tables.and_then(|tables| tables.get(&name)) {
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
        let table = table.table(&KEYS_OF_CUSTOM)?;
        let named = found.as_ref().and_then(NamedTest::definition);
        let tests = match read_launch(table, named.map(|named| named.launch.clone()))? {
            Some(launch) => self.programs(table, name, launch)?,
            None if found.is_none() && table.get("family").is_none() => {
                return Err(table.error(format!("[custom.{name}] needs `python` or `command`")))
            }
            None => {
                if let Some(args) = table.get("args").or(table.get("fixed_args")) {
                    return Err(args.error("only a Python test or a `command` takes arguments"));
                }
                vec![found.unwrap_or_else(|| NamedTest::absent(name, Family::Sufficient))]
            }
        };
        let described = tests.into_iter().map(|test| describe(test, table));
        described.collect()
    }

    /// A test for each combination of the swept arguments.
    fn programs(&self, table: Node<'_>, name: &str, launch: Launch) -> Result<Vec<NamedTest>> {
        let folder = self.folder.join(table.or("folder", "", Node::string)?);
        let mut definition = Definition::new(launch, &folder);
        definition.timeout = table.or("timeout", definition.timeout, |node| {
            Some(node.decimal()?.to_f64())
                .filter(|&seconds| seconds > 0.0)
                .ok_or_else(|| node.must_be("seconds above 0"))
        })?;
        let program = |Variant { ending, args }| {
            let definition = Definition {
                args,
                ..definition.clone()
            };
            NamedTest::program(&format!("{name}{ending}"), definition)
        };
        Ok(variants(table)?.into_iter().map(program).collect())
    }
}

fn read_family(node: Node<'_>) -> Result<Family> {
    node.choice(&[Family::Exact, Family::Sufficient], Family::name)
}

/// Gives a test all that its table says of it, beside how it is started.
fn describe(test: NamedTest, table: Node<'_>) -> Result<NamedTest> {
    let mut supports = Vec::new();
    for node in table.or("supports", Vec::new(), Node::any_items)? {
        supports.push(node.choice(&Support::ALL, Support::name)?);
    }
    let mut test = test.supporting(&supports);
    test.family = table.or("family", test.family, read_family)?;
    if let Some(node) = table.get("covers") {
        test.own_claim = OwnClaim::parse(node.string()?).map_err(|error| node.error(error))?;
        test.implies = Some(match test.own_claim {
            Some(claim) => claim.weakened(),
            None => read_implied(node)?,
        });
    }
    let sizings = Vec::from_iter(Sizing::beforehand());
    test.choose_by(Suffix {
        searches_orders: table.or("order", "file", |node| {
            node.choice(&["file", "best"], |order| order)
        })? == "best",
        sizing: table.or("widths", None, |node| {
            node.choice(&sizings, Sizing::name).map(Some)
        })?,
    });
    test.version = table.or("version", test.version.clone(), |node| {
        node.as_str().map_or_else(
            || node.decimal().map(|number| number.to_string()),
            |text| Ok(text.to_owned()),
        )
    })?;
    test.fingerprint = table.or("fingerprint", 0, |node| {
        u64::from_str_radix(node.string()?, 16).map_err(|_| node.must_be("16 hexadecimal digits"))
    })?;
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
fn read_launch(table: Node<'_>, named: Option<Launch>) -> Result<Option<Launch>> {
    let mut launch = match (table.get("python"), table.get("command"), named) {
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
    match (&mut launch, table.get("interpreter")) {
        (Some(Launch::Python { interpreter, .. }), Some(node)) => {
            *interpreter = Some(node.string()?.to_owned())
        }
        (_, Some(node)) => return Err(node.error("only a Python test has an `interpreter`")),
        (_, None) => {}
    }
    Ok(launch)
}
