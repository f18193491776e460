//! What the format of a cell adds to the meaning of its number.

use crate::headers::wording::is_among;
use crate::values::units::Scale;

/// Words that say what a number counts, and leave it as it is.
const COUNTED: &str = "tick ticks cycle cycles unit units tu slot slots";

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum NumberFormat {
    /// It shows the number itself.
    Plain,
    /// It shows the number with this unit of time or of rate.
    Unit(String),
    Percentage,
    /// It adds words to a cell of text.
    AroundText,
    /// It scales the number, has a unit that depends on its size, or adds words that are no known
    /// unit.
    Unclear,
}

impl NumberFormat {
    /// The format that shows the number as it is, with this text around it.
    pub fn with_text(text: &str) -> Self {
        let word: String = text.chars().filter(|c| c.is_alphanumeric()).collect();
        if text.contains('%') {
            Self::Percentage
        } else if Scale::named(&word).is_some() {
            Self::Unit(word)
        } else if word.is_empty() || is_among(&word.to_lowercase(), COUNTED) {
            Self::Plain
        } else {
            Self::Unclear
        }
    }

    /// The format of positive numbers, given those of the `cases` that can apply to one.
    pub fn common_to(mut cases: impl Iterator<Item = Self>) -> Self {
        let first = cases.next().unwrap_or(Self::Plain);
        if cases.all(|case| case == first) {
            first
        } else {
            Self::Unclear
        }
    }

    /// Reads a format code of Excel, such as `[Blue]0.0E+00 "ms";[Red]-0`. The section before the
    /// first semicolon is the one for positive numbers, unless there are conditions.
    pub fn of_code(code: &str) -> Self {
        if code.is_empty() {
            return Self::Plain;
        }
        let sections = sections(&code.replace("General", "0").replace("GENERAL", "0"));
        let adds_to_text = |section: &Section| {
            section.digits.contains('@') && Self::with_text(&section.text) != Self::Plain
        };
        if sections.iter().any(adds_to_text) {
            return Self::AroundText;
        }
        let has_conditions = sections.iter().any(|section| section.has_a_condition);
        let count = if has_conditions { sections.len() } else { 1 };
        Self::common_to(sections[..count].iter().map(Section::format))
    }
}

/// The part of a format code between two semicolons.
#[derive(Default)]
struct Section {
    /// What stands for the value.
    digits: String,
    /// What is shown around it.
    text: String,
    has_a_condition: bool,
}

impl Section {
    fn format(&self) -> NumberFormat {
        // A comma that no digit follows divides the number by a thousand.
        let is_scaled = self.digits.ends_with(',') || self.digits.contains(",.");
        if is_scaled || self.digits.is_empty() {
            return NumberFormat::Unclear;
        }
        NumberFormat::with_text(&self.text)
    }
}

fn sections(code: &str) -> Vec<Section> {
    let mut characters = code.chars().peekable();
    let mut sections = Vec::new();
    let mut section = Section::default();
    while let Some(character) = characters.next() {
        let text = &mut section.text;
        match character {
            ';' => sections.push(std::mem::take(&mut section)),
            '"' => text.extend(characters.by_ref().take_while(|&c| c != '"')),
            '\\' => text.extend(characters.next()),
            // These only make room for the next character.
            '_' | '*' => drop(characters.next()),
            '[' => {
                let inside: String = characters.by_ref().take_while(|&c| c != ']').collect();
                // `[$ms-409]` is a symbol and a locale. Anything else is a condition or a colour.
                let symbol = inside.strip_prefix('$').unwrap_or("");
                text.extend(symbol.chars().take_while(|&c| c != '-'));
                section.has_a_condition |= inside.starts_with(['<', '>', '=']);
            }
            'E' | 'e' if characters.next_if(|c| "+-".contains(*c)).is_some() => {}
            '0'..='9' | '#' | '?' | '@' | '.' | ',' | '/' => section.digits.push(character),
            other => text.push(other),
        }
    }
    sections.push(section);
    sections
}

#[cfg(test)]
mod tests {
    use super::NumberFormat::{self, AroundText, Percentage, Plain, Unclear, Unit};

    #[test]
    fn a_format_is_understood_or_unclear() {
        let ms = || Unit("ms".into());
        for (code, expected) in [
            ("General", Plain),
            ("@", Plain),
            ("#,##0.00_);[Red](#,##0.00)", Plain),
            ("_-* #,##0_-;\\-* #,##0_-;_-* \"-\"_-;_-@_-", Plain),
            ("[$-409]0.00E+00", Plain),
            ("# ?/8", Plain),
            ("0 \"ticks\"", Plain),
            ("General\\ \\m\\s", ms()),
            ("[Color 3]0.0E+00 \"ms\";0 \"s\"", ms()),
            ("0\" [ms]\"", ms()),
            ("0 [$ms-407]", ms()),
            ("[<1]0.000;0.0", Plain),
            ("@\" ms\"", AroundText),
            ("0.0%", Percentage),
            ("0.0, \"ms\"", Unclear),
            ("#,##0,", Unclear),
            ("0,.0", Unclear),
            ("[>=1000]0 \"s\";0 \"ms\"", Unclear),
            ("0 \"min\"", Unclear),
            ("0\"000\"", Unclear),
            ("0 \"x 10 ms\"", Unclear),
            (";;;", Unclear),
        ] {
            assert_eq!(NumberFormat::of_code(code), expected, "{code}");
        }
    }
}
