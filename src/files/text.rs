//! From bytes to text, whatever saved them.

use std::io::Read;
use std::path::Path;

use encoding_rs::WINDOWS_1252;

use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;
use ganglab_system::atomic::read_shared;

use crate::unclear::UnclearCell;

const UTF_8_MARK: &[u8] = "\u{feff}".as_bytes();

/// The decoded content of a file, with `\n` as its only line end.
#[derive(Debug, Clone)]
pub struct Text {
    /// What messages call the file.
    pub name: String,
    pub content: String,
    pub warning: Option<String>,
    /// If it is CSV that was made from a table of another shape, the line of the file behind each
    /// of its own.
    pub(crate) source_lines: Vec<usize>,
    pub(crate) cut: Cut,
    /// Whether it is CSV from a program: a header, and then rows whose text is meant as it stands.
    pub(crate) is_verbatim: bool,
    /// Only a workbook has any.
    pub(crate) unclear: Vec<UnclearCell>,
}

/// Lines of a file that a text leaves out, as a later part of a long table does.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Cut {
    /// The lines before them.
    pub after: usize,
    pub lines: usize,
}

impl Text {
    pub(crate) fn new(name: String, content: String) -> Self {
        Self {
            name,
            content,
            warning: None,
            source_lines: Vec::new(),
            cut: Cut::default(),
            is_verbatim: false,
            unclear: Vec::new(),
        }
    }

    /// The text of a table of tasks or jobs.
    pub(crate) fn of_table(name: String, bytes: Vec<u8>, is_verbatim: bool) -> Result<Self> {
        if !is_verbatim {
            return Self::decode(name, bytes);
        }
        let content = String::from_utf8(bytes)
            .map_err(|_| Error::Input(format!("{name} must be UTF-8 to be read verbatim")))?;
        Ok(Self {
            is_verbatim,
            ..Self::new(name, content)
        })
    }

    /// Reads a file, or standard input for `-`.
    pub fn read(path: &Path) -> Result<Self> {
        let (name, bytes) = read_bytes(path)?;
        Self::decode(name, bytes)
    }

    pub fn decode(name: String, bytes: Vec<u8>) -> Result<Self> {
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
            return Err(Error::Input(format!(
                "{name} is a workbook or an archive, and must be text"
            )));
        }
        let mut warning = None;
        let mut content = String::from_utf8(bytes).unwrap_or_else(|error| {
            // The library turns to UTF-16 if it finds the byte-order mark of that.
            let bytes = error.as_bytes();
            let (content, encoding, _) =
                WINDOWS_1252.decode(bytes.strip_prefix(UTF_8_MARK).unwrap_or(bytes));
            warning = (encoding == WINDOWS_1252).then(|| {
                format!(
                    "{name} is not UTF-8 and was read as Windows-1252; that can affect only names"
                )
            });
            content.into_owned()
        });
        if content.contains('\r') {
            content = content
                .replace("\r\r\n", "\n")
                .replace("\r\n", "\n")
                .replace('\r', "\n");
        }
        // Joined files have several byte-order marks, and Ctrl-Z ends files from old Windows tools.
        if content.contains('\u{feff}') {
            content = content.replace('\u{feff}', "");
        }
        content.truncate(content.trim_end_matches('\u{1a}').len());
        let text = Self {
            warning,
            ..Self::new(name, content)
        };
        match text.content.find('\0') {
            Some(offset) => Err(text.error_at(
                offset,
                "this is not a text file, or its encoding is not known; save it as UTF-8",
            )),
            None => Ok(text),
        }
    }

    /// The line, from 1, that holds a byte of the content.
    pub fn line_at(&self, offset: usize) -> usize {
        1 + self
            .content
            .bytes()
            .take(offset)
            .filter(|&byte| byte == b'\n')
            .count()
    }

    pub(crate) fn is_converted(&self) -> bool {
        !self.source_lines.is_empty()
    }

    /// The line of the user's file that a line of the content stands for.
    pub(crate) fn source_line(&self, line: usize) -> usize {
        if line > self.cut.after && self.cut.lines > 0 {
            return line + self.cut.lines;
        }
        self.source_lines
            .get(line - 1)
            .or(self.source_lines.last())
            .copied()
            .unwrap_or(line)
    }

    pub fn error_at(&self, offset: usize, cause: impl std::fmt::Display) -> Error {
        Error::at(&self.name, self.line_at(offset), cause)
    }
}

/// What messages call a file, and its content. `-` is standard input.
pub(crate) fn read_bytes(path: &Path) -> Result<(String, Vec<u8>)> {
    let (name, bytes) = if path == Path::new("-") {
        let mut bytes = Vec::new();
        (
            "standard input".to_owned(),
            std::io::stdin().read_to_end(&mut bytes).map(|_| bytes),
        )
    } else {
        (path.display().to_string(), read_shared(path))
    };
    let bytes = bytes.map_err(|error| Error::Input(format!("cannot read {name}: {error}")))?;
    Ok((name, bytes))
}

/// A user's text with its control characters replaced, so that it cannot drive a terminal or break
/// a line.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|c| {
            if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') {
                ' '
            } else {
                c
            }
        })
        .collect()
}

/// Letters and digits alone, in lower case.
pub(crate) fn squeeze(text: &str) -> String {
    text.chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}
