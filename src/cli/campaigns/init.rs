//! `init`: a starter config.

use std::path::PathBuf;

use clap::Args;

use ganglab_files::shell_word;
use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;
use ganglab_system::disk::write_and_close;

use crate::terminal::output::print;

const STARTER: &str = include_str!("starter.toml");
const PYTHON_STARTER: &str = include_str!("starter_python.toml");
const STARTER_TEST: &str = include_str!("starter_test.py");
const SCHEDULER_STARTER: &str = include_str!("starter_scheduler.toml");
const STARTER_SCHEDULER: &str = include_str!("starter_scheduler.py");

/// Write a commented starter config
#[derive(Args)]
pub(crate) struct Init {
    /// Where to write it. An existing file is left alone. `-` prints it
    #[arg(default_value = "ganglab.toml")]
    path: PathBuf,
    /// Also write my_tests.py beside it, with a test that the config compares with the baselines
    #[arg(long)]
    python: bool,
    /// Also write my_scheduler.py beside it, with a scheduler that the config compares with the
    /// paper's
    #[arg(long, conflicts_with = "python")]
    scheduler: bool,
}

impl Init {
    pub fn run(self) -> Result<()> {
        let (config, code) = match (self.python, self.scheduler) {
            (true, _) => (PYTHON_STARTER, Some(("my_tests.py", STARTER_TEST))),
            (_, true) => (
                SCHEDULER_STARTER,
                Some(("my_scheduler.py", STARTER_SCHEDULER)),
            ),
            _ => (STARTER, None),
        };
        if self.path.as_os_str() == "-" {
            return print(config);
        }
        let path = if self.path.is_dir() {
            self.path.join("ganglab.toml")
        } else {
            self.path
        };
        let code = code.map(|(name, content)| (path.with_file_name(name), content));
        let files: Vec<(PathBuf, &str)> =
            [(path.clone(), config)].into_iter().chain(code).collect();
        if let Some((taken, _)) = files.iter().find(|file| file.0.exists()) {
            return Err(Error::Input(format!(
                "{} exists and is left alone; give another name or folder, as in `ganglab init \
                 other.toml`",
                taken.display()
            )));
        }
        for (path, content) in &files {
            std::fs::File::create_new(path)
                .and_then(|file| write_and_close(file, content.as_bytes()))
                .map_err(|error| Error::io("write", path, error))?;
        }
        let written: Vec<String> = files
            .iter()
            .map(|file| file.0.display().to_string())
            .collect();
        print(format!(
            "Wrote {}. Run it with:\n  ganglab run {}\n",
            written.join(" and "),
            shell_word(&path.to_string_lossy())
        ))
    }
}
