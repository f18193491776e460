//! A stored verdict of a user's test is computed again when the test has changed, and only then.
#![cfg(target_os = "linux")]

use super::support::{campaign, cases, command_campaign, stored, write_script};
use crate::support::{Output, Sandbox};

const RUN: &str = "run c.toml --out out --threads 2";
const ANSWERS_FROM_LIMITS: &str = "import sys, limits\nfor line in sys.stdin:\n    \
                                   print('schedulable' if limits.LIMIT else 'unknown', \
                                   flush=True)\n";

fn assert_kept(output: &Output) {
    assert!(
        output.err.contains(", 0 to compute") && !output.err.contains("has changed"),
        "{}",
        output.err
    );
}

/// Asserts that the test accepts every set until `file` gets this content, and none after that.
fn assert_follows(sandbox: &Sandbox, test: &str, file: &str, content: &str) {
    let case = sandbox.read("c.toml");
    sandbox.ok(RUN);
    assert_eq!(stored(sandbox, test), ["schedulable"; 4], "{case}");
    sandbox.write("unrelated.py", "A = 1");
    assert_kept(&sandbox.ok(RUN));
    sandbox.write(file, content);
    sandbox.write("c.toml", case.replace("sets = 4", "sets = 6"));
    assert!(
        sandbox
            .ok(RUN)
            .err
            .contains(&format!("`{test}` has changed")),
        "{file}: {case}"
    );
    assert_eq!(stored(sandbox, test), ["unknown"; 6], "{file}: {case}");
}

#[test]
fn the_case_of_a_changed_module_is_computed_again() {
    let sandbox = cases();
    sandbox.write("c.toml", campaign(r#""mine.py:light""#, 4));
    assert_follows(&sandbox, "light", "limits.py", "LIMIT = 0.1\n");
}

#[test]
fn any_local_module_that_a_function_imports_is_watched() {
    for (file, top, body, module) in [
        ("t.py", "from middle import value", "", "leaf.py"),
        ("t.py", "", "from middle import value", "leaf.py"),
        ("t.py", "", "from pkg.front import value", "pkg/leaf.py"),
        ("pkg/t.py", "", "from .front import value", "pkg/leaf.py"),
        ("t.py", "", "from loose.leaf import value", "loose/leaf.py"),
        (
            "t.py",
            "import importlib",
            "value = importlib.import_module('le' + 'af').value",
            "leaf.py",
        ),
        (
            "t.py",
            "import importlib",
            "value = importlib.import_module(f'loose.{\"leaf\"}').value",
            "loose/leaf.py",
        ),
        (
            "t.py",
            "import sys; sys.path.insert(0, 'li' + 'b')",
            "from far import value",
            "lib/far.py",
        ),
        (
            "t.py",
            "import sys",
            "sys.path.insert(0, 'lib'); from far import value",
            "lib/far.py",
        ),
    ] {
        let sandbox = Sandbox::with(&[
            ("c.toml", &campaign(&format!("\"{file}:f\""), 4)),
            (
                file,
                &format!("{top}\ndef f(tasks, m):\n    {body}\n    return value == 1\n"),
            ),
            ("unrelated.py", "A = 1"),
            ("middle.py", "from leaf import value"),
            ("pkg/__init__.py", ""),
            ("pkg/front.py", "from . import leaf\nvalue = leaf.value"),
            (module, "value = 1"),
        ]);
        assert_follows(&sandbox, "f", module, "value = 2");
    }
}

#[test]
fn any_argument_that_names_a_file_is_watched() {
    let sandbox = cases();
    sandbox.write("c.toml", command_campaign(r#""sh", "always""#, 4));
    assert_follows(
        &sandbox,
        "own",
        "always",
        "while read -r line; do echo unknown; done\n",
    );
    for words in [
        r#""./own", "answer""#,
        r#""./own", "--from=answer""#,
        r#""sh", "-c", "./own answer""#,
    ] {
        let sandbox = Sandbox::with(&[
            ("c.toml", &command_campaign(words, 4)),
            ("answer", "schedulable\n"),
        ]);
        write_script(
            &sandbox,
            "own",
            "while read -r line; do cat \"${1#--from=}\"; done",
        );
        assert_follows(&sandbox, "own", "answer", "unknown\n");
    }
}

#[test]
fn the_modules_of_a_command_in_python_are_watched() {
    for words in [
        r#""python3", "-u", "own.py""#,
        r#""python3", "-m", "own""#,
        r#""sh", "-c", "python3 own.py""#,
    ] {
        let sandbox = cases();
        sandbox.write("own.py", ANSWERS_FROM_LIMITS);
        sandbox.write("c.toml", command_campaign(words, 4));
        assert_follows(&sandbox, "own", "limits.py", "LIMIT = 0.0\n");
    }
}

#[test]
fn a_file_that_the_command_writes_is_no_change() {
    let appending = "while read -r line; do echo \"$line\" >> log; echo schedulable; done";
    let replacing = "while read -r line; do echo schedulable; done; echo $$ > log";
    for (script, exists) in [
        (appending, false),
        (appending, true),
        (replacing, false),
        (replacing, true),
    ] {
        let sandbox = Sandbox::with(&[("c.toml", &command_campaign(r#""./own", "--log=log""#, 4))]);
        write_script(&sandbox, "own", script);
        if exists {
            sandbox.write("log", "from another day\n");
        }
        sandbox.ok("run c.toml --out first --shard 0/2");
        sandbox.ok("run c.toml --out second --shard 1/2");
        sandbox.ok("report first second --out out");
        assert_kept(&sandbox.ok(RUN));
        std::fs::remove_file(sandbox.path("log")).unwrap();
        assert_kept(&sandbox.ok(RUN));
    }
}

#[test]
fn an_edit_during_a_run_is_not_taken_for_an_output() {
    let sandbox = Sandbox::with(&[
        ("c.toml", &command_campaign(r#""./own", "answer""#, 4)),
        ("answer", "unknown\n"),
    ]);
    // It makes the edit once, as a user would.
    let edit = "[ -e edited ] || { : > edited; echo schedulable > answer; }";
    write_script(
        &sandbox,
        "own",
        &format!("while read -r line; do cat answer; {edit}; done"),
    );
    let output = sandbox.run("run c.toml --out out --threads 1");
    assert!(
        output.code == Some(1) && output.err.contains("answer has changed during this run"),
        "{}",
        output.err
    );
    assert!(stored(&sandbox, "own").is_empty());
    assert_follows(&sandbox, "own", "answer", "unknown\n");
}

#[test]
fn shards_agree_whatever_their_interpreter_and_folder() {
    let sandbox = Sandbox::with(&[]);
    let path = std::env::var("PATH").unwrap();
    let command = "[custom.own]\ncommand = [\"python3\", \"own.py\"]\n";
    for node in 0..2 {
        write_script(
            &sandbox,
            &format!("{node}/bin/python3"),
            &format!("# {node}\nPATH='{path}' exec python3 \"$@\""),
        );
        sandbox.write(
            &format!("{node}/c.toml"),
            campaign(r#""own", "mine.py:light""#, 4) + command,
        );
        sandbox.write(&format!("{node}/own.py"), ANSWERS_FROM_LIMITS);
        for file in ["mine.py", "limits.py"] {
            sandbox.write(&format!("{node}/{file}"), cases().read(file));
        }
        let mut run = sandbox.command(&format!("run {node}/c.toml --out out --shard {node}/2"));
        run.env(
            "PATH",
            format!("{}:{path}", sandbox.path(&format!("{node}/bin")).display()),
        );
        let output = Output::from(run.output().unwrap());
        assert!(
            output.code == Some(0) && !output.err.contains("has changed"),
            "{}",
            output.err
        );
    }
    assert_eq!(stored(&sandbox, "own"), ["schedulable"; 4]);
    assert_eq!(stored(&sandbox, "light"), ["schedulable"; 4]);
}

#[test]
fn an_earlier_fingerprint_stands_where_it_covered_everything() {
    let sandbox = Sandbox::with(&[]);
    let mut folders = vec![String::new()];
    let source = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/own-tests");
    while let Some(folder) = folders.pop() {
        for entry in std::fs::read_dir(source.join(&folder))
            .unwrap()
            .map(Result::unwrap)
        {
            let name = format!("{folder}{}", entry.file_name().to_str().unwrap());
            if entry.path().is_dir() {
                folders.push(name + "/");
            } else {
                sandbox.write(&name, std::fs::read(entry.path()).unwrap());
            }
        }
    }
    write_script(&sandbox, "bin/sh", "exec /bin/sh \"$@\"");
    assert_eq!(stored(&sandbox, "imports"), ["schedulable"; 4]);
    let output = sandbox.ok(RUN);
    assert!(
        output.err.contains("`imports` has changed"),
        "{}",
        output.err
    );
    assert_eq!(
        output.err.matches("has changed").count(),
        1,
        "{}",
        output.err
    );
    assert_kept(&sandbox.ok(RUN));
}
