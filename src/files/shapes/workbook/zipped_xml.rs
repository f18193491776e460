//! An archive of XML files, which is what both `.xlsx` and `.ods` are.

use std::io::{BufReader, Cursor, Read};

use quick_xml::events::{BytesStart, Event};

use super::extent::{MOST_BYTES, TOO_LARGE};

/// The error completes "cannot read it as a workbook".
pub(super) type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

pub(super) struct Archive<'a>(zip::ZipArchive<Cursor<&'a [u8]>>);

impl<'a> Archive<'a> {
    pub fn open(bytes: &'a [u8]) -> Outcome<Self> {
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes))?;
        // An archive may state any sizes, so they are counted.
        let mut allowed = MOST_BYTES;
        for index in 0..archive.len() {
            let mut entry = archive.by_index(index)?.take(allowed + 1);
            let size = std::io::copy(&mut entry, &mut std::io::sink())?;
            allowed = allowed.checked_sub(size).ok_or(TOO_LARGE)?;
        }
        Ok(Self(archive))
    }

    pub fn has(&self, file: &str) -> bool {
        self.0.index_for_name(file).is_some()
    }

    /// Shows `visit` each tag and each text of a file, if the archive has that file.
    pub fn events(
        &mut self,
        file: &str,
        mut visit: impl FnMut(&Event<'_>) -> Outcome<()>,
    ) -> Outcome<()> {
        if !self.has(file) {
            return Ok(());
        }
        let mut reader = quick_xml::Reader::from_reader(BufReader::new(self.0.by_name(file)?));
        reader.config_mut().expand_empty_elements = true;
        let mut buffer = Vec::new();
        loop {
            match reader.read_event_into(&mut buffer)? {
                Event::Eof => return Ok(()),
                event => visit(&event)?,
            }
            buffer.clear();
        }
    }

    /// The same for the opening tags alone, each with its name.
    pub fn elements(
        &mut self,
        file: &str,
        mut visit: impl FnMut(&str, &BytesStart<'_>) -> Outcome<()>,
    ) -> Outcome<()> {
        self.events(file, |event| match event {
            Event::Start(element) => visit(element.local_name().as_ref(), element),
            _ => Ok(()),
        })
    }
}

/// The attribute with this name, in any namespace.
pub(super) fn attribute(element: &BytesStart<'_>, name: &str) -> Option<String> {
    let mut attributes = element.attributes().flatten();
    let found = attributes.find(|attribute| attribute.key.local_name().as_ref() == name)?;
    Some(quick_xml::escape::unescape(&found.value).ok()?.into_owned())
}

pub(super) fn number(element: &BytesStart<'_>, name: &str) -> Option<u32> {
    attribute(element, name)?.parse().ok()
}
