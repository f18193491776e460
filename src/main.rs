//! The `ganglab` command.

/// With the allocator of the system, a quarter of a quick `check` goes into getting memory. That
/// has been measured only on Linux.
#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    ganglab::main_with(Vec::new())
}
