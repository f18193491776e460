//! The one error type of the library.

use std::fmt::Display;
use std::path::Path;

use easy_ext::ext;

/// Why an operation did not finish.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file, config or argument is wrong. The message names the place and the cause.
    #[error("{0}")]
    Input(String),
    /// Something other than the input failed, such as a full disk.
    #[error("{0}")]
    Failure(String),
    /// A campaign was asked to stop. What it had finished is stored.
    #[error("interrupted")]
    Interrupted,
    /// Another process kept changing this file. Trying again will help.
    #[error("{} changed while it was being read; try again", .0.display())]
    Changed(std::path::PathBuf),
}

/// The result of an operation of this library.
pub type Result<T> = std::result::Result<T, Error>;

#[ext(ErrorExt)]
#[doc(hidden)]
pub impl Error {
    fn at(file: &str, line: usize, cause: impl Display) -> Self {
        Self::Input(format!(
            "{file}, line {line}: {}",
            shortened(cause.to_string())
        ))
    }

    fn io(action: &str, path: &Path, cause: impl Display) -> Self {
        Self::Failure(format!("cannot {action} {}: {cause}", path.display()))
    }
}

/// A message without its middle, if it quotes so much that nobody would read it.
pub fn shortened(message: String) -> String {
    const LONGEST: usize = 1000;
    const BEGINNING: usize = 150;
    const END: usize = 500;
    if message.len() <= LONGEST {
        return message;
    }
    let beginning = &message[..message.floor_char_boundary(BEGINNING)];
    let end = &message[message.ceil_char_boundary(message.len() - END)..];
    format!("{beginning}…{end}")
}

/// The known word that `word` is most likely a misspelling of.
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    known
        .into_iter()
        .map(|name| (strsim::damerau_levenshtein(&word, name), name))
        .filter(|&(distance, name)| {
            distance <= name.len().div_ceil(3) || (word.len() > 2 && name.starts_with(&word))
        })
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, name)| name)
}

/// A message for an unknown word, with the nearest known one and the full list.
pub fn unknown(what: &str, word: &str, known: &[&str]) -> String {
    let hint = nearest(word, known.iter().copied())
        .map_or(String::new(), |name| format!("; did you mean `{name}`?"));
    format!(
        "unknown {what} `{}`{hint} (known: {})",
        word.escape_debug(),
        known.join(", ")
    )
}
