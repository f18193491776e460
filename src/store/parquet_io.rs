//! Pieces as Parquet files.
//!
//! The footer holds a summary of the piece and the SHA-256 of the whole file, taken with the digits
//! of the hash itself set to zero. No byte reaches the Parquet reader before that has been checked.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
use parquet::column::reader::get_typed_column_reader;
use parquet::data_type::{ByteArray, ByteArrayType, DataType, DoubleType, Int64Type};
use parquet::errors::ParquetError;
use parquet::file::metadata::KeyValue as FooterEntry;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::Type;
use serde_json::json;
use sha2::{Digest, Sha256};

use super::cell::{Cell, Kinds, Millionths};
use super::contents::{KeyValue, PointLabel};
use super::measure::Measure;
use super::piece::{Piece, FIXED_COLUMNS, TRAILING_KEYS};
use crate::model::{Reason, Verdict};
use crate::search::Kind;

const SUMMARY_KEY: &str = "ganglab";
const SEAL: &str = "ganglab-sha256:";
const SEAL_DIGITS: usize = 64;

type Outcome<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// What the footer says of a piece.
#[derive(Debug, Clone)]
pub(super) struct Summary {
    pub point: String,
    pub range: Range<u64>,
    /// The columns of the measures that have been taken for all its sets.
    pub complete: Vec<String>,
}

enum Data {
    Whole(Vec<i64>),
    Real(Vec<Option<f64>>),
    /// Positions in a list of words.
    Text(Vec<String>, Vec<Option<usize>>),
}

/// Every cell that a column of violations can hold, with its words.
fn violation_words() -> Vec<(Cell, String)> {
    let found = |bits: usize| {
        let kinds = Kinds::of(|kind| bits >> kind as usize & 1 == 1);
        let names: Vec<&str> = Kind::ALL.into_iter().filter(|&kind| kinds.has(kind)).map(Kind::name).collect();
        (Cell::Violations(Some(kinds)), if names.is_empty() { "none".into() } else { names.join(" ") })
    };
    (0..1 << Kind::ALL.len()).map(found).chain([(Cell::Violations(None), "n/a".into())]).collect()
}

fn verdict_words() -> Vec<(Verdict, String)> {
    Verdict::ALL.map(|verdict| (verdict, verdict.name().to_owned())).to_vec()
}

fn step_words() -> Vec<(Reason, String)> {
    Reason::ALL.map(|reason| (reason, reason.name().to_owned())).to_vec()
}

/// A column with the word of each value.
fn text<T: PartialEq>(words: Vec<(T, String)>, values: impl Iterator<Item = Option<T>>) -> Data {
    let positions = values.map(|value| value.and_then(|value| words.iter().position(|word| word.0 == value))).collect();
    Data::Text(words.into_iter().map(|word| word.1).collect(), positions)
}

fn columns(piece: &Piece, point: &PointLabel) -> Vec<(String, Data)> {
    let rows = piece.loads.len();
    let constant = |word: String| Data::Text(vec![word], vec![Some(0); rows]);
    let key = |(name, value): &(&'static str, KeyValue)| match value {
        KeyValue::Whole(count) => (*name, Data::Whole(vec![*count; rows])),
        KeyValue::Real(number) => (*name, Data::Real(vec![Some(*number); rows])),
        KeyValue::Text(word) => (*name, constant(word.clone())),
    };
    let (trailing, leading): (Vec<_>, Vec<_>) =
        point.keys.iter().map(key).partition(|key| TRAILING_KEYS.contains(&key.0));
    let per_set = [
        ("index", Data::Whole(piece.range().map(|index| index as i64).collect())),
        ("realised_load", Data::Real(piece.loads.iter().copied().map(Some).collect())),
        ("redraws", Data::Whole(piece.redraws.clone())),
    ];
    let owned = |(name, data): (&str, Data)| (name.to_owned(), data);
    let mut columns: Vec<(String, Data)> =
        [("point", constant(point.id.clone()))].into_iter().chain(leading).chain(per_set).map(owned).collect();
    for (name, cells) in &piece.cells {
        let cells = || cells.iter().copied();
        let Some(measure) = Measure::from_column(name) else { continue };
        let ratio = |cell: Cell| cell.response().map_or(f64::NAN, Millionths::ratio);
        let data = match measure {
            Measure::Verdict(_) => text(verdict_words(), cells().map(|cell| cell?.verdict())),
            Measure::Violations(_) => text(violation_words(), cells()),
            Measure::Response(_) => Data::Real(cells().map(|cell| cell.map(ratio)).collect()),
        };
        columns.push((name.clone(), data));
        if measure.has_steps() {
            columns.push((format!("{name}:step"), text(step_words(), cells().map(|cell| cell?.step()))));
        }
    }
    columns.extend(trailing.into_iter().map(owned));
    columns
}

pub(crate) fn encode(piece: &Piece, point: &PointLabel) -> Result<Vec<u8>, ParquetError> {
    let columns = columns(piece, point);
    let field = |(name, data): &(String, Data)| {
        let (physical, repetition, logical) = match data {
            Data::Whole(_) => (Physical::INT64, Repetition::REQUIRED, None),
            Data::Real(_) => (Physical::DOUBLE, Repetition::OPTIONAL, None),
            Data::Text(..) => (Physical::BYTE_ARRAY, Repetition::OPTIONAL, Some(LogicalType::String)),
        };
        Type::primitive_type_builder(name, physical)
            .with_repetition(repetition)
            .with_logical_type(logical)
            .build()
            .map(Arc::new)
    };
    let schema =
        Type::group_type_builder("sets").with_fields(columns.iter().map(field).collect::<Result<_, _>>()?).build()?;
    let complete: Vec<&String> =
        piece.cells.iter().filter(|entry| entry.1.iter().all(Option::is_some)).map(|entry| entry.0).collect();
    let summary = json!({ "point": point.id, "start": piece.start, "sets": piece.loads.len(), "complete": complete });
    let footer = vec![
        FooterEntry::new(SUMMARY_KEY.into(), summary.to_string()),
        FooterEntry::new("checksum".into(), SEAL.to_owned() + &"0".repeat(SEAL_DIGITS)),
    ];
    let properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_statistics_enabled(EnabledStatistics::None)
        .set_column_dictionary_enabled("index".into(), false)
        .set_column_dictionary_enabled("realised_load".into(), false)
        .set_key_value_metadata(Some(footer));
    let mut file = SerializedFileWriter::new(Vec::new(), Arc::new(schema), Arc::new(properties.build()))?;
    let mut group = file.next_row_group()?;
    for (_, data) in &columns {
        let mut column =
            group.next_column()?.ok_or_else(|| ParquetError::General("the schema has too few columns".into()))?;
        match data {
            Data::Whole(values) => column.typed::<Int64Type>().write_batch(values, None, None)?,
            Data::Real(values) => {
                let present: Vec<f64> = values.iter().flatten().copied().collect();
                column.typed::<DoubleType>().write_batch(&present, Some(&levels(values)), None)?
            }
            Data::Text(words, positions) => {
                let words: Vec<ByteArray> = words.iter().map(|word| word.as_str().into()).collect();
                let present: Vec<ByteArray> =
                    positions.iter().flatten().map(|&position| words[position].clone()).collect();
                column.typed::<ByteArrayType>().write_batch(&present, Some(&levels(positions)), None)?
            }
        };
        column.close()?;
    }
    group.close()?;
    let mut bytes = file.into_inner()?;
    let (digits, hash) = seal(&bytes).ok_or_else(|| ParquetError::General("the footer has no checksum".into()))?;
    bytes[digits].copy_from_slice(hash.as_bytes());
    Ok(bytes)
}

fn levels<T>(values: &[Option<T>]) -> Vec<i16> {
    values.iter().map(|value| i16::from(value.is_some())).collect()
}

/// Where the digits of the checksum are, and what they should be.
fn seal(bytes: &[u8]) -> Option<(Range<usize>, String)> {
    let start = bytes.windows(SEAL.len()).rposition(|window| window == SEAL.as_bytes())? + SEAL.len();
    let after = bytes.get(start + SEAL_DIGITS..)?;
    let hash =
        Sha256::new().chain_update(&bytes[..start]).chain_update([b'0'; SEAL_DIGITS]).chain_update(after).finalize();
    Some((start..start + SEAL_DIGITS, hash.iter().map(|byte| format!("{byte:02x}")).collect()))
}

/// A file whose checksum is right.
pub(super) struct Sealed(SerializedFileReader<Bytes>);

impl Sealed {
    pub fn open(bytes: Vec<u8>) -> Outcome<Self> {
        let (digits, hash) = seal(&bytes).ok_or("it is cut short, or is no piece of a campaign")?;
        if bytes[digits] != *hash.as_bytes() {
            return Err("its checksum is wrong".into());
        }
        Ok(Self(SerializedFileReader::new(Bytes::from(bytes))?))
    }

    pub fn summary(&self) -> Outcome<Summary> {
        let read = || {
            let footer = self.0.metadata().file_metadata().key_value_metadata()?;
            let summary: serde_json::Value =
                serde_json::from_str(footer.iter().find(|entry| entry.key == SUMMARY_KEY)?.value.as_ref()?).ok()?;
            let (start, complete) = (summary["start"].as_u64()?, summary["complete"].as_array()?);
            Some(Summary {
                point: summary["point"].as_str()?.to_owned(),
                range: start..start.checked_add(summary["sets"].as_u64()?)?,
                complete: complete.iter().filter_map(|name| Some(name.as_str()?.to_owned())).collect(),
            })
        };
        Ok(read().ok_or("its footer has no summary")?)
    }

    pub fn piece(&self) -> Outcome<Piece> {
        let mut cells = BTreeMap::new();
        for column in self.0.metadata().file_metadata().schema_descr().columns().iter().skip(FIXED_COLUMNS.len()) {
            let name = column.name();
            let Some(measure) = Measure::from_column(name).filter(|_| !TRAILING_KEYS.contains(&name)) else { continue };
            let values: Vec<Option<Cell>> = match measure {
                Measure::Verdict(_) => {
                    let steps = if measure.has_steps() {
                        self.words(&format!("{name}:step"), &step_words())?
                    } else {
                        Vec::new()
                    };
                    let verdicts = self.words(name, &verdict_words())?.into_iter().enumerate();
                    verdicts
                        .map(|(row, verdict)| Some(Cell::Verdict(steps.get(row).copied().flatten(), verdict?)))
                        .collect()
                }
                Measure::Violations(_) => self.words(name, &violation_words())?,
                Measure::Response(_) => self
                    .values::<DoubleType>(name)?
                    .into_iter()
                    .map(|ratio| Some(Cell::Response(Millionths::of(ratio?))))
                    .collect(),
            };
            cells.insert(name.to_owned(), values);
        }
        Ok(Piece {
            start: self.summary()?.range.start,
            loads: self.values::<DoubleType>("realised_load")?.into_iter().flatten().collect(),
            redraws: self.values::<Int64Type>("redraws")?.into_iter().flatten().collect(),
            cells,
        })
    }

    fn values<T: DataType>(&self, name: &str) -> Outcome<Vec<Option<T::T>>> {
        let group = self.0.get_row_group(0)?;
        let position = group.metadata().columns().iter().position(|column| column.column_descr().name() == name);
        let reader = group.get_column_reader(position.ok_or_else(|| format!("it has no column `{name}`"))?)?;
        let (rows, mut levels, mut values) = (group.metadata().num_rows() as usize, Vec::new(), Vec::new());
        get_typed_column_reader::<T>(reader).read_records(rows, Some(&mut levels), None, &mut values)?;
        levels.resize(rows, 1);
        let mut values = values.into_iter();
        Ok(levels.into_iter().map(|level| if level == 1 { values.next() } else { None }).collect())
    }

    /// What each word of a text column stands for.
    fn words<T: Copy>(&self, name: &str, words: &[(T, String)]) -> Outcome<Vec<Option<T>>> {
        let find = |value: ByteArray| {
            words
                .iter()
                .find(|word| word.1.as_bytes() == value.data())
                .map(|word| word.0)
                .ok_or("it holds an unknown word")
        };
        Ok(self
            .values::<ByteArrayType>(name)?
            .into_iter()
            .map(|value| value.map(find).transpose())
            .collect::<Result<_, _>>()?)
    }
}
