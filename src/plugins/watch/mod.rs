//! The files that make up a user's test: their fingerprint, and whether they change during a run.
//!
//! `words` finds them among a command's arguments, and `imports` among Python's modules. `outputs`
//! remembers those that a command writes itself.

mod file;
mod imports;
mod outputs;
mod words;

use std::path::PathBuf;

use ganglab_model::error::{Error, Result};
use ganglab_system::checksum::fingerprint;

use crate::process::definition::{Definition, Launch};
use file::{Stamp, WatchedFile};
use outputs::{Before, Outputs};

/// A hash of a test's code, which does not depend on where its folder is.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Fingerprints {
    pub current: u64,
    /// The one that earlier releases gave the same code, if it covered all that the current one
    /// does.
    pub earlier: Option<u64>,
}

/// An argument that names no file yet.
struct Vacancy {
    label: String,
    path: PathBuf,
}

pub(crate) struct Watch {
    /// What only the user changes.
    code: Vec<WatchedFile>,
    /// The other files among a command's arguments. Each may yet turn out to be an output.
    data: Vec<WatchedFile>,
    vacancies: Vec<Vacancy>,
    outputs: Outputs,
    /// What the fingerprint is made of first. Stored fingerprints rely on the order.
    parts: Vec<Vec<u8>>,
    /// The position in `parts` of an interpreter's name, and its binary, which earlier releases had
    /// there.
    interpreter: Option<(usize, PathBuf)>,
    /// The label and digest of each further file.
    further: Vec<(String, u64)>,
}

impl Watch {
    /// Reads the files that the definition names, and starts nothing.
    pub fn new(definition: &Definition) -> Result<Self> {
        let words = match &definition.launch {
            Launch::Python { .. } => &[][..],
            Launch::Command(words) => words,
        };
        let mut watch = Self {
            code: Vec::new(),
            data: Vec::new(),
            vacancies: Vec::new(),
            outputs: Outputs::of(words, &definition.folder),
            parts: Vec::new(),
            interpreter: None,
            further: Vec::new(),
        };
        match &definition.launch {
            Launch::Python { file, function, .. } => {
                watch.parts.push(function.as_bytes().to_vec());
                watch.add_main_file(file, definition.folder.join(file))?;
            }
            Launch::Command(words) => watch.add_command(definition, words)?,
        }
        Ok(watch)
    }

    fn add_main_file(&mut self, label: &str, path: PathBuf) -> Result<()> {
        let (file, content) = WatchedFile::read(label, path.clone())
            .map_err(|error| Error::Input(format!("cannot read {}: {error}", path.display())))?;
        self.code.push(file);
        self.parts.push(content);
        Ok(())
    }

    fn add_command(&mut self, definition: &Definition, words: &[String]) -> Result<()> {
        let program = definition.locate(&words[0])?;
        let arguments = &words[1..];
        self.parts
            .extend(arguments.iter().map(|word| word.as_bytes().to_vec()));
        // A file of the user's that only shares an interpreter's name is still theirs.
        let is_installed = !words[0].contains(std::path::is_separator)
            || program.parent().is_some_and(|home| home.ends_with("bin"));
        match words::interpreter(&words[0]).filter(|_| is_installed) {
            Some(name) => {
                self.interpreter = Some((self.parts.len(), program));
                self.parts.push(name.into());
            }
            None => self.add_main_file(&words[0], program)?,
        }
        for word in arguments {
            let path = definition.folder.join(word);
            if words::is_code(word) && path.is_file() && self.outputs.find(word).is_none() {
                self.add_main_file(word, path)?;
            }
        }
        for label in words::possible_paths(arguments) {
            if !self.code.iter().any(|file| file.label == label) {
                self.add_argument(label, definition.folder.join(label));
            }
        }
        Ok(())
    }

    fn add_argument(&mut self, label: &str, path: PathBuf) {
        match self.outputs.find(label) {
            Some(Before::Absent) => {}
            Some(Before::Digest(digest)) => self.further.push((label.to_owned(), digest)),
            None if !path.is_file() => self.vacancies.push(Vacancy {
                label: label.to_owned(),
                path,
            }),
            None => {
                // What ganglab cannot read, the command cannot read either.
                let Ok((file, _)) = WatchedFile::read(label, path) else {
                    return;
                };
                self.further.push((file.label.clone(), file.digest));
                let files = if words::is_code(label) {
                    &mut self.code
                } else {
                    &mut self.data
                };
                files.push(file);
            }
        }
    }

    /// Adds the user's own modules that the test may import. This starts Python.
    pub fn add_modules(&mut self, definition: &Definition) -> Result<()> {
        let named = self.code.iter().chain(&self.data).map(|file| &file.path);
        let known: Vec<PathBuf> = named.filter_map(|path| path.canonicalize().ok()).collect();
        for module in imports::modules(definition)? {
            if module
                .path
                .canonicalize()
                .is_ok_and(|path| known.contains(&path))
            {
                continue;
            }
            let Ok((file, _)) = WatchedFile::read(&module.label, module.path) else {
                continue;
            };
            self.further.push((file.label.clone(), file.digest));
            self.code.push(file);
        }
        Ok(())
    }

    pub fn fingerprints(&self) -> Fingerprints {
        let mut further = self.further.clone();
        further.sort();
        let mut parts = self.parts.clone();
        parts.extend(
            further
                .iter()
                .map(|(label, digest)| format!("{label}\t{digest:016x}").into_bytes()),
        );
        let current = fingerprint(&parts);
        let earlier = self
            .interpreter
            .as_ref()
            .filter(|_| further.is_empty())
            .and_then(|(position, binary)| {
                parts[*position] = std::fs::read(binary).ok()?;
                Some(fingerprint(&parts))
            });
        Fingerprints { current, earlier }
    }

    /// Takes each argument that has come to name a file for an output.
    pub fn note_created(&mut self) {
        for created in self
            .vacancies
            .extract_if(.., |vacancy| vacancy.path.is_file())
        {
            self.outputs.add(&created.label, Before::Absent);
        }
    }

    /// Checks that no file has changed, or names one that has.
    ///
    /// The user edits a file once, and a command writes its output whenever it runs. So a changed
    /// file that is not code is an output if it is written again during `rerun`. That is given a
    /// way to tell that it may stop.
    pub fn check(
        &mut self,
        rerun: impl FnOnce(&dyn Fn() -> bool),
    ) -> std::result::Result<(), Change> {
        self.note_created();
        if let Some(file) = self.code.iter().find(|file| file.has_changed()) {
            return Err(Change::Code(file.label.clone()));
        }
        let changed: Vec<WatchedFile> = self
            .data
            .extract_if(.., |file| file.has_changed())
            .collect();
        if changed.is_empty() {
            return Ok(());
        }
        let stamps: Vec<Option<Stamp>> = changed.iter().map(|file| Stamp::of(&file.path)).collect();
        rerun(&|| {
            changed
                .iter()
                .zip(&stamps)
                .all(|(file, stamp)| Stamp::of(&file.path) != *stamp)
        });
        let mut outcome = Ok(());
        for (file, stamp) in changed.into_iter().zip(stamps) {
            if Stamp::of(&file.path) == stamp {
                outcome = Err(Change::Data(file.label.clone()));
                self.data.push(file);
            } else {
                self.outputs.add(&file.label, Before::Digest(file.digest));
            }
        }
        outcome
    }
}

/// A file that has changed during the run.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Change {
    #[error("its code has changed during this run, in {0}; run the command again")]
    Code(String),
    #[error(
        "its file {0} has changed during this run; run the command again. If the test writes that \
         file itself, delete it first"
    )]
    Data(String),
}
