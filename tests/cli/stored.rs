//! Result folders of released format versions. Never regenerate them: they stand for users' data.

use std::path::Path;

use crate::support::{project, rows, Sandbox};

const VERSION_1: &str = "tests/stored/version-1";

fn copy_of_version_1() -> Sandbox {
    let sandbox = Sandbox::with(&[("old/campaign.toml", &project(&format!("{VERSION_1}/campaign.toml")))]);
    for entry in std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(VERSION_1).join("sets"))
        .unwrap()
        .map(Result::unwrap)
    {
        sandbox
            .write(&format!("old/sets/{}", entry.file_name().to_str().unwrap()), std::fs::read(entry.path()).unwrap());
    }
    sandbox
}

/// Later releases may add columns, so only those of the stored tables are compared.
fn assert_has_the_stored_tables(sandbox: &Sandbox, folder: &str) {
    for table in ["curves.csv", "violations.csv", "responses.csv"] {
        let (stored, written) =
            (rows(&project(&format!("{VERSION_1}/{table}"))), rows(&sandbox.read(&format!("{folder}/{table}"))));
        assert!(!stored.is_empty() && stored.len() == written.len());
        assert!(
            stored.iter().zip(&written).all(|(old, new)| old.iter().all(|(column, cell)| new[column] == *cell)),
            "{table}"
        );
    }
}

#[test]
fn a_folder_of_version_1_opens_whole_and_reports_the_same() {
    let sandbox = copy_of_version_1();
    sandbox.ok("report old");
    assert_has_the_stored_tables(&sandbox, "old");
    assert!(!sandbox.list("old/counterexamples", ".csv").is_empty());
    assert!(sandbox.ok("run old/campaign.toml --out old").err.contains(", 0 to compute"));
}

#[test]
fn the_config_of_version_1_still_gives_the_same_results() {
    let sandbox = copy_of_version_1();
    sandbox.ok("run old/campaign.toml --out new");
    assert_has_the_stored_tables(&sandbox, "new");
}
