//! Asks Python which of the user's own modules a test may import.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;

use ganglab_model::error::{Error, Result};

use super::words;
use crate::process::definition::{Definition, Launch};
use crate::process::worker::Worker;

const SCRIPT: &str = include_str!("imports.py");
/// The most bytes of a `#!` line that Linux reads.
const SHEBANG: u64 = 256;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Module {
    pub label: String,
    pub path: PathBuf,
}

/// The modules, with the test's own files among them. This loads the file of a Python test, but
/// starts no command.
pub(super) fn modules(definition: &Definition) -> Result<Vec<Module>> {
    match &definition.launch {
        Launch::Python {
            file,
            function,
            interpreter,
        } => {
            let mut script =
                definition.script(&definition.interpreter(interpreter.as_ref())?, SCRIPT);
            script
                .arg("function")
                .arg(definition.folder.join(file))
                .arg(function);
            ask(script, definition)
                .map_err(|cause| Error::Input(format!("cannot load {file}: {cause}")))
        }
        Launch::Command(words) => of_command(definition, words),
    }
}

fn of_command(definition: &Definition, words: &[String]) -> Result<Vec<Module>> {
    let program = definition.locate(&words[0])?;
    let mut arguments = vec![program.to_string_lossy().into_owned()];
    arguments.extend_from_slice(&words[1..]);
    arguments.extend(
        words[1..]
            .iter()
            .flat_map(|word| words::pieces(word))
            .map(str::to_owned),
    );
    if !arguments
        .iter()
        .any(|word| words::is_python(word) || is_python_script(&definition.folder.join(word)))
    {
        return Ok(Vec::new());
    }
    // The command's own Python knows its paths best, but may be too old for the script.
    let own = words::is_python(&words[0]).then_some(program);
    let found = own
        .into_iter()
        .chain(definition.interpreter(None))
        .find_map(|interpreter| {
            let mut script = definition.script(&interpreter, SCRIPT);
            script.arg("command").args(&arguments);
            ask(script, definition).ok()
        });
    // A command needs no Python 3 on the machine.
    Ok(found.unwrap_or_default())
}

fn is_python_script(path: &Path) -> bool {
    if !path.is_file() {
        return false;
    }
    let mut start = Vec::new();
    let _ = std::fs::File::open(path).and_then(|file| file.take(SHEBANG).read_to_end(&mut start));
    let start = String::from_utf8_lossy(&start);
    let has_shebang = start
        .lines()
        .next()
        .is_some_and(|line| line.starts_with("#!") && line.contains("python"));
    has_shebang || path.extension().is_some_and(|ending| ending == "py")
}

fn ask(script: Command, definition: &Definition) -> std::result::Result<Vec<Module>, String> {
    let program = script.get_program().to_string_lossy().into_owned();
    let mut worker =
        Worker::start(script).map_err(|error| format!("cannot start {program}: {error}"))?;
    worker.close_input();
    loop {
        let line = worker
            .answer(definition.loading_time())?
            .ok_or("it did not finish loading in time")?;
        if let Some(list) = line.strip_prefix("modules ") {
            return parse(list).ok_or_else(|| "the list of its modules cannot be read".into());
        }
    }
}

fn parse(list: &str) -> Option<Vec<Module>> {
    let entries: Vec<serde_json::Value> = serde_json::from_str(list).ok()?;
    let module = |entry: &serde_json::Value| {
        Some(Module {
            label: entry["label"].as_str()?.to_owned(),
            path: entry["path"].as_str()?.into(),
        })
    };
    let mut modules: Vec<Module> = entries.iter().map(module).collect::<Option<_>>()?;
    modules.sort();
    modules.dedup();
    Some(modules)
}
