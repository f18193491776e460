//! The `ganglab` command.

fn main() -> std::process::ExitCode {
    ganglab::main_with(Vec::new())
}
