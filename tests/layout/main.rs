//! The layout of the source that ARCHITECTURE.md promises.

mod imports;
mod public_api;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

/// The crates that decide, mine and audit sets.
const ANALYSES: [&str; 9] = [
    "model", "generate", "simulate", "bounds", "search", "exact", "decide", "mine", "audit",
];
const MOST_FILES_OF_A_FOLDER: usize = 20;

fn entries(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect()
}

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let (folders, mut files): (Vec<_>, Vec<_>) =
        entries(folder).into_iter().partition(|path| path.is_dir());
    files.retain(|path| path.extension().is_some_and(|ending| ending == "rs"));
    files.extend(folders.iter().flat_map(|folder| rust_files(folder)));
    files
}

fn crates() -> Vec<PathBuf> {
    let folders = entries(Path::new("src")).into_iter();
    folders
        .filter(|folder| folder.join("Cargo.toml").exists())
        .collect()
}

/// All that a crate needs to be built and tested, directly or not.
fn dependencies(name: &str) -> BTreeSet<String> {
    let lock: toml::Table = fs::read_to_string("Cargo.lock").unwrap().parse().unwrap();
    let (mut found, mut open) = (BTreeSet::new(), vec![name]);
    while let Some(name) = open.pop() {
        let packages = lock["package"].as_array().unwrap().iter();
        let own = packages.filter(|package| package["name"].as_str() == Some(name));
        let listed = own.filter_map(|package| package.get("dependencies")?.as_array());
        let names = listed
            .flatten()
            .filter_map(|entry| entry.as_str()?.split(' ').next());
        open.extend(names.filter(|&name| found.insert(name.to_owned())));
    }
    found
}

#[test]
fn the_analyses_need_no_library_for_files_or_figures() {
    for heavy in [
        "polars",
        "parquet",
        "calamine",
        "svg2pdf",
        "clap",
        "ganglab-plugins",
    ] {
        assert!(dependencies("ganglab").contains(heavy));
        for name in ANALYSES {
            assert!(
                !dependencies(&format!("ganglab-{name}")).contains(heavy),
                "{name} needs {heavy}"
            );
        }
    }
}

#[test]
fn the_analyses_start_no_process_and_open_no_file() {
    for name in ANALYSES {
        let files = rust_files(&Path::new("src").join(name));
        for file in files.iter().filter(|file| !file.ends_with("tests.rs")) {
            let source = fs::read_to_string(file).unwrap();
            assert!(
                !source.contains("std::process") && !source.contains("std::fs"),
                "{file:?}"
            );
            assert!(
                name == "audit" || !source.contains("::now()"),
                "{file:?} reads the clock"
            );
        }
    }
}

#[test]
fn no_files_use_each_other_in_a_circle() {
    let mut circles = Vec::new();
    for folder in crates() {
        let module = |file: PathBuf| {
            let path = file.strip_prefix(&folder).unwrap().with_extension("");
            let mut names =
                Vec::from_iter(path.iter().map(|name| name.to_str().unwrap().to_owned()));
            names.pop_if(|name| name == "mod" || name == "lib");
            (names, fs::read_to_string(file).unwrap())
        };
        let found = imports::in_a_circle(&rust_files(&folder).into_iter().map(module).collect());
        circles.extend((!found.is_empty()).then_some((folder, found)));
    }
    assert!(circles.is_empty(), "{circles:?}");
}

#[test]
fn no_folder_has_many_files() {
    let files = ["src", "tests", "benches"]
        .map(|folder| rust_files(Path::new(folder)))
        .concat();
    for file in &files {
        let beside = files.iter().filter(|other| other.parent() == file.parent());
        assert!(
            beside.count() <= MOST_FILES_OF_A_FOLDER,
            "{:?}",
            file.parent()
        );
    }
}

/// The tests run in the release profile, which would skip it.
#[test]
fn no_assertion_is_for_debug_builds_alone() {
    for file in rust_files(Path::new("src")) {
        assert!(
            !fs::read_to_string(&file).unwrap().contains("debug_assert"),
            "{file:?}"
        );
    }
}

#[test]
fn the_page_on_the_architecture_has_every_crate() {
    let page = fs::read_to_string("ARCHITECTURE.md").unwrap();
    for folder in crates() {
        let name = folder.file_name().unwrap().to_str().unwrap();
        assert!(page.contains(&format!("| `{name}` |")), "{name}");
    }
}
