//! LaTeX tables: the rows of `tabular` and its kin, or such rows on their own.
//!
//! Only commands that are known to change no value are taken off a cell. Any other stays, and is
//! refused in a number.

use ganglab_model::error::Result;

use super::grid::Grid;
use crate::headers::wording::is_among;
use crate::table::heading::MOST_COLUMNS;
use crate::text::Text;

/// The environments of tables, each with the count of its arguments in braces.
const TABLES: [(&str, usize); 9] = [
    ("tabular", 1),
    ("tabular*", 2),
    ("tabularx", 2),
    ("tabulary", 2),
    ("longtable", 1),
    ("array", 1),
    ("tblr", 1),
    ("NiceTabular", 1),
    ("supertabular", 1),
];
/// Commands that give no text, by the count of their arguments in braces.
const DROPPED: [&str; 4] = [
    "hline toprule midrule bottomrule addlinespace hdashline endhead endfirsthead endfoot \
     endlastfoot centering raggedright raggedleft bf it rm sf tt em bfseries itshape small \
     footnotesize scriptsize displaystyle strut xspace",
    "cline cmidrule hhline Xhline rowcolor cellcolor color noalign label vspace hspace phantom \
     textcolor",
    "rule",
    "specialrule",
];
/// Commands that only set their argument in another style.
const STYLES: &str = "textbf textit textrm textsf texttt textsc textnormal text emph underline \
                      mbox makecell thead shortstack mathbf mathit mathrm mathsf mathtt mathcal \
                      boldsymbol bm ensuremath operatorname num tablenum si unit SI qty";
const SYMBOLS: [(&str, &str); 20] = [
    ("tau", "τ"),
    ("phi", "φ"),
    ("Phi", "φ"),
    ("varphi", "φ"),
    ("pi", "π"),
    ("gamma", "γ"),
    ("mu", "µ"),
    ("textmu", "µ"),
    ("upmu", "µ"),
    ("micro", "µ"),
    ("milli", "m"),
    ("nano", "n"),
    ("kilo", "k"),
    ("second", "s"),
    ("hertz", "Hz"),
    ("ms", "ms"),
    ("us", "us"),
    ("ns", "ns"),
    ("percent", "%"),
    ("textsubscript", "_"),
];

/// `None` if the text has no such table.
pub(super) fn grid(text: &Text) -> Result<Option<Grid>> {
    if !text.content.contains('&') || !text.content.contains('\\') {
        return Ok(None);
    }
    let source: String = text
        .content
        .lines()
        .flat_map(|line| [without_comment(line), "\n"])
        .collect();
    let mut table = Table {
        grid: Grid::new(&text.name),
        line: 1,
        spans: Vec::new(),
    };
    let mut rest = source.as_str();
    if next_table(rest).is_none() {
        let lines = source
            .lines()
            .filter(|line| line.contains(|c: char| c.is_ascii_digit()));
        let is_bare_table = source.contains("\\\\")
            && 2 * lines.clone().filter(|line| line.contains('&')).count() > lines.count();
        return is_bare_table
            .then(|| table.rows(rest).map(|()| table.grid))
            .transpose();
    }
    while let Some((start, name, arguments)) = next_table(rest) {
        table.prose(&rest[..start]);
        let after_name = &rest[start + "\\begin{}".len() + name.len()..];
        let body = without_arguments(after_name, arguments);
        table.pass(&after_name[..after_name.len() - body.len()]);
        let end = format!("\\end{{{name}}}");
        let (body, after) = body.split_once(&end).unwrap_or((body, ""));
        if next_table(body).is_some() {
            return Err(table.grid.refuse(
                table.line,
                "this table has another inside it, which is not read",
            ));
        }
        table.rows(body)?;
        table.grid.gap(table.line);
        rest = after;
    }
    table.prose(rest);
    Ok(Some(table.grid))
}

/// A bare percent sign in a row that goes on to its end was meant as one, as in `(%)`. It stays, so
/// that no row is lost.
fn without_comment(line: &str) -> &str {
    if line.trim_start().starts_with('%') {
        return "";
    }
    let row_end = line.find("\\\\").unwrap_or(0);
    let mut signs = line.match_indices('%').map(|found| found.0);
    let is_escaped = |sign: usize| line[..sign].ends_with('\\') && !line[..sign].ends_with("\\\\");
    signs
        .find(|&sign| sign >= row_end && !is_escaped(sign))
        .map_or(line, |sign| &line[..sign])
}

/// Where the next table begins, its environment, and the count of its arguments.
fn next_table(source: &str) -> Option<(usize, &'static str, usize)> {
    source.match_indices("\\begin{").find_map(|(start, begin)| {
        let rest = &source[start + begin.len()..];
        let is_named = |name: &str| {
            rest.strip_prefix(name)
                .is_some_and(|after| after.starts_with('}'))
        };
        TABLES
            .iter()
            .find(|table| is_named(table.0))
            .map(|&(name, arguments)| (start, name, arguments))
    })
}

/// What is inside the braces at the start of a text, and what follows them.
fn group(source: &str) -> Option<(&str, &str)> {
    let inside = source.trim_start().strip_prefix('{')?;
    let mut depth = 0usize;
    for (position, c) in inside.char_indices() {
        match c {
            '{' => depth += 1,
            '}' if depth == 0 => return Some((&inside[..position], &inside[position + 1..])),
            '}' => depth -= 1,
            _ => {}
        }
    }
    // One that never closes takes all the rest.
    Some((inside, ""))
}

/// The text after some arguments in braces, and any optional ones before each.
fn without_arguments(mut source: &str, count: usize) -> &str {
    for _ in 0..count {
        source = without_option(source, &['[', '(']);
        source = group(source).map_or(source, |parts| parts.1);
    }
    source
}

fn without_option<'a>(source: &'a str, openers: &[char]) -> &'a str {
    const LONGEST: usize = 40;
    let end = source.strip_prefix(openers).and_then(|_| {
        source
            .bytes()
            .take(LONGEST)
            .position(|byte| b"])".contains(&byte))
    });
    end.map_or(source, |end| &source[end + 1..])
}

/// The text of a cell, without the commands that only style it.
pub(super) fn plain(cell: &str) -> String {
    let mut text = String::new();
    // For each open brace, whether its closing one is dropped too.
    let mut braces: Vec<bool> = Vec::new();
    let mut is_styled = true;
    let mut rest = cell.trim();
    while let Some(c) = rest.chars().next() {
        rest = &rest[c.len_utf8()..];
        let follows_a_style = std::mem::take(&mut is_styled);
        match c {
            '$' => is_styled = follows_a_style,
            '~' if text.ends_with(|c: char| c.is_alphanumeric()) => text.push(' '),
            '{' if rest.starts_with(",}") => {
                text.push(',');
                rest = &rest[2..];
            }
            // Two groups of digits must not run together, as they would in `\frac{1}{2}`.
            '{' => {
                let is_dropped = follows_a_style
                    || !text.ends_with(|c: char| c.is_ascii_digit())
                    || rest.starts_with(|c: char| c == '\\' || c.is_alphabetic());
                braces.push(is_dropped);
                text.extend((!is_dropped).then_some('{'));
            }
            '}' => text.extend((braces.pop() != Some(true)).then_some('}')),
            '\\' => {
                let (name, after) = rest.split_at(
                    rest.find(|c: char| !c.is_ascii_alphabetic())
                        .unwrap_or(rest.len()),
                );
                if name.is_empty() {
                    let escaped = after.chars().next().unwrap_or(' ');
                    rest = after.get(escaped.len_utf8()..).unwrap_or("");
                    text.extend(match escaped {
                        ',' | ';' | ':' | ' ' | '\\' => Some(' '),
                        '!' | '(' | ')' => None,
                        _ => Some(escaped),
                    });
                } else if let Some(arguments) =
                    DROPPED.iter().position(|names| is_among(name, names))
                {
                    rest = without_arguments(without_option(after, &['[']), arguments).trim_start();
                    is_styled = follows_a_style;
                } else if let Some((_, symbol)) = SYMBOLS.iter().find(|symbol| symbol.0 == name) {
                    text.push_str(symbol);
                    rest = after.trim_start();
                } else if is_among(name, STYLES) {
                    rest = without_option(after, &['[']).trim_start();
                    is_styled = !text.ends_with(|c: char| c.is_ascii_digit());
                } else {
                    text.push_str(&format!("\\{name}"));
                    rest = after;
                }
            }
            _ => text.push(c),
        }
    }
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// A cell that `\multirow` repeats in the rows below.
#[derive(Clone, Default)]
struct Span {
    text: String,
    rows_left: usize,
}

struct Table {
    grid: Grid,
    line: usize,
    /// By column.
    spans: Vec<Span>,
}

impl Table {
    fn pass(&mut self, source: &str) {
        self.line += source.matches('\n').count();
    }

    /// Text around the tables, of which only a caption is about them.
    fn prose(&mut self, source: &str) {
        for (index, line) in source.split('\n').enumerate() {
            if line.contains('&') {
                self.grid.outside(self.line + index, line);
            } else if line.contains("\\caption") {
                self.grid.remark(self.line + index, &plain(line));
            }
        }
        self.pass(source);
    }

    fn rows(&mut self, body: &str) -> Result<()> {
        let mut cells: Vec<&str> = Vec::new();
        let mut start = 0;
        let mut depth = 0usize;
        let mut characters = body.char_indices();
        while let Some((position, c)) = characters.next() {
            let end = ["\\\\", "\\tabularnewline"]
                .into_iter()
                .find(|end| c == '\\' && depth == 0 && body[position..].starts_with(end));
            match (c, end) {
                (_, Some(end)) => {
                    cells.push(&body[start..position]);
                    self.row(&std::mem::take(&mut cells))?;
                    let after = &body[position + end.len()..];
                    let next = without_option(after.strip_prefix('*').unwrap_or(after), &['[']);
                    start = body.len() - next.len();
                    characters.nth(body[position..start].chars().count() - 2);
                }
                ('\\', None) => drop(characters.next()),
                ('{', None) => depth += 1,
                ('}', None) => depth = depth.saturating_sub(1),
                ('&', None) if depth == 0 => {
                    cells.push(&body[start..position]);
                    start = position + 1;
                }
                _ => {}
            }
        }
        cells.push(&body[start..]);
        if depth > 0 {
            return Err(self.grid.refuse(
                self.line + leading_lines(cells[0]),
                "a brace opens in this row, and never closes",
            ));
        }
        self.row(&cells)
    }

    fn row(&mut self, sources: &[&str]) -> Result<()> {
        let line = self.line + leading_lines(sources[0]);
        let mut cells: Vec<String> = Vec::new();
        for &source in sources {
            self.pass(source);
            let (columns, source) = spanning(source, "\\multicolumn").unwrap_or((Ok(1), source));
            let (rows, source) = spanning(source, "\\multirow").unwrap_or((Ok(1), source));
            let (Ok(columns), Ok(rows)) = (columns, rows) else {
                return Err(self.grid.refuse(
                    line,
                    "a cell spans an unclear number of rows or columns; repeat its value",
                ));
            };
            if cells.len().saturating_add(columns) > MOST_COLUMNS {
                return Err(self.grid.too_wide(line));
            }
            let text = plain(source);
            for column in cells.len()..cells.len() + columns {
                self.spans
                    .resize(self.spans.len().max(column + 1), Span::default());
                let span = &mut self.spans[column];
                if span.rows_left == 0 || !text.is_empty() {
                    *span = Span {
                        text: text.clone(),
                        rows_left: rows,
                    };
                }
                span.rows_left = span.rows_left.saturating_sub(1);
                cells.push(span.text.clone());
            }
        }
        match cells.iter().all(String::is_empty) {
            true => Ok(()),
            false => self.grid.row(line, &cells),
        }
    }
}

/// The lines that come before a row's first cell, which hold its rules.
fn leading_lines(first_cell: &str) -> usize {
    first_cell.matches('\n').count()
}

/// The count and the content of a cell such as `\multicolumn{2}{c}{content}`.
fn spanning<'a>(
    source: &'a str,
    command: &str,
) -> Option<(std::result::Result<usize, std::num::ParseIntError>, &'a str)> {
    let (before, after) = source.split_once(command)?;
    let (count, after) =
        group(without_option(after, &['['])).filter(|_| plain(before).is_empty())?;
    let after = after.trim_start();
    Some((
        count.trim().parse(),
        after
            .strip_prefix('*')
            .unwrap_or_else(|| without_arguments(after, 1)),
    ))
}
