//! What the name of a column, or of an XML attribute, means.

use super::features::Feature;
use super::units::TimeUnit;
use crate::error::nearest;

/// The columns that hold a time. The value is the position in a raw row.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Field {
    /// A task's offset or a job's release.
    Start,
    Bcet,
    Wcet,
    Deadline,
    Period,
    Actual,
}

impl Field {
    pub const COUNT: usize = 6;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Column {
    Time(Field),
    Width,
    Processors,
    Set,
    Name,
    Priority,
    /// It asks for something that the model lacks.
    Lacking(Feature),
    /// It is known to have no bearing on a verdict.
    Remark,
    Unknown,
    /// It is left out without a word.
    Skipped,
}

/// Each column under its own name, then its synonyms, without case, spaces or punctuation.
const NAMES: &[(Column, &str)] = &[
    (
        Column::Time(Field::Start),
        "offset o phase phasing phi φ ϕ firstrelease firstarrival activationdate initialoffset releaseoffset \
         initialphase",
    ),
    (Column::Time(Field::Start), "release r releasedate arrival"),
    (Column::Time(Field::Bcet), "bcet"),
    (Column::Time(Field::Wcet), "wcet c e cost exec execution executioncost computation compute burst runtime"),
    (
        Column::Time(Field::Deadline),
        "deadline d dl relativedeadline reldeadline deadlinerelative absolutedeadline absdeadline deadlineabsolute",
    ),
    (Column::Time(Field::Period), "period t p interarrival mit separation periodicity"),
    (Column::Time(Field::Actual), "actual actualexecution"),
    (
        Column::Width,
        "width v cores threads parallelism gangsize gangwidth volume numcores ncores numthreads nthreads \
         degreeparallelism requiredcores requiredprocessors coresrequired processorsrequired",
    ),
    (Column::Processors, "m processors cpus numprocessors numberprocessors numcpus processorcount"),
    (Column::Set, "set setid setname setno"),
    (Column::Name, "name id label identifier tid pid no nr number process processid τ tau"),
    (Column::Priority, "priority prio pri prior prioritylevel fixedpriority staticpriority π"),
];

/// Words that add nothing to a name, as in `Task Period` or `execution time`.
const FILLERS: [&str; 6] = ["task", "job", "time", "of", "in", "case"];
const LEAST: [&str; 6] = ["minimum", "min", "best", "lower", "lb", "bc"];
const MOST: [&str; 6] = ["maximum", "max", "worst", "upper", "ub", "wc"];
/// A name that holds one of these is a remark, or follows from the other columns.
const REMARKS: &str = "comment note descr remark util density color colour response wcrt bcrt laxity slack \
                       hyperperiod schedulable verdict author owner source seed timestamp";
/// The same, for names that are too short to look for inside others.
const SHORT_REMARKS: &str = "u rt load line row date index point acet info tag url memory version";

/// A name that has been looked up.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Name {
    pub column: Column,
    /// The column's own name, or else `word`.
    pub own: String,
    /// The name without case, punctuation, subscript, fillers or unit.
    pub word: String,
    pub unit: Option<TimeUnit>,
    /// What stood in brackets, unless it was understood.
    pub aside: Option<String>,
}

/// The words of `deadline_us`, `TaskPeriod` or `$C_{i}$`, in lower case.
fn words(text: &str) -> Vec<String> {
    let (mut spaced, mut after_lower) = (String::new(), false);
    for c in text.replace('ᵢ', "_i").chars() {
        spaced.extend((after_lower && c.is_uppercase()).then_some(' '));
        spaced.push(if c.is_alphanumeric() { c } else { ' ' });
        after_lower = c.is_lowercase();
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

fn listed(word: &str) -> Option<(Column, &'static str)> {
    let (column, names) = NAMES.iter().find(|entry| entry.1.split(' ').any(|name| name == word))?;
    Some((*column, names.split(' ').next()?))
}

/// The column of a word that may end or begin with `min` or `max`.
fn qualified(word: &str) -> Option<(Column, &'static str)> {
    let base = |marks: [&str; 6]| {
        marks.iter().find_map(|mark| listed(word.strip_prefix(mark).or(word.strip_suffix(mark))?)).map(|found| found.1)
    };
    listed(word).or_else(|| match (base(LEAST), base(MOST)) {
        (Some("wcet" | "bcet"), _) => listed("bcet"),
        (Some("period"), _) => listed("period"),
        (_, Some("wcet")) => listed("wcet"),
        _ => None,
    })
}

fn without_fillers(word: &str) -> String {
    // `runtime` is the one listed name with a filler in it.
    FILLERS.iter().fold(word.replace("runtime", "exec"), |word, filler| match *filler {
        "of" | "in" => word,
        _ => word.replace(filler, ""),
    })
}

impl Name {
    pub fn of(cell: &str) -> Self {
        let (outside, inside) = cell.split_once(['(', '[']).unwrap_or((cell, ""));
        let mut name = Self::of_words(words(outside));
        let mut inside = words(inside);
        if let Some(position) = inside.iter().position(|word| TimeUnit::named(word).is_some()) {
            name.unit = TimeUnit::named(&inside.remove(position));
        }
        inside.retain(|word| word != "in");
        if inside.is_empty() {
            return name;
        }
        // The brackets may hold the rest of the name, as in `WCET (min)`, or a second name, as in `Period (T)`.
        let (joined, alone) =
            (Self::of_words([words(outside), inside.clone()].concat()), Self::of_words(inside.clone()));
        if joined.is_read() && joined.own != "period" {
            Self { unit: name.unit, ..joined }
        } else if alone.column == name.column && alone.is_read() {
            Self { word: if name.word.len() > 1 { name.word } else { alone.word }, ..name }
        } else {
            Self { aside: Some(inside.concat()), ..name }
        }
    }

    fn of_words(mut words: Vec<String>) -> Self {
        let mut unit = words.last().filter(|_| words.len() > 1).and_then(|word| TimeUnit::named(word));
        words.truncate(words.len() - usize::from(unit.is_some()));
        let mut subscripted =
            words.len() > 1 && words.pop_if(|word| ["i", "j", "k"].contains(&word.as_str())).is_some();
        let names_a_row = words.iter().any(|word| word.starts_with("task") || word.starts_with("job"));
        words.retain(|word| !["of", "in"].contains(&word.as_str()));
        let mut word = without_fillers(&words.concat());
        if word.is_empty() {
            word = if names_a_row { "id".into() } else { words.concat() };
        }
        // Without a break before them, a unit and a subscript are taken off only if that leaves a known name.
        if qualified(&word).is_none() {
            let timed = |stem: &&str| stem.len() > 1 && matches!(qualified(stem), Some((Column::Time(_), _)));
            let stem = ["ms", "us", "µs", "μs", "ns"]
                .into_iter()
                .find_map(|end| Some((word.strip_suffix(end).filter(timed)?, end)));
            if let Some((stem, end)) = stem {
                (word, unit) = (stem.to_owned(), TimeUnit::named(end));
            } else if let Some(stem) =
                word.strip_suffix('i').filter(|stem| qualified(stem).is_some() || stem.len() == 1)
            {
                (word, subscripted) = (stem.to_owned(), true);
            }
        }
        let (column, own) = match qualified(&word) {
            // m_i is the need of task i, and not the size of the platform.
            Some((Column::Processors, _)) if subscripted || names_a_row => (Column::Width, "width"),
            Some(found) => found,
            None if REMARKS.split(' ').any(|remark| word.contains(remark)) && !word.contains("resource") => {
                (Column::Remark, &*word)
            }
            None if SHORT_REMARKS.split(' ').any(|remark| word == remark) => (Column::Remark, &*word),
            None => (Feature::named(&word).map_or(Column::Unknown, Column::Lacking), &*word),
        };
        Self { column, own: own.to_owned(), word, unit, aside: None }
    }

    /// Whether the column gives a part of the set.
    pub fn is_read(&self) -> bool {
        !matches!(self.column, Column::Lacking(_) | Column::Remark | Column::Unknown | Column::Skipped)
    }

    /// The own name that an unknown word may be a misspelling of.
    pub fn nearest(&self) -> Option<&'static str> {
        nearest(&self.word, NAMES.iter().filter_map(|entry| entry.1.split(' ').next()).filter(|name| name.len() > 3))
    }
}
