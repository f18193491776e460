//! Lets serde fill a struct from a table of a config.
//!
//! The toml crate has a deserializer too. This one differs where a config is more lenient or more
//! exact: one value stands for a list of it, `5e1` is a whole number, and a list is never taken for
//! a table. Its messages name the key, and suggest the nearest one for a misspelling.

use std::fmt;

use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{
    self, Deserialize, DeserializeOwned, Deserializer, Expected, IntoDeserializer, Unexpected,
    Visitor,
};
use serde_spanned::de::{is_spanned, SpannedDeserializer};

use ganglab_model::error::{Error, Result};

use super::node::Node;

/// A whole number within limits.
#[derive(Clone, Copy)]
pub(super) struct Whole<const LEAST: u64, const MOST: u64>(pub u64);

impl<'de, const LEAST: u64, const MOST: u64> Deserialize<'de> for Whole<LEAST, MOST> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> std::result::Result<Self, D::Error> {
        let number = u64::deserialize(input)
            .ok()
            .filter(|number| (LEAST..=MOST).contains(number));
        let expected = format!("a whole number from {LEAST} to {MOST}");
        number
            .map(Self)
            .ok_or_else(|| de::Error::invalid_value(Unexpected::Unit, &expected.as_str()))
    }
}

/// An error on its way up to the node that knows its line.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Fault {
    #[error("{0}")]
    Placed(#[from] Error),
    #[error("{0}")]
    MustBe(String),
    #[error("{0}")]
    Missing(&'static str),
}

impl de::Error for Fault {
    fn custom<T: fmt::Display>(cause: T) -> Self {
        Self::Placed(Error::Input(cause.to_string()))
    }

    fn invalid_value(_: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::MustBe(expected.to_string())
    }

    fn missing_field(key: &'static str) -> Self {
        Self::Missing(key)
    }
}

type Outcome<T> = std::result::Result<T, Fault>;

impl Node<'_> {
    pub(super) fn read<T: DeserializeOwned>(self) -> Result<T> {
        T::deserialize(self).map_err(|fault| self.place(fault))
    }

    fn place(self, fault: Fault) -> Error {
        match fault {
            Fault::Placed(error) => error,
            Fault::MustBe(what) => self.must_be(what),
            Fault::Missing(key) => self.lacks(key),
        }
    }

    fn placed<T>(self, outcome: Outcome<T>) -> Outcome<T> {
        Ok(outcome.map_err(|fault| self.place(fault))?)
    }
}

impl<'de> Deserializer<'de> for Node<'_> {
    type Error = Fault;

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        keys: &'static [&'static str],
        visitor: V,
    ) -> Outcome<V::Value> {
        if is_spanned(name) {
            return self.placed(visitor.visit_map(SpannedDeserializer::new(self, self.span())));
        }
        self.placed(visitor.visit_map(MapDeserializer::new(
            self.table(keys)?.values()?.into_iter(),
        )))
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        self.placed(visitor.visit_some(self))
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_seq(SeqDeserializer::new(self.any_items()?.into_iter()))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        words: &'static [&'static str],
        visitor: V,
    ) -> Outcome<V::Value> {
        visitor.visit_enum(self.choice(words, |word| word)?.into_deserializer())
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_bool(self.flag()?)
    }

    fn deserialize_u64<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_u64(self.whole(0..=u64::MAX)?)
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_str(self.string()?)
    }

    /// Only a value that is left for later asks for this.
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i32 i64 u8 u16 u32 f32 f64 char str bytes byte_buf unit unit_struct newtype_struct
        tuple tuple_struct map identifier ignored_any
    }
}

impl IntoDeserializer<'_, Fault> for Node<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}
