//! Which files of a crate use which others.

use std::collections::{BTreeMap, BTreeSet};

use syn::visit::{self, Visit};
use syn::{ItemMod, ItemUse, UseTree, Visibility};

/// The names of a path, such as `crate::sets::Task` without its `crate`.
pub type Names = Vec<String>;

/// The paths that one file names, outside its tests.
#[derive(Default)]
struct Paths {
    used: Vec<Names>,
    reexported: Vec<Names>,
}

pub fn leaves(tree: &UseTree, prefix: &[String]) -> Vec<Names> {
    let with = |name: &syn::Ident| [prefix, &[name.to_string()]].concat();
    match tree {
        UseTree::Path(path) => leaves(&path.tree, &with(&path.ident)),
        UseTree::Name(name) => vec![with(&name.ident)],
        UseTree::Rename(renamed) => vec![with(&renamed.ident)],
        UseTree::Glob(_) => vec![prefix.to_vec()],
        UseTree::Group(group) => group
            .items
            .iter()
            .flat_map(|tree| leaves(tree, prefix))
            .collect(),
    }
}

impl Visit<'_> for Paths {
    fn visit_item_use(&mut self, item: &ItemUse) {
        match item.vis {
            Visibility::Inherited => self.used.extend(leaves(&item.tree, &[])),
            _ => self.reexported.extend(leaves(&item.tree, &[])),
        }
    }

    fn visit_path(&mut self, path: &syn::Path) {
        if path.segments.len() > 1 {
            self.used.push(
                path.segments
                    .iter()
                    .map(|own| own.ident.to_string())
                    .collect(),
            );
        }
        visit::visit_path(self, path);
    }

    /// `pub(in crate::sets)` uses nothing.
    fn visit_visibility(&mut self, _: &Visibility) {}

    fn visit_item_mod(&mut self, item: &ItemMod) {
        if item.ident != "tests" {
            visit::visit_item_mod(self, item);
        }
    }
}

struct Crate(BTreeMap<Names, Paths>);

impl Crate {
    /// The module that defines what a path names, as seen from a module. `None` is another crate.
    fn definer(&self, from: &[String], path: &[String]) -> Option<Names> {
        let mut module = from.to_vec();
        for (position, name) in path.iter().enumerate() {
            let child = [&module[..], std::slice::from_ref(name)].concat();
            match name.as_str() {
                "crate" => module.clear(),
                "super" => drop(module.pop()),
                "self" => {}
                _ if self.0.contains_key(&child) => module = child,
                _ if position == 0 => return None,
                _ => {
                    let mut reexported = self.0[&module].reexported.iter();
                    return match reexported.find(|other| other.last() == Some(name)) {
                        Some(other) => self.definer(&module, other),
                        None => Some(module),
                    };
                }
            }
        }
        Some(module)
    }
}

/// The modules that use themselves through others, given the source of each module of a crate.
pub fn in_a_circle(sources: &BTreeMap<Names, String>) -> Vec<String> {
    let paths = |source: &str| {
        let mut paths = Paths::default();
        paths.visit_file(&syn::parse_file(source).unwrap());
        paths
    };
    let modules = Crate(
        sources
            .iter()
            .map(|(name, source)| (name.clone(), paths(source)))
            .collect(),
    );
    let uses = |module: &Names| {
        let used = modules.0[module].used.iter();
        let used = used.filter_map(|path| modules.definer(module, path));
        Vec::from_iter(used.filter(|other| other != module))
    };
    let reaches_itself = |start: &&Names| {
        let (mut seen, mut open) = (BTreeSet::new(), uses(start));
        while let Some(module) = open.pop() {
            if seen.insert(module.clone()) {
                open.extend(uses(&module));
            }
        }
        seen.contains(*start)
    };
    sources
        .keys()
        .filter(reaches_itself)
        .map(|names| names.join("::"))
        .collect()
}

#[test]
fn each_way_to_write_a_circle_is_found() {
    let circle = |parent: &str, first: &str, second: &str| {
        let files = [
            (&[][..], ""),
            (&["a"], parent),
            (&["a", "b"], first),
            (&["a", "c"], second),
        ];
        let named = |names: &[&str]| names.iter().map(|&name| name.into()).collect();
        in_a_circle(
            &files
                .map(|(names, source)| (named(names), source.into()))
                .into(),
        )
    };
    assert_eq!(
        circle("use b::B; fn f() {}", "use super::f;", ""),
        ["a", "a::b"]
    );
    assert_eq!(
        circle("fn f() { b::g() }", "use crate::a::f;", ""),
        ["a", "a::b"]
    );
    assert_eq!(
        circle("", "use super::{c::C, f};", "use super::{b, f};"),
        ["a::b", "a::c"]
    );
    assert_eq!(
        circle("pub use b::B;", "use super::c::C;", "use super::B;"),
        ["a::b", "a::c"]
    );
    assert!(circle("pub use b::B;", "use super::f;", "use super::B;").is_empty());
}
