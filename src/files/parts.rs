//! Reads a long table a part at a time, so that memory does not grow with the file.
//!
//! A part is the head of the table and the rows of some whole sets, and goes through the reader of
//! any file. That gives the sets of the whole file unless a set is scattered over several parts, or
//! the parts disagree on something that holds for a whole file. Both are noticed, and the file is
//! then read at once.

use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use rustc_hash::FxHashSet;

use ganglab_model::error::{Error, Result};

use crate::hints::Hints;
use crate::sets::raw::RawFile;
use crate::table::given;
use crate::text::{Cut, Text};
use crate::values::number::DecimalMark;
use crate::{assembled, read_sets, shapes, Sets, Statements};

/// About the bytes of a part.
const PART: u64 = 2 << 20;
/// The user hears why a file of more than this many parts takes much memory.
const MANY_PARTS: u64 = 10;

/// Takes the sets of a file, in order.
pub trait Collector {
    fn add(&mut self, sets: Sets, statements: Statements) -> Result<()>;
    /// Forgets them all, since they are about to come again.
    fn restart(&mut self) -> Result<()>;
}

/// Gives the collector what [`read_sets`] would return.
pub fn read_in_parts(
    path: &Path,
    hints: &Hints,
    collector: &mut dyn Collector,
    warnings: &mut Vec<String>,
) -> Result<()> {
    read_in_parts_of(PART, path, hints, collector, warnings)
}

fn read_in_parts_of(
    size: u64,
    path: &Path,
    hints: &Hints,
    collector: &mut dyn Collector,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let length = std::fs::metadata(path).map_or(0, |status| status.len());
    if length > size && hints.sheet.is_none() {
        given::check(hints)?;
        let mut parts = Parts::open(path, size, hints)?;
        if parts.read_all(collector)? == Outcome::Done {
            warnings.append(&mut parts.warnings);
            return Ok(());
        }
        drop(parts);
        collector.restart()?;
    }
    if length > MANY_PARTS * size {
        warnings.push(format!(
            "{} was read at once, which takes much memory. CSV in UTF-8 is read in parts if it has \
             a `set` column, the rows of each set are together, and no cell has a unit",
            path.display()
        ));
    }
    let (sets, statements) = read_sets(path, hints, warnings)?;
    collector.add(sets, statements)
}

#[derive(Debug, PartialEq, Eq)]
enum Outcome {
    Done,
    MustBeReadAtOnce,
}

struct Parts<'a> {
    file: BufReader<File>,
    size: u64,
    hints: &'a Hints,
    /// The head of the table, and the rows that are read but not yet passed on.
    text: Text,
    /// A hash of the id of each set so far. Two that collide only cost memory.
    seen: FxHashSet<u64>,
    mark: Option<DecimalMark>,
    is_non_preemptive: Option<bool>,
    warnings: Vec<String>,
}

impl<'a> Parts<'a> {
    fn open(path: &Path, size: u64, hints: &'a Hints) -> Result<Self> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|error| unreadable(&name, error))?;
        Ok(Self {
            file: BufReader::new(file),
            size,
            hints,
            text: Text::of_table(name, Vec::new(), hints.verbatim)?,
            seen: FxHashSet::default(),
            mark: None,
            is_non_preemptive: None,
            warnings: Vec::new(),
        })
    }

    fn read_all(&mut self, collector: &mut dyn Collector) -> Result<Outcome> {
        loop {
            let (bytes, is_last) = self
                .next_lines()
                .map_err(|e| unreadable(&self.text.name, e))?;
            // UTF-16 and workbooks have such bytes, and cannot be cut at a line end.
            if bytes.contains(&0) {
                return Ok(Outcome::MustBeReadAtOnce);
            }
            let more = Text::of_table(self.text.name.clone(), bytes, self.hints.verbatim)?;
            self.text.content += &more.content;
            let mut warnings = Vec::from_iter(more.warning);
            // A part need not make sense alone. If the fault is real, the whole file has it too.
            let Ok(mut raw) = shapes::read(&self.text, self.hints, &mut warnings) else {
                return Ok(Outcome::MustBeReadAtOnce);
            };
            let Some(head_lines) = raw.head_lines.filter(|_| self.agrees_with(&raw)) else {
                return Ok(Outcome::MustBeReadAtOnce);
            };
            // The last set may go on in the next part, which starts with it.
            let unfinished = raw.sets.pop_if(|_| !is_last);
            let next_line = unfinished.map(|set| set.rows[0].line);
            if !self.are_whole_and_new(&raw, next_line) {
                return Ok(Outcome::MustBeReadAtOnce);
            }
            if is_last || !raw.sets.is_empty() {
                let name = self.text.name.clone();
                let (sets, statements) = assembled(raw, name, self.hints, &mut warnings)?;
                collector.add(sets, statements)?;
                warnings.into_iter().for_each(|warning| self.warn(warning));
            }
            if is_last {
                return Ok(Outcome::Done);
            }
            if let Some(line) = next_line {
                self.cut(head_lines, line as usize);
            }
        }
    }

    /// Some whole lines that end outside quotes, and whether they end the file.
    fn next_lines(&mut self) -> std::io::Result<(Vec<u8>, bool)> {
        let quotes = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte == b'"').count();
        let mut bytes = Vec::new();
        self.file.by_ref().take(self.size).read_to_end(&mut bytes)?;
        let mut open_quotes = quotes(&bytes);
        loop {
            let read = self.file.read_until(b'\n', &mut bytes)?;
            open_quotes += quotes(&bytes[bytes.len() - read..]);
            if read == 0 || open_quotes.is_multiple_of(2) {
                return Ok((bytes, self.file.fill_buf()?.is_empty()));
            }
        }
    }

    /// Whether a part has the same decimal mark as those before, and says the same of preemption.
    fn agrees_with(&mut self, raw: &RawFile) -> bool {
        let is_non_preemptive = raw.statements.non_preemption.is_some();
        raw.mark
            .is_none_or(|mark| *self.mark.get_or_insert(mark) == mark)
            && *self.is_non_preemptive.get_or_insert(is_non_preemptive) == is_non_preemptive
    }

    /// Whether the sets of a part end before the line of the next, and no earlier part had any.
    fn are_whole_and_new(&mut self, raw: &RawFile, next_line: Option<u32>) -> bool {
        raw.sets.iter().all(|set| {
            let mut hasher = DefaultHasher::new();
            set.id.hash(&mut hasher);
            let last_line = set.rows.last().map_or(0, |row| row.line);
            next_line.is_none_or(|next| last_line < next) && self.seen.insert(hasher.finish())
        })
    }

    /// Drops the rows before this line of the file.
    fn cut(&mut self, head_lines: usize, line: usize) {
        let content = &mut self.text.content;
        let start_of = |line: usize| -> usize {
            content
                .split_inclusive('\n')
                .take(line - 1)
                .map(str::len)
                .sum()
        };
        let dropped = start_of(head_lines + 1)..start_of(line - self.text.cut.lines);
        content.drain(dropped);
        self.text.cut = Cut {
            after: head_lines,
            lines: line - 1 - head_lines,
        };
    }

    /// Keeps the first of the warnings that differ only in their numbers.
    fn warn(&mut self, warning: String) {
        const FURTHER: &str = " (and likewise further on in the file)";
        let words = |text: &str| text.replace(|c: char| c.is_ascii_digit() || c == '.', "");
        let is_alike =
            |known: &&mut String| words(known.trim_end_matches(FURTHER)) == words(&warning);
        match self.warnings.iter_mut().find(is_alike) {
            None => self.warnings.push(warning),
            Some(known) if *known == warning || known.ends_with(FURTHER) => {}
            Some(known) => *known += FURTHER,
        }
    }
}

fn unreadable(name: &str, error: std::io::Error) -> Error {
    Error::Input(format!("cannot read {name}: {error}"))
}

#[cfg(test)]
mod tests {
    use ganglab_model::TaskSet;

    use super::*;
    use crate::Entry;

    #[derive(Default)]
    struct All {
        entries: Vec<Entry<TaskSet>>,
        parts: usize,
    }

    impl Collector for All {
        fn add(&mut self, sets: Sets, _: Statements) -> Result<()> {
            let Sets::Tasks(entries) = sets else {
                panic!("jobs")
            };
            self.entries.extend(entries);
            self.parts += 1;
            Ok(())
        }

        fn restart(&mut self) -> Result<()> {
            *self = Self::default();
            Ok(())
        }
    }

    /// Checks that parts of any size give the sets or the error of the whole file, and returns the
    /// most parts.
    fn most_parts(content: impl AsRef<[u8]>) -> usize {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, content).unwrap();
        let hints = Hints {
            labels: vec!["board".into()],
            ..Hints::default()
        };
        let whole = read_sets(file.path(), &hints, &mut Vec::new());
        let fault = |error: Error| error.to_string();
        let whole = whole.map(|read| read.0).map_err(fault);
        let parts = |size| {
            let mut all = All::default();
            let read = read_in_parts_of(size, file.path(), &hints, &mut all, &mut Vec::new());
            let read = read.map(|()| Sets::Tasks(all.entries));
            assert_eq!(read.map_err(fault), whole, "{size}");
            all.parts
        };
        (60..400).step_by(7).map(parts).max().unwrap()
    }

    fn table(header: &str, row: impl Fn(usize, usize) -> String) -> String {
        let rows = (0..120).map(|line| row(line / 3, line % 3 + 1) + "\n");
        format!("{header}\n{}", rows.collect::<String>())
    }

    const HEADER: &str = "set,m,wcet,period,board";

    #[test]
    fn plain_tables_are_read_in_parts() {
        let plain = table(HEADER, |set, task| {
            format!("{set},4,{task},{},b{}", 9 + set, set % 2)
        });
        let frames = table("# title\nset,m,name,frame,wcet,period", |set, task| {
            format!("# note\ns{set},2,\"a\n{set}\",{task},{task}.5,20")
        });
        let late_jitter = table("set,m,wcet,period,jitter", |set, task| {
            format!("{set},2,{task},20,{}", set / 35)
        });
        for content in [plain.replace('\n', "\r\n"), plain, frames, late_jitter] {
            assert!(most_parts(content) > 10);
        }
    }

    #[test]
    fn whatever_holds_for_a_whole_file_is_seen_as_a_whole() {
        let scattered = table(HEADER, |set, task| format!("{},4,{task},9,b", set % 30));
        let interleaved = table(HEADER, |_, task| format!("{task},4,{task},9,b"));
        let marks = table("set;m;wcet;period", |set, _| {
            format!("{set};2;{};9000", if set == 0 { "1.5" } else { "1,000" })
        });
        let units = table(HEADER, |set, _| {
            format!("{set},2,1 {},9 ms,b", if set == 39 { "us" } else { "ms" })
        });
        let preemption = table("set,m,wcet,period,preemptive", |set, _| {
            format!("{set},2,1,9,{}", set < 20)
        });
        let objects =
            (0..40).map(|set| format!("{{\"set\": {set}, \"m\": 1, \"wcet\": 1, \"period\": 2}}"));
        let json = format!("[{}]", Vec::from_iter(objects).join(",\n"));
        let shown_once = table("set;m;wcet;period", |set, _| {
            format!("{set};2;{};9000", if set == 0 { "1.5" } else { "1.500" })
        });
        let indexed = table("set m wcet period", |set, task| {
            format!("{} {set} 2 1 9", 3 * set + task - 1)
        });
        let marked = format!("\u{feff}{scattered}");
        let utf16 = Vec::from_iter(marked.encode_utf16().flat_map(u16::to_le_bytes));
        assert_eq!(most_parts(utf16), 1);
        for content in [
            scattered,
            interleaved,
            marks,
            units,
            preemption,
            json,
            shown_once,
            indexed,
        ] {
            assert!(most_parts(&content) <= 1, "{content}");
        }
    }

    #[test]
    fn a_late_fault_is_named_by_its_line_in_the_file() {
        for fault in ["x,9,b", "1,0,b", "1,9,other", "1,9,"] {
            most_parts(table(HEADER, |set, task| {
                format!(
                    "{set},4,{}",
                    if (set, task) == (33, 2) {
                        fault
                    } else {
                        "1,9,b"
                    }
                )
            }));
        }
    }
}
