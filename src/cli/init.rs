//! `init`: a starter config.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;

use super::output::print;
use crate::error::{Error, Result};
use crate::report::shell_word;

const STARTER: &str = include_str!("starter.toml");

/// Write a commented starter config
#[derive(Args)]
pub(super) struct Init {
    /// Where to write it. An existing file is left alone. `-` prints it
    #[arg(default_value = "ganglab.toml")]
    path: PathBuf,
}

impl Init {
    pub fn run(self) -> Result<()> {
        if self.path.as_os_str() == "-" {
            return print(STARTER);
        }
        let path = if self.path.is_dir() { self.path.join("ganglab.toml") } else { self.path };
        match std::fs::File::create_new(&path).and_then(|mut file| file.write_all(STARTER.as_bytes())) {
            Ok(()) => print(format!(
                "Wrote {}. Run it with:\n  ganglab run {}\n",
                path.display(),
                shell_word(&path.to_string_lossy())
            )),
            Err(error) if error.kind() == std::io::ErrorKind::AlreadyExists => Err(Error::Input(format!(
                "{} exists and is left alone; give another name, as in `ganglab init other.toml`",
                path.display()
            ))),
            Err(error) => Err(Error::io("write", &path, error)),
        }
    }
}
