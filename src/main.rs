//! The `ganglab` command.

/// With the allocator of the system, a quarter of a quick `check` goes into getting memory.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    ganglab::main_with(Vec::new())
}
