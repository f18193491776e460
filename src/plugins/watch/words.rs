//! What the words of a command say about its files.

use std::path::Path;

/// A file with one of these endings is code. If it changes during a run, that is never the
/// command's own doing.
const CODE: [&str; 16] = [
    "py", "pyz", "sh", "jar", "js", "mjs", "ts", "jl", "r", "m", "pl", "rb", "lua", "awk", "wasm",
    "dll",
];
/// Programs that only run the user's code, and that may differ from node to node. Any other program
/// is the test.
const INTERPRETERS: [&str; 32] = [
    "python", "py", "pypy", "uv", "conda", "sh", "bash", "dash", "zsh", "ksh", "env", "nice",
    "timeout", "stdbuf", "perl", "ruby", "node", "nodejs", "deno", "bun", "java", "dotnet",
    "julia", "rscript", "octave", "matlab", "lua", "luajit", "php", "awk", "gawk", "wasmtime",
];
/// What may stand between a path and the rest of a word, as in `--table=a.csv,b.csv` or a line for
/// a shell.
const SEPARATORS: &str = " \t\n=,:;@'\"<>|&()";

pub(super) fn is_code(word: &str) -> bool {
    Path::new(word)
        .extension()
        .is_some_and(|ending| CODE.iter().any(|code| ending.eq_ignore_ascii_case(code)))
}

/// The interpreter that a word names, without its folder and version.
pub(super) fn interpreter(word: &str) -> Option<&'static str> {
    let name = Path::new(word).file_name()?.to_str()?.to_lowercase();
    let name = name
        .trim_end_matches(".exe")
        .trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
    INTERPRETERS.into_iter().find(|known| *known == name)
}

pub(super) fn is_python(word: &str) -> bool {
    matches!(interpreter(word), Some("python" | "py" | "pypy"))
}

/// The parts of a word, in order.
pub(super) fn pieces(word: &str) -> impl Iterator<Item = &str> {
    word.split(|c| SEPARATORS.contains(c))
        .filter(|piece| !piece.is_empty())
}

/// Each text in the arguments that could be the path of a file of the test's, once.
pub(super) fn possible_paths(arguments: &[String]) -> Vec<&str> {
    let mut paths: Vec<&str> = Vec::new();
    for word in arguments {
        paths.push(word);
        paths.extend(word.split_once('=').map(|(_, value)| value));
        // As in `-fFILE`.
        paths.extend(word.strip_prefix('-').and_then(|rest| rest.get(1..)));
        paths.extend(pieces(word));
    }
    // /dev/stdin and its like lead to a different file in each process.
    paths.retain(|path| {
        !["/dev/std", "/dev/fd/", "/proc/"]
            .iter()
            .any(|start| path.starts_with(start))
    });
    paths.retain(|path| !path.is_empty() && !is_installed_interpreter(path));
    paths.sort_unstable();
    paths.dedup();
    paths
}

fn is_installed_interpreter(path: &str) -> bool {
    interpreter(path).is_some()
        && Path::new(path)
            .parent()
            .is_some_and(|folder| folder.ends_with("bin") || folder.ends_with("Scripts"))
}
