//! Writes that either happen whole or not at all.

use std::io::Write;
use std::path::Path;

use crate::error::{Error, Result};

/// How the name of a file begins while it is being written.
pub(crate) const TEMPORARY_PREFIX: &str = ".writing-";

/// Puts `bytes` at `path`, making its folder if need be. If `durable`, they reach the disk before
/// they take the name, so that not even a power cut leaves half a file.
pub(crate) fn write_atomically(path: &Path, bytes: &[u8], durable: bool) -> Result<()> {
    let write = || -> std::io::Result<()> {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        // `File::create_new` follows the umask, so that colleagues can read a shared folder.
        let mut file = tempfile::Builder::new()
            .prefix(TEMPORARY_PREFIX)
            .make_in(folder, |path| std::fs::File::create_new(path))?;
        file.as_file_mut().write_all(bytes)?;
        if durable {
            file.as_file().sync_data()?;
        }
        file.persist(path).map(drop).map_err(|error| error.error)
    };
    write().map_err(|error| Error::io("write", path, error))
}
