//! The public API is just what `public_api.txt` lists, so that nothing joins it by accident.
//!
//! A type that the root package re-exports brings along each of its `pub` fields and methods.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use syn::{ImplItem, Item, TraitItem, Type, Visibility};

use crate::imports::leaves;
use crate::rust_files;

fn items(file: &Path) -> Vec<Item> {
    syn::parse_file(&fs::read_to_string(file).unwrap())
        .unwrap()
        .items
}

fn is_public(visibility: &Visibility) -> bool {
    matches!(visibility, Visibility::Public(_))
}

/// The public fields, variants and methods that an item gives to the type or trait of this name.
fn members(item: &Item, name: &str) -> Vec<String> {
    let is_named = |own: &Type| matches!(own, Type::Path(own) if own.path.is_ident(name));
    match item {
        Item::Struct(own) if own.ident == name && is_public(&own.vis) => {
            let fields = own.fields.iter().filter(|field| is_public(&field.vis));
            let name = |field: &syn::Field| {
                field
                    .ident
                    .as_ref()
                    .map_or("0".into(), syn::Ident::to_string)
            };
            fields.map(name).collect()
        }
        Item::Enum(own) if own.ident == name && is_public(&own.vis) => own
            .variants
            .iter()
            .map(|variant| variant.ident.to_string())
            .collect(),
        Item::Trait(own) if own.ident == name => {
            let method = |item: &TraitItem| match item {
                TraitItem::Fn(method) => Some(method.sig.ident.to_string()),
                _ => None,
            };
            own.items.iter().filter_map(method).collect()
        }
        Item::Impl(block) if is_named(&block.self_ty) => {
            let member = |item: &ImplItem| match item {
                ImplItem::Fn(own) if is_public(&own.vis) => Some(own.sig.ident.to_string()),
                ImplItem::Const(own) if is_public(&own.vis) => Some(own.ident.to_string()),
                _ => None,
            };
            block.items.iter().filter_map(member).collect()
        }
        _ => Vec::new(),
    }
}

#[test]
fn the_public_api_is_the_listed_one() {
    let mut found = BTreeSet::new();
    for item in items(Path::new("src/lib.rs")) {
        let Item::Use(reexport) = item else { continue };
        let paths = leaves(&reexport.tree, &[]);
        let folder = paths[0][0].replace("ganglab_", "src/");
        let files = rust_files(Path::new(&folder));
        let items = Vec::from_iter(files.iter().flat_map(|file| items(file)));
        for name in paths.iter().filter_map(|path| path.last()) {
            let members = items.iter().flat_map(|item| members(item, name));
            found.extend(members.map(|member| format!("{name}::{member}")));
            found.insert(name.clone());
        }
    }
    let listed = include_str!("public_api.txt")
        .lines()
        .map(str::to_owned)
        .collect();
    let differences = Vec::from_iter(found.symmetric_difference(&listed));
    assert!(differences.is_empty(), "{differences:?}");
}
