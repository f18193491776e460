//! JSON, and the lists, tuples and dicts of Python and its kin, in one grammar.
//!
//! A library for JSON would give no lines, take none of the others, and keep only the last of two
//! equal keys.

use std::borrow::Cow;

use super::grid::unambiguous;
use crate::headers::names::Name;
use crate::text::Text;

/// The deepest nesting. Our own shapes need five levels.
const DEPTH: usize = 32;
/// The most lines of text above a list.
const TITLE_LINES: usize = 3;
const BRACKETS: [(char, char); 4] = [('(', ')'), ('[', ']'), ('{', '}'), ('⟨', '⟩')];

#[derive(Debug)]
pub(super) struct Value<'a> {
    pub line: usize,
    /// What stands before its `:` or `=`.
    pub label: Option<Cow<'a, str>>,
    pub content: Content<'a>,
}

#[derive(Debug)]
pub(super) enum Content<'a> {
    /// A number, a string or a word. It is empty for `null`.
    Scalar(Cow<'a, str>),
    /// What is inside some brackets, and the name before them, as in `Task(2, 5)`.
    Group {
        constructor: &'a str,
        items: Vec<Value<'a>>,
    },
}

pub(super) struct Document<'a> {
    pub items: Vec<Value<'a>>,
    /// The titles and comments, each with its line.
    pub comments: Vec<(usize, &'a str)>,
}

#[derive(Debug)]
pub(super) enum Fault {
    /// The text is of some other shape.
    NoList,
    Broken {
        line: usize,
        cause: String,
    },
}

pub(super) fn parse(text: &Text) -> Result<Document<'_>, Fault> {
    let mut parser = Parser {
        rest: &text.content,
        line: 1,
        comments: Vec::new(),
        has_begun: false,
    };
    parser.skip_titles();
    let items = parser.items(None, 0).map_err(|fault| {
        if parser.has_begun {
            fault
        } else {
            Fault::NoList
        }
    })?;
    parser
        .has_begun
        .then_some(Document {
            items,
            comments: parser.comments,
        })
        .ok_or(Fault::NoList)
}

struct Parser<'a> {
    rest: &'a str,
    line: usize,
    comments: Vec<(usize, &'a str)>,
    /// Whether it has seen enough to be sure that this is meant as a list.
    has_begun: bool,
}

impl<'a> Parser<'a> {
    fn broken(&self, cause: impl Into<String>) -> Fault {
        Fault::Broken {
            line: self.line,
            cause: cause.into(),
        }
    }

    fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.rest = rest;
        self.line += taken.bytes().filter(|&byte| byte == b'\n').count();
        taken
    }

    fn eat(&mut self, wanted: &[char]) -> bool {
        let found = self.rest.chars().next().filter(|c| wanted.contains(c));
        found.map(|c| self.take(c.len_utf8())).is_some()
    }

    /// Passes over spaces and comments.
    fn skip(&mut self) {
        loop {
            self.take(self.rest.len() - self.rest.trim_start().len());
            if !self.rest.starts_with('#') && !self.rest.starts_with("//") {
                return;
            }
            let comment = self.take(self.rest.find('\n').unwrap_or(self.rest.len()));
            self.comments.push((self.line, comment));
        }
    }

    /// Takes the first lines for comments, as long as they have no brackets, no key, and at most
    /// one number.
    fn skip_titles(&mut self) {
        for _ in 0..TITLE_LINES {
            self.skip();
            let line = self.rest.lines().next().unwrap_or("");
            let numbers = line
                .split(|c: char| !c.is_ascii_digit())
                .filter(|digits| !digits.is_empty())
                .count();
            if line.is_empty()
                || numbers > 1
                || line.contains(['=', ':'])
                || BRACKETS.iter().any(|pair| line.contains(pair.0))
            {
                return;
            }
            self.comments.push((self.line, line));
            self.take(line.len());
        }
    }

    /// The values up to a closing bracket, or else to the end of the text.
    fn items(&mut self, closer: Option<char>, depth: usize) -> Result<Vec<Value<'a>>, Fault> {
        let (opened_at, mut items) = (self.line, Vec::<Value>::new());
        loop {
            self.skip();
            match closer {
                Some(closer) if self.eat(&[closer]) => return Ok(items),
                Some(closer) if self.rest.is_empty() => {
                    return Err(Fault::Broken {
                        line: opened_at,
                        cause: format!("a bracket opens here, and its `{closer}` is missing"),
                    });
                }
                None if self.rest.is_empty() => return Ok(items),
                _ => {}
            }
            let value = self.value(depth)?;
            let is_scalar = matches!(value.content, Content::Scalar(_));
            if closer.is_none() && is_scalar && value.label.is_none() {
                return Err(self.broken("a value stands outside the brackets"));
            }
            // A header such as `wcet(ms)` has brackets too, but only one word inside them.
            self.has_begun |=
                closer.is_some() && (!is_scalar || value.label.is_some() || !items.is_empty());
            items.push(value);
            self.skip();
            let is_parted = self.eat(if is_scalar && closer.is_some() {
                &[',']
            } else {
                &[',', ';']
            });
            if is_scalar
                && !is_parted
                && closer.is_some_and(|closer| !self.rest.starts_with(closer))
                && !self.rest.is_empty()
            {
                return Err(self.broken(
                    "a comma or a closing bracket is missing; each row needs brackets of its own",
                ));
            }
        }
    }

    fn value(&mut self, depth: usize) -> Result<Value<'a>, Fault> {
        let line = self.line;
        let mut word = self.word()?;
        let mut label = None;
        if self.eat(&[':', '=']) {
            label = Some(std::mem::replace(&mut word, Word::Bare("")).text());
            self.skip();
            word = self.word()?;
        }
        let closer = BRACKETS.iter().find(|pair| self.rest.starts_with(pair.0));
        let content = match (word, closer) {
            (Word::Bare(constructor), Some(&(opener, closer))) => {
                self.group(constructor, opener, closer, depth)?
            }
            (Word::Bare(""), None) => return Err(self.broken("a value is missing")),
            (Word::Bare("null" | "None"), None) => Content::Scalar("".into()),
            (Word::Bare(number), None)
                if number.ends_with(|c: char| c.is_ascii_digit()) && number.contains('.') =>
            {
                Content::Scalar(unambiguous(number).into())
            }
            (word, _) => Content::Scalar(word.text()),
        };
        Ok(Value {
            line,
            label,
            content,
        })
    }

    fn group(
        &mut self,
        constructor: &'a str,
        opener: char,
        closer: char,
        depth: usize,
    ) -> Result<Content<'a>, Fault> {
        if depth == DEPTH {
            self.has_begun = true;
            return Err(self.broken(format!(
                "the brackets are nested deeper than the limit of {DEPTH}"
            )));
        }
        let is_name = !constructor.starts_with(|c: char| c.is_ascii_digit())
            && constructor
                .chars()
                .all(|c| c.is_alphanumeric() || "._".contains(c));
        if !is_name {
            return Err(self.broken(format!(
                "`{}` before a bracket is not understood",
                constructor.escape_debug()
            )));
        }
        self.eat(&[opener]);
        let mut items = self.items(Some(closer), depth + 1)?;
        let is_number_type = ["np.float", "np.int", "numpy.float", "numpy.int"]
            .iter()
            .any(|name| constructor.starts_with(name));
        match &mut items[..] {
            [Value {
                label: None,
                content: Content::Scalar(number),
                ..
            }] if is_number_type => {
                return Ok(Content::Scalar(std::mem::take(number)));
            }
            // numpy prints a row with spaces alone.
            [Value {
                label: None,
                content: Content::Scalar(row),
                line,
            }] if has_spaced_numbers(row) => {
                let scalar = |cell: &str| Value {
                    line: *line,
                    label: None,
                    content: Content::Scalar(cell.to_owned().into()),
                };
                items = row.split_whitespace().map(scalar).collect();
                self.has_begun = true;
            }
            _ => {}
        }
        let is_spaced = |item: &Value| matches!(&item.content, Content::Scalar(cell) if has_spaced_numbers(cell));
        if items.iter().any(is_spaced) {
            return Err(
                self.broken("some numbers have only a space between them, and others a comma")
            );
        }
        flatten_lists_of_a_task(&mut items);
        Ok(Content::Group { constructor, items })
    }

    /// A string, or else all up to the next mark. It passes over the spaces that follow on the
    /// line.
    fn word(&mut self) -> Result<Word<'a>, Fault> {
        let Some(quote) = self.rest.chars().next().filter(|c| "\"'".contains(*c)) else {
            let is_mark = |c: char| {
                ",;:=#\n".contains(c) || BRACKETS.iter().any(|pair| pair.0 == c || pair.1 == c)
            };
            let end = self.rest.find(is_mark).unwrap_or(self.rest.len());
            return Ok(Word::Bare(
                self.take(self.rest[..end].find("//").unwrap_or(end)).trim(),
            ));
        };
        let mut is_escaped = false;
        let ends = |c: char| {
            let ends = c == '\n' || (c == quote && !is_escaped);
            is_escaped = c == '\\' && !is_escaped;
            ends
        };
        let end = self.rest[1..]
            .find(ends)
            .filter(|&end| self.rest[1 + end..].starts_with(quote));
        let quoted = self
            .take(end.ok_or_else(|| self.broken("a quote opens here, and does not close"))? + 2);
        self.take(self.rest.len() - self.rest.trim_start_matches([' ', '\t']).len());
        let inside = &quoted[1..quoted.len() - 1];
        let unescaped = inside
            .contains('\\')
            .then(|| serde_json::from_str::<String>(quoted).ok())
            .flatten();
        Ok(Word::Quoted(unescaped.map_or(inside.into(), Cow::Owned)))
    }
}

enum Word<'a> {
    Bare(&'a str),
    Quoted(Cow<'a, str>),
}

impl<'a> Word<'a> {
    fn text(self) -> Cow<'a, str> {
        match self {
            Self::Bare(text) => text.into(),
            Self::Quoted(text) => text,
        }
    }
}

fn has_spaced_numbers(text: &str) -> bool {
    text.contains(char::is_whitespace)
        && text
            .split_whitespace()
            .all(|part| part.parse::<f64>().is_ok())
}

/// Makes one cell of a list such as `"affinity": [0, 1]`, where it stands beside a wcet.
fn flatten_lists_of_a_task(items: &mut [Value<'_>]) {
    let is_group = |item: &Value| matches!(item.content, Content::Group { .. });
    let is_wcet = |item: &Value| {
        item.label
            .as_ref()
            .is_some_and(|label| Name::of(label).own == "wcet")
    };
    if !items.iter().any(is_group) || items.iter().all(is_group) || !items.iter().any(is_wcet) {
        return;
    }
    for item in items
        .iter_mut()
        .filter(|item| item.label.as_deref() != Some("tasks"))
    {
        let Content::Group { items: inner, .. } = &item.content else {
            continue;
        };
        let cell = |value: &Value<'_>| match (&value.label, &value.content) {
            (None, Content::Scalar(cell)) => Some(cell.to_string()),
            _ => None,
        };
        if let Some(cells) = inner.iter().map(cell).collect::<Option<Vec<String>>>() {
            item.content = Content::Scalar(format!("[{}]", cells.join(" ")).into());
        }
    }
}
