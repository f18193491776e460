//! Finishing a file, so that no error of the disk goes unseen.
//!
//! NFS takes writes into a cache, and may report a full quota only when the file is closed.
//! Dropping a `File` throws that error away.

use std::fs::File;
use std::io::{self, Write};

/// Writes some bytes to a file that was just opened, and closes it.
pub fn write_and_close(mut file: File, bytes: &[u8]) -> io::Result<()> {
    file.write_all(bytes)?;
    close(file)
}

#[cfg(unix)]
pub(crate) fn close(file: File) -> io::Result<()> {
    match nix::unistd::close(file) {
        // The file is closed all the same, and the signal is handled elsewhere.
        Ok(()) | Err(nix::errno::Errno::EINTR) => Ok(()),
        Err(error) => Err(error.into()),
    }
}

/// Windows reports nothing on closing, so the cache is emptied first.
#[cfg(not(unix))]
pub(crate) fn close(file: File) -> io::Result<()> {
    file.sync_data()
}

/// Standard output may be a file too. Closing a copy of it brings out the same errors.
#[cfg(unix)]
pub fn finish_standard_output() -> io::Result<()> {
    use std::os::fd::AsFd;
    io::stdout()
        .as_fd()
        .try_clone_to_owned()
        .map_or(Ok(()), |copy| close(copy.into()))
}

#[cfg(not(unix))]
pub fn finish_standard_output() -> io::Result<()> {
    Ok(())
}
