//! Finds a program on `PATH`, as the user's shell would.

use std::path::PathBuf;

/// Where Windows keeps a `python` and a `python3` that only open its store, unless Python was
/// installed from there.
const STORE_ALIASES: &str = "WindowsApps";

/// On Windows `python3` stands for any Python, since few installations have that name.
pub(crate) fn program(name: &str) -> Option<PathBuf> {
    let is_any_python = cfg!(windows) && matches!(name, "python3" | "python");
    let others = if is_any_python {
        &["python", "py"][..]
    } else {
        &[]
    };
    let names = [name].into_iter().chain(others.iter().copied());
    preferred(names.flat_map(which::which_all).flatten())
}

pub(crate) fn python() -> Option<PathBuf> {
    program("python3").or_else(|| program("python"))
}

/// The first that is no alias of the store, or else the first.
fn preferred(programs: impl Iterator<Item = PathBuf>) -> Option<PathBuf> {
    programs.min_by_key(|path| {
        path.parent()
            .is_some_and(|folder| folder.ends_with(STORE_ALIASES))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_real_python_comes_before_the_alias_of_the_store() {
        let found = [
            "WindowsApps/python3.exe",
            "Python312/python.exe",
            "Windows/py.exe",
        ]
        .map(PathBuf::from);
        assert_eq!(preferred(found.iter().cloned()).as_ref(), Some(&found[1]));
        assert_eq!(
            preferred(found[..1].iter().cloned()).as_ref(),
            Some(&found[0])
        );
    }
}
