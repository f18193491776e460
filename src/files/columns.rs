//! What a header means as a whole.

use super::features::ignore_flag;
use super::hints::Hints;
use super::names::{Column, Name};

/// A header that has been understood.
#[derive(Debug, Clone)]
pub(super) struct Header {
    pub cells: Vec<String>,
    pub names: Vec<Name>,
    pub jobs: bool,
}

impl Header {
    pub fn new(cells: Vec<String>, hints: &Hints) -> Result<Self, String> {
        let mut names: Vec<Name> = cells.iter().map(|cell| Name::of(cell)).collect();
        // `generate` labels each set with its point and index.
        let labelled = ["point", "index"].iter().all(|label| cells.iter().any(|cell| cell == label));
        for ((name, cell), ignored) in names.iter_mut().zip(&cells).zip(hints.ignored(&cells)) {
            if ignored || cell == "_" || (labelled && ["point", "index"].contains(&cell.as_str())) {
                name.column = Column::Skipped;
            }
        }
        // Of several columns that name a row, `name` itself wins, or else the first.
        let naming: Vec<usize> = (0..cells.len()).filter(|&i| names[i].column == Column::Name).collect();
        let chosen = naming.iter().find(|&&i| names[i].word == "name").or(naming.first());
        naming.iter().filter(|&i| Some(i) != chosen).for_each(|&i| names[i].column = Column::Remark);
        let mut header = Self { cells, names, jobs: false };
        header.jobs = !header.has("period") && header.has("release");
        header.check_ambiguities()?;
        header.check_completeness()?;
        header.check_times()?;
        Ok(header)
    }

    fn read(&self) -> impl Iterator<Item = (&String, &Name)> + Clone {
        self.cells.iter().zip(&self.names).filter(|entry| entry.1.is_read())
    }

    pub fn times(&self) -> impl Iterator<Item = (&String, &Name)> + Clone {
        self.read().filter(|entry| matches!(entry.1.column, Column::Time(_)))
    }

    /// Whether the column with this own name is read.
    pub fn has(&self, own: &str) -> bool {
        self.read().any(|entry| entry.1.own == own)
    }

    fn check_ambiguities(&self) -> Result<(), String> {
        let periods = self.read().filter(|entry| entry.1.own == "period").count();
        for (position, (cell, name)) in self.read().enumerate() {
            let meanings = match name.word.as_str() {
                "r" if !self.jobs => "a release time or a response time",
                // With a release and a deadline the rows may be jobs, which have no period.
                "p" if periods > 1 || (self.has("release") && self.has("deadline")) => {
                    "a period, a priority or a processor"
                }
                _ => match self.read().take(position).find(|earlier| earlier.1.column == name.column) {
                    Some((twin, earlier)) if earlier.word != "r" || self.jobs => {
                        return Err(format!(
                            "the columns `{twin}` and `{cell}` mean the same; keep one, as with {}",
                            ignore_flag(cell)
                        ));
                    }
                    _ => continue,
                },
            };
            return Err(format!(
                "the column `{cell}` is ambiguous: it could be {meanings}. Name the columns with --columns, or pass {}",
                ignore_flag(cell)
            ));
        }
        Ok(())
    }

    fn check_completeness(&self) -> Result<(), String> {
        let required = if self.jobs { ["wcet", "deadline"] } else { ["wcet", "period"] };
        required.iter().find(|name| !self.has(name)).map_or(Ok(()), |missing| {
            Err(format!(
                "the header has no `{missing}` column; tasks need wcet and period, and jobs need release, wcet and \
                 deadline. --columns names the columns anew"
            ))
        })
    }

    /// Refuses times whose plain meaning differs from how they would be read.
    fn check_times(&self) -> Result<(), String> {
        let (wrong, rule) =
            if self.jobs { ("rel", "a job's deadline is absolute") } else { ("abs", "a task's deadline is relative") };
        if let Some((cell, _)) = self.times().find(|(_, name)| name.own == "deadline" && name.word.contains(wrong)) {
            return Err(format!("the column `{cell}` cannot be used: {rule}"));
        }
        // A unit that cannot be converted, such as `cycles`, will do if no time has another.
        let Some((cell, name)) = self.times().find(|entry| entry.1.aside.is_some()) else { return Ok(()) };
        let counts =
            name.aside.as_ref().is_some_and(|aside| ["tick", "cycle", "unit"].iter().any(|word| aside.contains(word)));
        let agrees =
            |other: &Name| other.aside == name.aside || (counts && other.aside.is_none() && other.unit.is_none());
        self.times().find(|entry| !agrees(entry.1)).map_or(Ok(()), |(other, _)| {
            Err(format!(
                "the columns `{cell}` and `{other}` may be in different units, and only s, ms, us, ns and ps are \
                 converted. If they are not, name them with --columns"
            ))
        })
    }
}
