//! Inputs that invite a false or a misleading answer. The files are in `tests/cases/faults`.

mod default_tests;
mod nptest;
mod reports;
mod sentences;
mod tables;
mod workbooks;

use crate::support::{rows, Output, Sandbox};

/// A sandbox with the file that the arguments start with.
fn sandbox(arguments: &str) -> Sandbox {
    Sandbox::with_case("faults", arguments.split(' ').next().unwrap())
}

fn check(arguments: &str) -> Output {
    sandbox(arguments).ok(&format!("check {arguments}"))
}

/// The first verdict, and the warnings.
fn verdict(arguments: &str) -> (String, String) {
    let output = check(&format!("{arguments} --format csv"));
    (rows(&output.out)[0]["verdict"].clone(), output.err)
}

fn refuses(arguments: &str, words: &str) {
    sandbox(arguments).refuses(&format!("check {arguments}"), words);
}
