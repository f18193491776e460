//! One point of a campaign, and its sets: generated, or kept from a file.

use std::sync::Arc;

use ganglab_generate::{Generated, Generator, Random, Recipe, Seed};
use ganglab_model::error::{Error, Result};
use ganglab_model::Unit;
use ganglab_store::{Cursor, KeptSets, Record};

use crate::config::Place;

#[derive(Debug, Clone)]
pub struct Point {
    /// Names it in result folders.
    pub id: String,
    pub place: Place,
    pub sets: u64,
    pub(crate) origin: Origin,
}

#[derive(Debug, Clone)]
pub(crate) enum Origin {
    Generated(Box<Generator>),
    /// With its position in their index.
    Kept(Arc<KeptSets>, usize),
}

impl Point {
    /// `None` for a point of a `[source]`.
    pub fn generator(&self) -> Option<&Generator> {
        match &self.origin {
            Origin::Generated(generator) => Some(generator),
            Origin::Kept(..) => None,
        }
    }

    pub fn recipe(&self) -> Option<&Recipe> {
        self.generator().map(Generator::recipe)
    }

    /// `None` if its sets differ in them.
    pub fn processors(&self) -> Option<u32> {
        match &self.origin {
            Origin::Generated(generator) => Some(generator.recipe().processors),
            Origin::Kept(sets, position) => sets.index.points[*position].processors,
        }
    }

    /// The stream for random execution times of the set with this index.
    pub fn scenario_stream(&self, index: u64) -> Random {
        match &self.origin {
            Origin::Generated(generator) => generator.scenario_stream(index),
            Origin::Kept(..) => Seed::of(&format!("scenario|{}", self.id)).stream(index),
        }
    }

    /// For many of its sets, with rising indices.
    pub fn reader(&self) -> Reader<'_> {
        match &self.origin {
            Origin::Generated(generator) => Reader::Generating(generator, &self.id),
            Origin::Kept(sets, position) => Reader::Kept(sets.cursor(*position)),
        }
    }

    /// One of its sets.
    pub fn generate(&self, index: u64) -> Result<Generated> {
        self.reader().generate(index)
    }
}

/// It must be asked only for indices that its point has.
pub enum Reader<'a> {
    /// With the id of the point.
    Generating(&'a Generator, &'a str),
    Kept(Cursor<'a>),
}

impl Reader<'_> {
    pub fn generate(&mut self, index: u64) -> Result<Generated> {
        match self {
            Self::Generating(generator, _) => generator.generate(index).map_err(Error::Input),
            Self::Kept(cursor) => Ok(Generated {
                set: cursor.record(index)?.set,
                redraws: 0,
            }),
        }
    }

    /// A set as a task-set file has it. One from a file keeps its id and its unit.
    pub fn record(&mut self, index: u64) -> Result<Record> {
        match self {
            Self::Generating(_, point) => Ok(Record {
                id: format!("{point}-{index}"),
                set: self.generate(index)?.set,
                unit: Unit::TICKS,
            }),
            Self::Kept(cursor) => cursor.record(index),
        }
    }
}
