//! Writes that either happen whole or not at all, and reads of files that are written so.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;

use crate::disk::close;

/// How the name of a file begins while it is being written.
pub const TEMPORARY_PREFIX: &str = ".writing-";

/// Puts `bytes` at `path`, making its folder if need be. If `durable`, they reach the disk before
/// they take the name, so that not even a power cut leaves half a file.
pub fn write_atomically(path: &Path, bytes: &[u8], durable: bool) -> Result<()> {
    write_atomically_with(path, durable, |file| {
        file.write_all(bytes)
            .map_err(|error| Error::io("write", path, error))
    })
}

/// The same for content that is too large to hold.
pub fn write_atomically_with(
    path: &Path,
    durable: bool,
    fill: impl FnOnce(&mut std::fs::File) -> Result<()>,
) -> Result<()> {
    let failed = |error: std::io::Error| Error::io("write", path, error);
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder).map_err(failed)?;
    // `File::create_new` follows the umask, so that colleagues can read a shared folder.
    let mut file = tempfile::Builder::new()
        .prefix(TEMPORARY_PREFIX)
        .make_in(folder, |path| std::fs::File::create_new(path))
        .map_err(failed)?;
    fill(file.as_file_mut())?;
    if durable {
        file.as_file().sync_data().map_err(failed)?;
    }
    // If anything fails, dropping the temporary path removes the file.
    let (file, mut temporary) = file.into_parts();
    close(file).map_err(failed)?;
    // Unlike `TempPath::persist`, this can replace a file that another run of ganglab is reading on
    // Windows.
    match patiently(|| std::fs::rename(&temporary, path), is_held_open) {
        Ok(()) => {
            temporary.disable_cleanup(true);
            Ok(())
        }
        Err(error) if is_held_open(&error) => Err(Error::io(
            "write",
            path,
            format!("{error}; close it in any other program"),
        )),
        Err(error) => Err(failed(error)),
    }
}

/// Whether Windows refuses because another program, such as a spreadsheet or a virus scanner, has
/// the file open.
fn is_held_open(error: &std::io::Error) -> bool {
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    cfg!(windows)
        && matches!(
            error.raw_os_error(),
            Some(ACCESS_DENIED | SHARING_VIOLATION)
        )
}

/// Tries again for about four seconds, for as long as the error is one that `may_pass`.
fn patiently<T>(
    mut action: impl FnMut() -> std::io::Result<T>,
    may_pass: fn(&std::io::Error) -> bool,
) -> std::io::Result<T> {
    let mut pauses = (0..30).map(|attempt| Duration::from_millis(10 * attempt));
    loop {
        match (action(), pauses.next()) {
            (Err(error), Some(pause)) if may_pass(&error) => std::thread::sleep(pause),
            (outcome, _) => return outcome,
        }
    }
}

/// Reads a file that another node may replace meanwhile. NFS then fails with ESTALE, and opening it
/// anew succeeds.
pub fn read_shared(path: &Path) -> std::io::Result<Vec<u8>> {
    patiently(
        || std::fs::read(path),
        |error| error.kind() == ErrorKind::StaleNetworkFileHandle || is_held_open(error),
    )
}

/// Copies a file of `folder` to the same place under `earlier/`, beside any copy that is there.
pub fn keep_copy(folder: &Path, name: &str) -> Result<PathBuf> {
    let content = read_shared(&folder.join(name))
        .map_err(|error| Error::io("read", &folder.join(name), error))?;
    let place = |copy: usize| {
        folder.join("earlier").join(if copy == 1 {
            name.to_owned()
        } else {
            format!("{name}.{copy}")
        })
    };
    let path = (1..)
        .map(place)
        .find(|path| !path.exists())
        .unwrap_or_default();
    write_atomically(&path, &content, false).map(|()| path)
}

/// Saves some files beside whatever a folder holds, and never over it: if a name is taken by other
/// content, the stem of all gets a number. Returns the stem that was used.
pub fn save_beside(
    folder: &Path,
    stem: &str,
    files: impl Fn(&str) -> Vec<(String, Vec<u8>)>,
) -> Result<String> {
    let is_free = |stem: &String| {
        files(stem)
            .iter()
            .all(|(name, new)| !std::fs::read(folder.join(name)).is_ok_and(|old| old != *new))
    };
    let stem = (1..)
        .map(|copy| {
            if copy == 1 {
                stem.to_owned()
            } else {
                format!("{stem}-{copy}")
            }
        })
        .find(is_free)
        .unwrap_or_default();
    files(&stem)
        .iter()
        .try_for_each(|(name, content)| write_atomically(&folder.join(name), content, false))
        .map(|()| stem)
}
