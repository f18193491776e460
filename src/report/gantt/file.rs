//! Charts in files, in the format that the file's name asks for.

use std::path::Path;

use ganglab_model::error::{Error, Result};
use ganglab_system::atomic::write_atomically;
use ganglab_system::checksum::{has_its_checksum, with_checksum};

use super::Chart;
use crate::drawing::{pdf, text, COLUMN_WIDTH};

/// The width of an SVG chart, in inches. It is for a screen, and the other formats for a column of
/// a paper.
const SCREEN_WIDTH: f64 = 7.5;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ChartFormat {
    Svg,
    Pdf,
    Tikz,
}

impl ChartFormat {
    /// The format for a file, which must be new, empty, or a chart that nobody has edited.
    pub fn for_file(path: &Path) -> Result<Self> {
        // The first release's charts have no checksum, but they do have this.
        let is_ours = |old: Vec<u8>| {
            old.is_empty()
                || has_its_checksum(&old)
                || String::from_utf8_lossy(&old).contains("<defs><pattern id=\"slot\" width=\"6\"")
        };
        if std::fs::read(path).is_ok_and(|old| !is_ours(old)) {
            return Err(Error::Input(format!(
                "{} exists and is not a chart as ganglab wrote it, so it is left alone; choose \
                 another name",
                path.display()
            )));
        }
        match path
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase()
            .as_str()
        {
            "pdf" => Ok(Self::Pdf),
            "tex" | "tikz" => Ok(Self::Tikz),
            other @ ("png" | "jpg" | "jpeg" | "eps" | "ps" | "gif") => Err(Error::Input(format!(
                "a chart cannot be written as .{other}; use .svg, .pdf or .tex"
            ))),
            _ => Ok(Self::Svg),
        }
    }
}

impl Chart {
    /// The charts one above the other under a caption, and on one time scale if they are `aligned`.
    pub fn svg(caption: &str, charts: &[Self], aligned: bool) -> String {
        Self::page(caption, charts, aligned, SCREEN_WIDTH).svg()
    }

    /// Writes the charts, `width` inches wide, and returns a warning if the font lacks a character.
    pub fn write(
        charts: &[Self],
        path: &Path,
        format: ChartFormat,
        width: Option<f64>,
    ) -> Result<Option<String>> {
        let page = Self::page(
            "",
            charts,
            false,
            width.unwrap_or(if format == ChartFormat::Svg {
                SCREEN_WIDTH
            } else {
                COLUMN_WIDTH
            }),
        );
        let content = match format {
            ChartFormat::Svg => with_checksum(page.svg().into(), ["<!--", " -->"]),
            ChartFormat::Pdf => with_checksum(pdf(&page.svg())?, ["%", ""]),
            ChartFormat::Tikz => with_checksum(page.tikz("tikz", "")?.into(), ["%", ""]),
        };
        write_atomically(path, &content, false)?;
        Ok(
            text::warning(&path.display().to_string(), &page.missing_characters())
                .filter(|_| format != ChartFormat::Svg),
        )
    }
}
