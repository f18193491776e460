//! Runs the binary in a folder of its own.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::process::Command;

pub type Row = HashMap<String, String>;

/// A small campaign with every kind of output.
pub const CAMPAIGN: &str = r#"
seed = 5
sets = 90
tests = ["gang/dm", "idling/dm", "limited/dm", "rta/dm"]
[generate]
processors = 3
tasks = [4, 5]
load = [0.5, 0.7]
widths = { kind = "uniform", min = 1, max = "m" }
periods = { kind = "list", values = [12, 24, 48] }
[mine]
tests = ["gang/dm"]
scenarios = 60
keep = 1
[response]
tests = ["idling/dm", "reclaiming/dm"]
jobs = 60
"#;
const TABLES: [&str; 6] = [
    "curves.csv",
    "violations.csv",
    "weighted.csv",
    "pairs.csv",
    "steps.csv",
    "responses.csv",
];

pub struct Sandbox(tempfile::TempDir);

pub struct Output {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

/// A file of the repository.
pub fn project(path: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

pub fn rows(csv: &str) -> Vec<Row> {
    let mut reader = csv::Reader::from_reader(csv.as_bytes());
    let header = reader.headers().unwrap().clone();
    reader
        .records()
        .map(|record| {
            header
                .iter()
                .zip(&record.unwrap())
                .map(|(key, cell)| (key.into(), cell.into()))
                .collect()
        })
        .collect()
}

pub fn objects(lines: &str) -> Vec<serde_json::Value> {
    lines
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

pub fn total(rows: &[Row], column: &str, wanted: impl Fn(&Row) -> bool) -> u64 {
    rows.iter()
        .filter(|row| wanted(row))
        .map(|row| row[column].parse::<u64>().unwrap())
        .sum()
}

impl Sandbox {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        files
            .iter()
            .for_each(|(name, content)| sandbox.write(name, content));
        sandbox
    }

    /// A sandbox with one file of a folder of `tests/cases`.
    pub fn with_case(folder: &str, file: &str) -> Self {
        let cases = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
        let sandbox = Self::with(&[]);
        sandbox.write(file, std::fs::read(cases.join(folder).join(file)).unwrap());
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The files of a folder that end in `ending`, sorted, with the folder in front.
    pub fn list(&self, folder: &str, ending: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(folder)).into_iter().flatten();
        let mut names: Vec<String> = entries
            .map(|entry| format!("{folder}/{}", entry.unwrap().file_name().to_str().unwrap()))
            .collect();
        names.retain(|name| name.ends_with(ending));
        names.sort();
        names
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ganglab"));
        command
            .args(arguments.split_whitespace())
            .current_dir(self.0.path());
        command
    }

    pub fn run(&self, arguments: &str) -> Output {
        self.command(arguments).output().unwrap().into()
    }

    pub fn ok(&self, arguments: &str) -> Output {
        let output = self.run(arguments);
        assert_eq!(output.code, Some(0), "{arguments}: {}", output.err);
        output
    }

    /// Asserts the exit status of bad input, and a message with these words.
    pub fn refuses(&self, arguments: &str, words: &str) {
        let output = self.run(arguments);
        assert!(
            output.code == Some(2) && output.err.contains(words),
            "{arguments}: {:?}, {}",
            output.code,
            output.err
        );
    }

    /// Asserts that two result folders have the same tables and counterexamples, byte for byte.
    pub fn assert_same_results(&self, first: &str, second: &str) {
        for table in TABLES {
            assert_eq!(
                self.read(&format!("{first}/{table}")),
                self.read(&format!("{second}/{table}")),
                "{table}"
            );
        }
        let examples = |folder| {
            self.list(&format!("{folder}/counterexamples"), ".csv")
                .iter()
                .map(|name| self.read(name))
                .collect::<Vec<_>>()
        };
        assert_eq!(examples(first), examples(second));
        assert!(!self.path(&format!("{second}/PARTIAL.txt")).exists());
    }
}

impl From<std::process::Output> for Output {
    fn from(output: std::process::Output) -> Self {
        Self {
            code: output.status.code(),
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

/// Checks the `count` verdicts of a file of cases, in CSV and in JSON.
pub fn assert_every_case(name: &str, count: usize) {
    let sandbox = Sandbox::with(&[("t.csv", &project(&format!("tests/cases/{name}.csv")))]);
    let expected = rows(&project(&format!("tests/cases/{name}.expected.csv")));
    assert_eq!(expected.len(), count);
    let tests = Vec::from_iter(BTreeSet::from_iter(
        expected.iter().map(|row| row["test"].as_str()),
    ))
    .join(",");
    let table = rows(
        &sandbox
            .ok(&format!("check t.csv --test {tests} --format csv"))
            .out,
    );
    let explained = objects(
        &sandbox
            .ok(&format!("check t.csv --test {tests} --format json"))
            .out,
    );
    let mut found = HashMap::new();
    for (row, object) in table.iter().zip(&explained) {
        assert_eq!(object["verdict"], row["verdict"]);
        found.insert((&row["set"], &row["test"]), &row["verdict"]);
    }
    for row in &expected {
        assert_eq!(
            found[&(&row["set"], &row["test"])],
            &row["verdict"],
            "{row:?}"
        );
    }
}
