//! Measures text in the font that PDFs embed. It is wider than its usual stand-ins, so text that
//! fits here also fits where an SVG is shown without it.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use ttf_parser::Face;

use ganglab_campaign::Label;
use ganglab_files::printable;

use super::formula;

pub(crate) const FAMILY: &str = "DejaVu Sans, Verdana, Arial, sans-serif";

static FACE: LazyLock<Option<Face<'static>>> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).ok());

/// The width of `text` at this font size.
pub(crate) fn width(text: &str, size: f64) -> f64 {
    let ems = |c: char| {
        let face = FACE.as_ref()?;
        Some(
            f64::from(face.glyph_hor_advance(face.glyph_index(c)?)?)
                / f64::from(face.units_per_em()),
        )
    };
    size * text.chars().map(|c| ems(c).unwrap_or(1.0)).sum::<f64>()
}

/// Lines no wider than `room`, broken at spaces where that is possible.
pub(crate) fn wrap(text: &str, size: f64, room: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in printable(text).split_whitespace() {
        match lines.last_mut() {
            Some(line) if width(&format!("{line} {word}"), size) <= room => {
                *line += &format!(" {word}")
            }
            _ => {
                let mut line = String::new();
                for c in word.chars() {
                    if !line.is_empty() && width(&format!("{line}{c}"), size) > room {
                        lines.push(std::mem::take(&mut line));
                    }
                    line.push(c);
                }
                lines.push(line);
            }
        }
    }
    lines
}

/// The width of a label at this font size.
pub(crate) fn label_width(label: &Label, size: f64) -> f64 {
    spans_width(&formula::spans(label), size)
}

fn spans_width(spans: &[formula::Span], size: f64) -> f64 {
    spans
        .iter()
        .map(|span| width(&span.text, size * span.level.size))
        .sum()
}

/// [`wrap`] for a label. TeX breaks between words. If it is not simple and needs several lines, its
/// text takes its place.
pub(crate) fn wrap_label(label: &Label, size: f64, room: f64) -> Vec<Label> {
    let plain_lines = || Vec::from_iter(wrap(&label.text, size, room).into_iter().map(Label::from));
    let Some(tex) = &label.tex else {
        return plain_lines();
    };
    if label_width(label, size) <= room {
        return vec![label.clone()];
    }
    let words = formula::words(tex);
    let fits =
        |word: &&str| formula::set(word).is_some_and(|spans| spans_width(&spans, size) <= room);
    if !words.iter().all(fits) {
        return plain_lines();
    }
    // The text of such a line is never shown.
    let line = |tex: String| Label {
        text: tex.clone(),
        tex: Some(tex),
    };
    let mut lines: Vec<Label> = Vec::new();
    for word in words {
        let longer = lines
            .last()
            .map(|last| line(format!("{} {word}", last.text)));
        match longer
            .filter(|longer| label_width(longer, size) <= room)
            .zip(lines.last_mut())
        {
            Some((longer, last)) => *last = longer,
            None => lines.push(line(word.to_owned())),
        }
    }
    lines
}

/// Whether the font has no glyph for a character.
pub(super) fn is_missing(c: char) -> bool {
    !c.is_control()
        && FACE
            .as_ref()
            .is_some_and(|face| face.glyph_index(c).is_none())
}

/// A warning of characters that some drawing cannot show as they are, if there are any.
pub(crate) fn warning(place: &str, missing: &BTreeSet<char>) -> Option<String> {
    let listed: Vec<String> = missing
        .iter()
        .take(8)
        .map(|&c| format!("{c} (U+{:04X})", u32::from(c)))
        .collect();
    (!missing.is_empty()).then(|| {
        format!(
            "the font lacks {} in {place}: a PDF shows a box in its place, and LaTeX source its \
             code",
            listed.join(", ")
        )
    })
}
