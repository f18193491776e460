//! The layout of the source that docs/library.md promises.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

fn sources(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let files = entries.flat_map(|path| {
        if path.is_dir() {
            sources(&path)
        } else {
            vec![path]
        }
    });
    files
        .filter(|path| {
            path.extension().is_some_and(|ending| ending == "rs") && !path.ends_with("tests.rs")
        })
        .collect()
}

/// The words that follow `prefix` in a file, outside its tests.
fn named_after(path: &Path, prefix: &str) -> Vec<String> {
    let text = std::fs::read_to_string(path).unwrap();
    let code = text.split("#[cfg(test)]").next().unwrap();
    let word = |rest: &str| {
        rest.chars()
            .take_while(|c| c.is_alphanumeric() || *c == '_')
            .collect()
    };
    code.split(prefix).skip(1).map(word).collect()
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let imports = |file: PathBuf| {
        let own = if file.ends_with("mod.rs") {
            file.parent().unwrap().to_owned()
        } else {
            file.with_extension("")
        };
        let siblings = named_after(&file, "super::")
            .into_iter()
            .map(|name| own.with_file_name(name));
        (own.clone(), siblings.collect::<BTreeSet<_>>())
    };
    let mut left: BTreeMap<PathBuf, BTreeSet<PathBuf>> =
        sources(Path::new("src")).into_iter().map(imports).collect();
    while let Some(leaf) = left
        .keys()
        .find(|file| left[*file].iter().all(|used| !left.contains_key(used)))
        .cloned()
    {
        left.remove(&leaf);
    }
    assert!(
        left.is_empty(),
        "these are in a circle, or use a file that is: {:#?}",
        left.keys()
    );
}
