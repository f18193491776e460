//! What the format of a cell adds to the meaning of its number.

use crate::files::units::Scale;
use crate::files::wording::is_among;

/// Words that say what a number counts, and leave it as it is.
const COUNTED: &str = "tick ticks cycle cycles unit units tu slot slots";

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum NumberFormat {
    /// It shows the number itself.
    Plain,
    /// It shows the number with this unit of time or of rate.
    Unit(String),
    Percentage,
    /// It scales the number, depends on its size, or adds words that are no known unit.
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

    /// Reads a format code of Excel, such as `[Blue]0.0E+00 "ms";[Red]-0`. Only the part before
    /// the first semicolon counts, since that is the one for positive numbers.
    pub fn of_code(code: &str) -> Self {
        let code = code.replace("General", "0").replace("GENERAL", "0");
        let mut characters = code.chars().peekable();
        let mut text = String::new();
        let mut digits = String::new();
        while let Some(character) = characters.next() {
            match character {
                ';' => break,
                '"' => text.extend(characters.by_ref().take_while(|&c| c != '"')),
                '\\' => text.extend(characters.next()),
                // These only make room for the next character.
                '_' | '*' => drop(characters.next()),
                '[' => {
                    let inside: String = characters.by_ref().take_while(|&c| c != ']').collect();
                    if inside.starts_with(['<', '>', '=']) {
                        return Self::Unclear;
                    }
                    // `[$ms-409]` is a symbol and a locale. Anything else is a colour.
                    let symbol = inside.strip_prefix('$').unwrap_or("");
                    text.extend(symbol.chars().take_while(|&c| c != '-'));
                }
                'E' | 'e' if characters.next_if(|c| "+-".contains(*c)).is_some() => {}
                '0'..='9' | '#' | '?' | '@' | '.' | ',' | '/' => digits.push(character),
                other => text.push(other),
            }
        }
        // A comma that no digit follows divides the number by a thousand.
        let is_scaled = digits.ends_with(',') || digits.contains(",.");
        if is_scaled || (digits.is_empty() && !code.is_empty()) {
            return Self::Unclear;
        }
        Self::with_text(&text)
    }
}

#[cfg(test)]
mod tests {
    use super::NumberFormat::{self, Percentage, Plain, Unclear, Unit};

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
