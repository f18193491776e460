//! The config that a result folder stores, and which configs may join it.

use easy_ext::ext;

use ganglab_model::error::{Error, Result};
use ganglab_store::{is_named_as_piece, Folder, Lock, Locks, Shard};
use ganglab_system::atomic::{keep_copy, read_shared, write_atomically};
use ganglab_system::checksum::{has_its_checksum, with_checksum};

use crate::config::stored::{text_in, CONFIG, RESOLVED};
use crate::config::{Config, Source};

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

/// Whether a stored config is still as ganglab wrote it. The first format has no checksum, so there
/// it must read back as itself.
fn is_unedited(text: &str, config: &Config) -> bool {
    let settings = |text: &str| -> Vec<String> {
        let own = text
            .split("\n\n")
            .filter(|table| !table.starts_with("[custom") && !table.starts_with("[point_ids"));
        own.flat_map(str::lines)
            .filter(|line| !line.contains("_version = ") || line.contains('#'))
            .map(str::to_owned)
            .collect()
    };
    has_its_checksum(text.as_bytes())
        || (text.starts_with("format_version = 1\n") && settings(text) == settings(&config.toml()))
}

/// The right to write one shard of a folder.
pub struct Admission {
    _lock: Lock,
    /// The folder's config from now on.
    pub config: Config,
    pub before: Option<Config>,
    pub warnings: Vec<String>,
}

/// The store knows nothing of configs, so this trait adds them to a folder.
#[ext(FolderExt)]
pub impl Folder {
    /// The stored config, or `None` if no campaign has started here.
    fn config(&self) -> Result<Option<Config>> {
        // A run writes its config before any result, so the results are looked for first.
        let results = RESULTS.iter().find(|name| self.path.join(name).exists());
        let has_pieces = || {
            std::fs::read_dir(self.path.join("sets"))
                .into_iter()
                .flatten()
                .flatten()
                .any(|entry| is_named_as_piece(&entry.path()))
        };
        match (Config::stored_in(self)?, results) {
            // The user may have put their own config in the place of the stored one.
            (None, Some(name)) if !(self.path.join(CONFIG).exists() && has_pieces()) => {
                Err(Error::Input(format!(
                    "{} has `{name}` but no {CONFIG} of ganglab's, so it is not ganglab's to \
                     write to; choose another folder with --out",
                    self.path.display()
                )))
            }
            (stored, _) => Ok(stored),
        }
    }

    fn need_config(&self) -> Result<Config> {
        Config::stored_in(self)?.ok_or_else(|| {
            Error::Input(format!(
                "{} is not a result folder: it has no {CONFIG} of ganglab's",
                self.path.display()
            ))
        })
    }

    /// The config that the folder has once `config` joins it.
    fn admit(&self, config: &Config) -> Result<Config> {
        let Some(stored) = self.config()? else {
            return Ok(config.clone());
        };
        if let Some((source, _)) = (config.source.as_ref())
            .zip(stored.source.as_ref())
            .filter(|(own, stored)| own != stored)
        {
            return Err(Error::Input(format!(
                "{} has changed, or is read or grouped otherwise: it no longer gives the sets and \
                 points whose results are in {1}. Results are never mixed; choose another folder \
                 with --out, or `run` the stored config in {1} to go on with the sets that it keeps",
                source.file(),
                self.path.display()
            )));
        }
        config.joined_with(&stored).map_err(|difference| {
            Error::Input(format!(
                "{} and this config are different campaigns: {difference}. Results are never \
                 mixed; choose another folder with --out, or add to the stored values. `ganglab drop` takes a test or a point out of the folder",
                self.path.display()
            ))
        })
    }

    /// Takes the right to write one shard of `config`. Where locks work, they keep two runs from
    /// doing the same work.
    fn claim(&self, config: &Config, shard: Shard) -> Result<Admission> {
        self.restore_sets(config)?;
        // Refuse before anything is created.
        self.admit(config)?;
        let locks = Locks::of(&self.path);
        let _setup = locks.wait("setup")?;
        let (joint, before) = (self.admit(config)?, self.config()?);
        let grows = before.as_ref().is_some_and(|stored| {
            stored.includes(&joint).is_err() || joint.changed_tests(stored).count() > 0
        });
        let busy = || {
            Error::Failure(format!(
                "another run is writing to {}; wait for it, or choose another folder with --out",
                self.path.display()
            ))
        };
        if locks
            .running()?
            .iter()
            .any(|other| other.count != shard.count || grows)
        {
            return Err(busy());
        }
        let lock = locks.take(shard)?.ok_or_else(busy)?;
        self.remove_leftovers();
        if let Some(source) = &joint.source {
            source.sets.keep_in(&self.path)?;
        }
        let warnings = self.store_config(&joint, before.as_ref())?;
        self.note_shard(shard)?;
        Ok(Admission {
            _lock: lock,
            config: joint,
            before,
            warnings,
        })
    }

    /// Puts the sets of a config back, if the stored one names the same and cannot open them.
    fn restore_sets(&self, config: &Config) -> Result<()> {
        let Some(Source { sets, .. }) = &config.source else {
            return Ok(());
        };
        let mut texts = [RESOLVED, CONFIG]
            .into_iter()
            .filter_map(|name| text_in(self, name));
        if texts.any(|text| text.contains(&sets.place())) && Config::stored_in(self).is_err() {
            sets.keep_in(&self.path)?;
        }
        Ok(())
    }

    /// Writes the resolved config without touching any file of the user's, and says so if that took
    /// a detour. The folder must be claimed.
    fn store_config(&self, config: &Config, before: Option<&Config>) -> Result<Vec<String>> {
        let is_free = |name: &str| {
            !self.path.join(name).exists()
                || text_in(self, name).is_some_and(|text| {
                    has_its_checksum(text.as_bytes())
                        || before.is_some_and(|before| is_unedited(&text, before))
                })
        };
        let (mut warnings, started) = (Vec::new(), self.path.join(RESOLVED).exists());
        let path = self.path.join(if !started && is_free(CONFIG) {
            CONFIG
        } else {
            RESOLVED
        });
        if path.ends_with(RESOLVED) && !started {
            warnings.push(format!(
                "{} is yours and is left as it is; the resolved config is {RESOLVED}",
                self.path.join(CONFIG).display()
            ));
        } else if started && !is_free(RESOLVED) {
            warnings.push(format!(
                "{} has been edited, and is kept as {}",
                path.display(),
                keep_copy(&self.path, RESOLVED)?.display()
            ));
        }
        let text = with_checksum(config.toml().into(), ["#", ""]);
        if read_shared(&path).ok().as_ref() != Some(&text) {
            write_atomically(&path, &text, true)?;
        }
        Ok(warnings)
    }
}
