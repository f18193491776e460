//! Sets the simple kind of TeX that labels have, for SVG and PDF: subscripts, superscripts and
//! symbols, all upright.

use std::iter::Peekable;
use std::str::Chars;

use ganglab_campaign::Label;

use crate::markup::latex_symbol;

/// The size of a subscript or superscript, as a share of that of its base.
const SCRIPT_SIZE: f64 = 0.72;
/// How far those lie above the baseline, in sizes of their base.
const SUPERSCRIPT_RISE: f64 = 0.36;
const SUBSCRIPT_RISE: f64 = -0.2;
/// The deepest groups that are set.
const MOST_DEPTH: usize = 16;

/// Commands that only choose a font.
const FONTS: &str = "mathrm mathit mathsf mathtt mathbf mathcal text textrm textit textsf texttt textbf emph operatorname";
/// Commands for text, beside the symbols that plain labels may have.
const WORDS: [(&str, &str); 16] = [
    ("ast", "*"),
    ("star", "⋆"),
    ("dagger", "†"),
    ("prime", "′"),
    ("sum", "∑"),
    ("le", "≤"),
    ("ge", "≥"),
    ("in", "∈"),
    ("epsilon", "ϵ"),
    ("max", "max"),
    ("min", "min"),
    ("log", "log"),
    ("textless", "<"),
    ("textgreater", ">"),
    ("textbar", "|"),
    ("textbackslash", "\\"),
];

/// Where text stands, in sizes of the label's font.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Level {
    pub size: f64,
    pub rise: f64,
}

impl Level {
    pub const BASE: Self = Self {
        size: 1.0,
        rise: 0.0,
    };

    fn script(self, rise: f64) -> Self {
        Self {
            size: self.size * SCRIPT_SIZE,
            rise: self.rise + self.size * rise,
        }
    }
}

/// Some text at one level.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Span {
    pub text: String,
    pub level: Level,
}

/// What SVG and PDF show of a label: its TeX if that is simple, and else its text.
pub(super) fn spans(label: &Label) -> Vec<Span> {
    label.tex.as_deref().and_then(set).unwrap_or_else(|| {
        vec![Span {
            text: label.text.clone(),
            level: Level::BASE,
        }]
    })
}

/// `None` unless the TeX is simple.
pub(super) fn set(tex: &str) -> Option<Vec<Span>> {
    let mut setter = Setter {
        rest: tex.chars().peekable(),
        spans: Vec::new(),
    };
    while setter.rest.peek().is_some() {
        setter.item(Level::BASE, 0)?;
    }
    Some(setter.spans)
}

/// The parts of some TeX between the spaces at which a line may break.
pub(super) fn words(tex: &str) -> Vec<&str> {
    let mut depth = 0usize;
    let mut is_in_math = false;
    let mut is_escaped = false;
    let ends_a_word = |character: char| {
        let was_escaped = std::mem::take(&mut is_escaped);
        match character {
            '(' | ')' if was_escaped => is_in_math = character == '(',
            _ if was_escaped => {}
            '\\' => is_escaped = true,
            '{' => depth += 1,
            '}' => depth = depth.saturating_sub(1),
            '$' => is_in_math = !is_in_math,
            _ => {}
        }
        character == ' ' && !was_escaped && depth == 0 && !is_in_math
    };
    tex.split(ends_a_word)
        .filter(|word| !word.is_empty())
        .collect()
}

struct Setter<'a> {
    rest: Peekable<Chars<'a>>,
    spans: Vec<Span>,
}

impl Setter<'_> {
    /// Sets a character, a command or a group.
    fn item(&mut self, level: Level, depth: usize) -> Option<()> {
        if depth > MOST_DEPTH {
            return None;
        }
        match self.rest.next()? {
            '$' => {}
            '^' => self.argument(level.script(SUPERSCRIPT_RISE), depth)?,
            '_' => self.argument(level.script(SUBSCRIPT_RISE), depth)?,
            '{' => {
                while self.rest.next_if_eq(&'}').is_none() {
                    self.item(level, depth + 1)?;
                }
            }
            '}' => return None,
            '\\' => self.command(level, depth)?,
            '~' => self.push(" ", level),
            other => self.push(&other.to_string(), level),
        }
        Some(())
    }

    fn argument(&mut self, level: Level, depth: usize) -> Option<()> {
        while self.rest.next_if_eq(&' ').is_some() {}
        self.item(level, depth + 1)
    }

    /// Sets what follows a backslash.
    fn command(&mut self, level: Level, depth: usize) -> Option<()> {
        let name = String::from_iter(std::iter::from_fn(|| {
            self.rest.next_if(char::is_ascii_alphabetic)
        }));
        if name.is_empty() {
            match self.rest.next()? {
                ' ' | ',' | ';' => self.push(" ", level),
                '(' | ')' | '!' => {}
                mark @ ('%' | '&' | '#' | '_' | '$' | '{' | '}') => {
                    self.push(&mark.to_string(), level)
                }
                _ => return None,
            }
            return Some(());
        }
        if FONTS.split(' ').any(|font| font == name) {
            return self.argument(level, depth);
        }
        match name.as_str() {
            "textsuperscript" => self.argument(level.script(SUPERSCRIPT_RISE), depth)?,
            "textsubscript" => self.argument(level.script(SUBSCRIPT_RISE), depth)?,
            _ => {
                let word = WORDS
                    .iter()
                    .find(|word| word.0 == name)
                    .map(|word| word.1.to_owned());
                self.push(&word.or(latex_symbol(&name).map(String::from))?, level);
            }
        }
        Some(())
    }

    fn push(&mut self, text: &str, level: Level) {
        // The asterisk of the font is already a superscript.
        let text = if level.rise > 0.0 {
            text.replace('*', "∗")
        } else {
            text.to_owned()
        };
        match self.spans.last_mut() {
            Some(last) if last.level == level => last.text += &text,
            _ => self.spans.push(Span { text, level }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With `^` or `_` before each span that is off the baseline, and `|` after it.
    fn shown(tex: &str) -> Option<String> {
        let span = |Span { text, level }: Span| match level.rise {
            0.0 => text,
            ..0.0 => format!("_{text}|"),
            _ => format!("^{text}|"),
        };
        Some(set(tex)?.into_iter().map(span).collect())
    }

    #[test]
    fn simple_tex_is_set_and_any_other_is_not() {
        for (tex, expected) in [
            ("RTA$^*$", Some("RTA^∗|")),
            (r"$U_{\mathrm{sum}}/m$", Some("U_sum|/m")),
            (r"$U_\text{sum} \le \alpha$, 5\%", Some("U_sum| ≤ α, 5%")),
            (r"NPG\textsuperscript{2}", Some("NPG^2|")),
            (r"$\frac{U}{m}$", None),
            (r"Lee~\cite{lee}", None),
            ("$x^$", Some("x")),
            ("x^", None),
        ] {
            assert_eq!(shown(tex).as_deref(), expected, "{tex}");
        }
        assert_eq!(set(&("{".repeat(100_000) + &"}".repeat(100_000))), None);
    }

    #[test]
    fn a_line_breaks_outside_mathematics_and_groups() {
        assert_eq!(
            words(r"a $b + c$  \emph{d e} f\ g \$ h"),
            ["a", "$b + c$", r"\emph{d e}", r"f\ g", r"\$", "h"]
        );
        assert_eq!(words(r"\(a + b\) c"), [r"\(a + b\)", "c"]);
    }
}
