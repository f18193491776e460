//! Finds a program as the user's shell would. The platform is a value, so that any one can test the
//! rules of all.

use std::path::{Path, PathBuf};

/// What Windows starts without being told the ending.
const WINDOWS_ENDINGS: [&str; 4] = ["exe", "com", "bat", "cmd"];
/// Where Windows keeps a `python` and a `python3` that only open its store, unless Python was
/// installed from there.
const STORE_ALIASES: &str = "WindowsApps";

pub(crate) struct Lookup {
    is_windows: bool,
    /// Those of `PATH`.
    folders: Vec<PathBuf>,
}

impl Lookup {
    pub fn here() -> Self {
        let folders =
            std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).collect();
        Self {
            is_windows: cfg!(windows),
            folders,
        }
    }

    /// The file that a path stands for, which on Windows may lack its ending.
    pub fn file(&self, path: &Path) -> Option<PathBuf> {
        let has_ending = |ending: &&str| {
            path.extension()
                .is_some_and(|own| own.eq_ignore_ascii_case(ending))
        };
        let candidates = if self.is_windows && !WINDOWS_ENDINGS.iter().any(has_ending) {
            WINDOWS_ENDINGS
                .iter()
                .map(|ending| path.with_added_extension(ending))
                .collect()
        } else {
            vec![path.to_owned()]
        };
        // An alias of the store is a link that cannot be followed.
        let is_alias = |path: &Path| {
            self.is_windows && path.symlink_metadata().is_ok_and(|status| !status.is_dir())
        };
        candidates
            .into_iter()
            .find(|path| path.is_file() || is_alias(path))
    }

    /// A program on `PATH`. On Windows `python3` stands for any Python, since few installations
    /// have that name.
    pub fn program(&self, name: &str) -> Option<PathBuf> {
        match name {
            "python3" | "python" if self.is_windows => self.first_of(&[name, "python", "py"]),
            _ => self.first_of(&[name]),
        }
    }

    pub fn python(&self) -> Option<PathBuf> {
        self.program("python3").or_else(|| self.program("python"))
    }

    /// The aliases of the store come after every name in every other folder.
    fn first_of(&self, names: &[&str]) -> Option<PathBuf> {
        let (aliases, others): (Vec<&PathBuf>, Vec<&PathBuf>) = self
            .folders
            .iter()
            .partition(|folder| self.is_windows && folder.ends_with(STORE_ALIASES));
        let among = |folders: &[&PathBuf]| {
            names.iter().find_map(|name| {
                folders
                    .iter()
                    .find_map(|folder| self.file(&folder.join(name)))
            })
        };
        among(&others).or_else(|| among(&aliases))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What is found for a name if `PATH` has the folders of these files, in order.
    fn found(is_windows: bool, files: &[&str], name: &str) -> Option<PathBuf> {
        let root = tempfile::tempdir().unwrap();
        let mut folders = Vec::new();
        for file in files.iter().map(|file| root.path().join(file)) {
            folders.push(file.parent().unwrap().to_owned());
            std::fs::create_dir_all(file.parent().unwrap()).unwrap();
            std::fs::write(file, "").unwrap();
        }
        let program = Lookup {
            is_windows,
            folders,
        }
        .program(name)?;
        Some(program.strip_prefix(root.path()).unwrap().to_owned())
    }

    #[test]
    fn on_windows_a_real_python_comes_before_the_stub_of_the_store() {
        let stubs = ["WindowsApps/python3.exe", "WindowsApps/python.exe"];
        for real in ["Python312/python.exe", "Windows/py.exe"] {
            assert_eq!(
                found(true, &[stubs[0], stubs[1], real], "python3"),
                Some(real.into())
            );
        }
        assert_eq!(found(true, &stubs, "python3"), Some(stubs[0].into()));
    }

    #[test]
    fn only_windows_adds_an_ending_and_never_a_second_one() {
        assert_eq!(
            found(true, &["a/tool", "b/tool.cmd"], "tool"),
            Some("b/tool.cmd".into())
        );
        assert_eq!(
            found(true, &["a/tool.exe"], "tool.exe"),
            Some("a/tool.exe".into())
        );
        assert_eq!(
            found(true, &["a/python3.12.exe"], "python3.12"),
            Some("a/python3.12.exe".into())
        );
        assert_eq!(
            found(false, &["a/tool.exe", "b/tool"], "tool"),
            Some("b/tool".into())
        );
        assert_eq!(found(false, &["a/python"], "python3"), None);
    }
}
