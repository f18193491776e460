//! TOML values that know their line, so that every error can name it.

use std::fmt::Display;
use std::ops::{Range, RangeInclusive};

use serde::de::IgnoredAny;
use toml::de::{DeTable, DeValue};
use toml::Spanned;

use ganglab_files::{DecimalMark, Number, Text};
use ganglab_generate::Decimal;
use ganglab_model::error::{unknown, Error, Result};

pub(super) fn parse(text: &Text) -> Result<Spanned<DeValue<'_>>> {
    let table = DeTable::parse(&text.content).map_err(|error| {
        text.error_at(error.span().map_or(0, |span| span.start), error.message())
    })?;
    Ok(Spanned::new(0..0, DeValue::Table(table.into_inner())))
}

/// A field of a struct that is read from its [`Node`] later, since it may have several shapes, or
/// since its meaning depends on other keys.
pub(super) type Later = Option<Spanned<IgnoredAny>>;

/// A value, with the key that messages call it by.
#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    text: &'a Text,
    key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Node<'a> {
    pub fn root(text: &'a Text, value: &'a Spanned<DeValue<'a>>) -> Self {
        Self {
            text,
            key: "the config",
            value,
        }
    }

    pub fn error(self, cause: impl Display) -> Error {
        self.text.error_at(self.value.span().start, cause)
    }

    pub fn must_be(self, what: impl Display) -> Error {
        let written = self
            .text
            .content
            .get(self.value.span())
            .unwrap_or("")
            .lines()
            .next()
            .unwrap_or("");
        self.error(format!(
            "`{}` must be {what}, not {}",
            self.key,
            written.chars().take(60).collect::<String>()
        ))
    }

    pub fn is_table(self) -> bool {
        self.value.get_ref().is_table()
    }

    /// Checks that this is a table with no other keys than `known`.
    pub fn table(self, known: &[&str]) -> Result<Self> {
        let table = self
            .value
            .get_ref()
            .as_table()
            .ok_or_else(|| self.must_be("a table"))?;
        match table
            .keys()
            .filter(|key| !known.contains(&key.get_ref().as_ref()))
            .min_by_key(|key| key.span().start)
        {
            Some(key) => Err(self
                .text
                .error_at(key.span().start, unknown("key", key.get_ref(), known))),
            None => Ok(self),
        }
    }

    pub fn get(self, key: &'a str) -> Option<Self> {
        Some(Self {
            key,
            value: self.value.get_ref().get(key)?,
            ..self
        })
    }

    pub fn need(self, key: &'a str) -> Result<Self> {
        self.get(key).ok_or_else(|| self.lacks(key))
    }

    pub fn lacks(self, key: &str) -> Error {
        self.error(format!("`{key}` is missing from {}", self.key))
    }

    pub fn span(self) -> Range<usize> {
        self.value.span()
    }

    /// The keys of a table, each with its value under that name.
    pub fn values(self) -> Result<Vec<(&'a str, Self)>> {
        let entries = self.entries()?.into_iter();
        Ok(entries
            .map(|(key, node)| (key, Self { key, ..node }))
            .collect())
    }

    /// The value of this table that a field was read from, if it is there.
    pub fn at<T>(self, field: &Option<Spanned<T>>) -> Option<Self> {
        let span = field.as_ref()?.span();
        let mut values = self.values().ok()?.into_iter().map(|(_, node)| node);
        values.find(|node| node.span() == span)
    }

    /// The same, as `read` sees it.
    pub fn later<T>(
        self,
        field: &Later,
        read: impl FnOnce(Self) -> Result<T>,
    ) -> Result<Option<T>> {
        self.at(field).map(read).transpose()
    }

    /// The value of `key` as `read` sees it, or the default.
    pub fn or<T>(
        self,
        key: &'a str,
        default: T,
        read: impl FnOnce(Self) -> Result<T>,
    ) -> Result<T> {
        self.get(key).map_or(Ok(default), read)
    }

    pub fn is_list(self) -> bool {
        self.value.get_ref().is_array()
    }

    /// The items of a list, or the value itself. Never empty.
    pub fn items(self) -> Result<Vec<Self>> {
        match self.value.get_ref().as_array() {
            Some(items) if items.is_empty() => {
                Err(self.error(format!("`{}` is an empty list", self.key)))
            }
            Some(items) => Ok(items.iter().map(|value| Self { value, ..self }).collect()),
            None => Ok(vec![self]),
        }
    }

    /// The same, but a list may be empty.
    pub fn any_items(self) -> Result<Vec<Self>> {
        match self.value.get_ref().as_array() {
            Some(items) if items.is_empty() => Ok(Vec::new()),
            _ => self.items(),
        }
    }

    /// The value, if JSON can hold it.
    pub fn plain_value(self) -> Result<toml::Value> {
        let value = match self.value.get_ref() {
            DeValue::String(text) => Some(text.as_ref().into()),
            DeValue::Boolean(flag) => Some((*flag).into()),
            DeValue::Integer(integer) => i64::from_str_radix(integer.as_str(), integer.radix())
                .ok()
                .map(Into::into),
            DeValue::Float(_) => self.real(f64::MIN..=f64::MAX).ok().map(Into::into),
            DeValue::Datetime(_) => None,
            DeValue::Array(_) => {
                let items = self.any_items()?.into_iter().map(Self::plain_value);
                Some(toml::Value::Array(items.collect::<Result<_>>()?))
            }
            DeValue::Table(_) => {
                let entries = self.entries()?.into_iter();
                let entries = entries.map(|(key, node)| Ok((key.to_owned(), node.plain_value()?)));
                Some(toml::Value::Table(entries.collect::<Result<_>>()?))
            }
        };
        value.ok_or_else(|| {
            self.must_be("finite numbers, text, true or false, or lists or tables of those")
        })
    }

    pub fn as_str(self) -> Option<&'a str> {
        self.value.get_ref().as_str()
    }

    pub fn string(self) -> Result<&'a str> {
        self.as_str().ok_or_else(|| self.must_be("text in quotes"))
    }

    /// Text as it is, or a number as text.
    pub fn text_or_number(self) -> Result<String> {
        match self.as_str() {
            Some(text) => Ok(text.to_owned()),
            None => Ok(self.decimal()?.to_string()),
        }
    }

    /// The one of `options` that has this name.
    pub fn choice<'n, T: Copy>(self, options: &[T], name: impl Fn(T) -> &'n str) -> Result<T> {
        let word = self.string()?;
        let names: Vec<&str> = options.iter().map(|&option| name(option)).collect();
        let position = names
            .iter()
            .position(|known| known.eq_ignore_ascii_case(word.trim()));
        position
            .map(|position| options[position])
            .ok_or_else(|| self.error(unknown(&format!("`{}` value", self.key), word, &names)))
    }

    /// The number as it was written. `1` and `1.0` are the same.
    fn number(self) -> Option<Number> {
        match self.value.get_ref() {
            DeValue::Integer(integer) => Some(Number {
                digits: u64::from_str_radix(integer.as_str(), integer.radix()).ok()?,
                decimals: 0,
            }),
            DeValue::Float(float) => Number::parse(float.as_str(), DecimalMark::Point).ok(),
            _ => None,
        }
    }

    pub fn whole(self, range: RangeInclusive<u64>) -> Result<u64> {
        let value = self
            .number()
            .and_then(|number| number.scaled(0))
            .filter(|value| range.contains(value));
        value.ok_or_else(|| {
            self.must_be(format!(
                "a whole number from {} to {}",
                range.start(),
                range.end()
            ))
        })
    }

    /// A number for drawing, where rounding does no harm.
    pub fn real(self, range: RangeInclusive<f64>) -> Result<f64> {
        let value = match self.value.get_ref() {
            DeValue::Integer(integer) => integer.as_str().parse().ok(),
            DeValue::Float(float) => float.as_str().parse().ok(),
            _ => None,
        };
        value.filter(|value| range.contains(value)).ok_or_else(|| {
            self.must_be(format!(
                "a number from {} to {}",
                range.start(),
                range.end()
            ))
        })
    }

    pub fn flag(self) -> Result<bool> {
        self.value
            .get_ref()
            .as_bool()
            .ok_or_else(|| self.must_be("true or false"))
    }

    /// The keys and values of a table whose keys are the user's own.
    pub fn entries(self) -> Result<Vec<(&'a str, Self)>> {
        let table = self
            .value
            .get_ref()
            .as_table()
            .ok_or_else(|| self.must_be("a table"))?;
        Ok(table
            .iter()
            .map(|(key, value)| (key.get_ref().as_ref(), Self { value, ..self }))
            .collect())
    }

    pub fn decimal(self) -> Result<Decimal> {
        let billionths = self
            .number()
            .and_then(|number| number.scaled(Decimal::PLACES));
        billionths
            .map(|billionths| Decimal { billionths })
            .ok_or_else(|| self.must_be("a number from 0 to 10^10 with at most 9 decimal places"))
    }
}
