//! What the user can say about a file.

use crate::headers::names::Name;
use crate::text::squeeze;
use crate::values::highest::Highest;
use crate::values::number::DecimalMark;
use crate::values::tick::Tick;

#[derive(Debug, Clone, Default)]
pub struct Hints {
    /// Overrides the file's processor count.
    pub processors: Option<u32>,
    /// Whether that goes without a warning, as it does for a program that asks for it.
    pub overrides_quietly: bool,
    pub decimal: Option<DecimalMark>,
    /// The names of the columns, in place of a header.
    pub columns: Vec<String>,
    pub ignore: Vec<String>,
    /// Whether it is a job set of nptest, whatever its first line says.
    pub nptest: bool,
    /// Whether it is CSV from a program, with no comment and no text to be tidied.
    pub verbatim: bool,
    pub split_at_blank_lines: bool,
    pub highest: Option<Highest>,
    pub tick: Option<Tick>,
    /// The sheet of a workbook.
    pub sheet: Option<String>,
    /// Columns whose cells label a set, and so are the same in all its rows.
    pub labels: Vec<String>,
}

impl Hints {
    /// Which of `names` are to be left out. An exact spelling wins, so that `R` can go and `r`
    /// stay.
    pub(crate) fn ignored(&self, names: &[String]) -> Vec<bool> {
        let mut ignored = vec![false; names.len()];
        for asked in &self.ignore {
            let spellings: [&dyn Fn(&str) -> bool; 3] = [
                &|name| name == asked.trim(),
                &|name| squeeze(name) == squeeze(asked),
                &|name| {
                    let (name, asked) = (Name::of(name), Name::of(asked));
                    name.word == asked.word
                        && asked
                            .at_width
                            .is_none_or(|width| name.at_width == Some(width))
                },
            ];
            if let Some(matches) = spellings
                .iter()
                .find(|matches| names.iter().any(|name| matches(name)))
            {
                ignored
                    .iter_mut()
                    .zip(names)
                    .for_each(|(ignored, name)| *ignored |= matches(name));
            }
        }
        ignored
    }

    pub(crate) fn ignores(&self, name: &str) -> bool {
        self.ignore
            .iter()
            .any(|asked| squeeze(asked) == squeeze(name))
    }
}
