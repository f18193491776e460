//! JSON, and the lists, tuples and dicts of Python and its kin, in one grammar.
//!
//! A library for JSON would give no lines, take none of the others, and keep only the last of two
//! equal keys.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::grid::unambiguous;
use crate::headers::names::Name;
use crate::table::heading::MOST_COLUMNS;
use crate::text::Text;

/// The deepest nesting. Our own shapes need five levels.
pub(super) const DEPTH: usize = 32;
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
    /// Some scalars in brackets.
    Flat(Flat<'a>),
    /// Anything else in brackets, and the name before them.
    Group {
        constructor: &'a str,
        items: Box<[Value<'a>]>,
    },
}

/// Nearly all of a large file is such groups. So each is kept as its text, which takes a tenth of
/// the memory, and is parsed again when its scalars are wanted.
#[derive(Debug, Clone, Copy)]
pub(super) struct Flat<'a> {
    /// The name before the brackets, as in `Task(2, 5)`.
    pub constructor: &'a str,
    /// With the brackets.
    source: &'a str,
}

/// A scalar, and what stands before its `:` or `=`.
pub(super) struct Cell<'a> {
    pub label: Option<Cow<'a, str>>,
    pub text: Cow<'a, str>,
}

/// Parses flat groups again.
#[derive(Default)]
pub(super) struct CellReader<'a>(Parser<'a>);

impl<'a> CellReader<'a> {
    pub fn cells(&mut self, flat: Flat<'a>) -> Vec<Cell<'a>> {
        self.0.rest = flat.source;
        let items = self.0.items_in_brackets(0);
        let cell = |Value { label, content, .. }| match content {
            Content::Scalar(text) => Some(Cell { label, text }),
            Content::Flat(_) | Content::Group { .. } => None,
        };
        let items = items.expect("it has been parsed before").into_iter();
        items.filter_map(cell).collect()
    }
}

impl Value<'_> {
    fn is_scalar(&self) -> bool {
        matches!(self.content, Content::Scalar(_))
    }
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
    TooDeep {
        line: usize,
    },
    Broken {
        line: usize,
        cause: String,
    },
}

pub(super) fn parse(text: &Text) -> Result<Document<'_>, Fault> {
    let mut parser = Parser {
        rest: &text.content,
        line: 1,
        ..Parser::default()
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

#[derive(Default)]
struct Parser<'a> {
    rest: &'a str,
    line: usize,
    comments: Vec<(usize, &'a str)>,
    /// Whether it has seen enough to be sure that this is meant as a list.
    has_begun: bool,
    /// For the first keys so far, whether they stand for the wcet. Reading a name is slow.
    is_wcet: FxHashMap<String, bool>,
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
            let is_scalar = value.is_scalar();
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
        let content = match (word, self.brackets()) {
            (Word::Bare(constructor), Some(_)) => self.group(constructor, depth)?,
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

    /// Those that open here.
    fn brackets(&self) -> Option<(char, char)> {
        let next = self.rest.chars().next()?;
        BRACKETS.into_iter().find(|pair| pair.0 == next)
    }

    fn group(&mut self, constructor: &'a str, depth: usize) -> Result<Content<'a>, Fault> {
        if depth == DEPTH {
            self.has_begun = true;
            return Err(Fault::TooDeep { line: self.line });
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
        let before = self.rest;
        let mut items = self.items_in_brackets(depth)?;
        let is_number_type = ["np.float", "np.int", "numpy.float", "numpy.int"]
            .iter()
            .any(|name| constructor.starts_with(name));
        Ok(match &mut items[..] {
            [Value {
                label: None,
                content: Content::Scalar(number),
                ..
            }] if is_number_type => Content::Scalar(std::mem::take(number)),
            all @ [_, ..] if all.iter().all(Value::is_scalar) => Content::Flat(Flat {
                constructor,
                source: &before[..before.len() - self.rest.len()],
            }),
            _ => Content::Group {
                constructor,
                items: items.into(),
            },
        })
    }

    /// The values in the brackets that open here.
    fn items_in_brackets(&mut self, depth: usize) -> Result<Vec<Value<'a>>, Fault> {
        let (opener, closer) = self.brackets().ok_or(Fault::NoList)?;
        self.eat(&[opener]);
        let mut items = self.items(Some(closer), depth + 1)?;
        match &mut items[..] {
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
        self.flatten_lists_of_a_task(&mut items);
        Ok(items)
    }

    /// Makes one cell of a list such as `"affinity": [0, 1]`, where it stands beside a wcet.
    fn flatten_lists_of_a_task(&mut self, items: &mut [Value<'a>]) {
        if items.iter().all(Value::is_scalar) || !items.iter().any(Value::is_scalar) {
            return;
        }
        let mut keys = items.iter().filter_map(|item| item.label.as_deref());
        if !keys.any(|key| self.is_wcet(key)) {
            return;
        }
        for item in items
            .iter_mut()
            .filter(|item| item.label.as_deref() != Some("tasks"))
        {
            let cells = match &item.content {
                Content::Flat(flat) => CellReader::default().cells(*flat),
                Content::Group { items, .. } if items.is_empty() => Vec::new(),
                Content::Group { .. } | Content::Scalar(_) => continue,
            };
            if cells.iter().all(|cell| cell.label.is_none()) {
                let texts = Vec::from_iter(cells.into_iter().map(|cell| cell.text));
                item.content = Content::Scalar(format!("[{}]", texts.join(" ")).into());
            }
        }
    }

    /// A file with more keys than a table may have is refused in any case.
    fn is_wcet(&mut self, key: &str) -> bool {
        if !self.is_wcet.contains_key(key) && self.is_wcet.len() <= MOST_COLUMNS {
            self.is_wcet.insert(key.into(), Name::of(key).own == "wcet");
        }
        self.is_wcet.get(key) == Some(&true)
    }

    /// A string, or else all up to the next mark. It passes over the spaces that follow on the
    /// line.
    fn word(&mut self) -> Result<Word<'a>, Fault> {
        let Some(quote) = self.rest.chars().next().filter(|c| matches!(c, '"' | '\'')) else {
            let is_mark = |c: char| {
                matches!(c, ',' | ';' | ':' | '=' | '#' | '\n')
                    || BRACKETS.iter().any(|pair| pair.0 == c || pair.1 == c)
            };
            let end = self.rest.find(is_mark).unwrap_or(self.rest.len());
            let word = &self.rest[..end];
            let comment = word.contains('/').then(|| word.find("//")).flatten();
            return Ok(Word::Bare(self.take(comment.unwrap_or(end)).trim()));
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
