//! The config that a result folder stores, and which configs may join it.

use super::config::Config;
use crate::decide::Catalogue;
use crate::error::{Error, Result};
use crate::files::write_atomically;
use crate::store::{Folder, Lock, Locks, Shard};

const CONFIG: &str = "campaign.toml";
/// A folder that has any of these and no config holds somebody else's results.
const RESULTS: [&str; 10] = [
    "sets",
    "figures",
    "counterexamples",
    "report.html",
    "curves.csv",
    "weighted.csv",
    "pairs.csv",
    "violations.csv",
    "steps.csv",
    "responses.csv",
];

impl Folder {
    /// The stored config, or `None` if no campaign has started here.
    pub fn config(&self) -> Result<Option<Config>> {
        let path = self.path.join(CONFIG);
        if path.exists() {
            return Config::load(&path, None, &Catalogue::default()).map(Some);
        }
        match RESULTS.iter().find(|name| self.path.join(name).exists()) {
            Some(name) => Err(Error::Input(format!(
                "{} has `{name}` but no {CONFIG}, so it is not ganglab's to write to; choose another folder with --out",
                self.path.display()
            ))),
            None => Ok(None),
        }
    }

    pub fn need_config(&self) -> Result<Config> {
        let config = if self.path.join(CONFIG).exists() { self.config()? } else { None };
        config
            .ok_or_else(|| Error::Input(format!("{} is not a result folder: it has no {CONFIG}", self.path.display())))
    }

    /// The config that the folder has once `config` joins it: the one of the two that includes the other.
    pub fn admit(&self, config: &Config) -> Result<Config> {
        let Some(stored) = self.config()? else { return Ok(config.clone()) };
        match config.includes(&stored) {
            Ok(()) => Ok(config.clone()),
            Err(_) if stored.includes(config).is_ok() => Ok(stored),
            Err(difference) => Err(Error::Input(format!(
                "{} and this config are different campaigns: {difference}. Results are never mixed; choose another folder with --out, or add to the stored values",
                self.path.display()
            ))),
        }
    }

    /// Takes the right to write one shard of `config`, and returns the folder's config.
    pub fn claim(&self, config: &Config, shard: Shard) -> Result<(Lock, Config)> {
        // Refuse before anything is created. Another shard may be starting, so a missing config is judged under the lock.
        if !self.path.join(".locks").exists() {
            self.admit(config)?;
        }
        let locks = Locks::of(&self.path);
        let _setup = locks.wait("setup")?;
        let joint = self.admit(config)?;
        let running = locks.running()?;
        let grows = self.config()?.is_some_and(|stored| stored.includes(&joint).is_err());
        let busy = || {
            Error::Failure(format!(
                "another run is writing to {}; wait for it, or choose another folder with --out",
                self.path.display()
            ))
        };
        if running.iter().any(|other| other.count != shard.count || grows) {
            return Err(busy());
        }
        let lock = locks.take(shard)?.ok_or_else(busy)?;
        if running.is_empty() {
            self.remove_leftovers();
        }
        let (path, text) = (self.path.join(CONFIG), joint.toml());
        if std::fs::read_to_string(&path).ok().as_ref() != Some(&text) {
            write_atomically(&path, text.as_bytes(), true)?;
        }
        self.note_shard(shard)?;
        Ok((lock, joint))
    }
}
