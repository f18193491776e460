//! The points that a config has, before any is checked or has sets.

use std::collections::HashSet;

use sha2::{Digest, Sha256};

use ganglab_model::{Budget, Features};
use ganglab_store::OPTIONAL_KEYS;
use ganglab_system::checksum::fingerprint;

use super::generate::{is_implied, Axis, Value, KEYS};
use super::import::LOAD;
use crate::config::Config;

/// Where a point lies on the axes.
#[derive(Debug, Clone)]
pub struct Place {
    /// The position of its value on each axis.
    pub coordinates: Vec<usize>,
    pub values: Vec<Value>,
    /// Its position in the index of a `[source]`.
    pub kept: Option<usize>,
}

impl Config {
    /// In the order of the tables.
    pub fn places(&self) -> Vec<Place> {
        let (mut places, dropped) = (self.all_places(), &self.dropped.points);
        if !dropped.is_empty() {
            places.retain(|place| !dropped.contains(&self.id_of(place, self.point_ids)));
        }
        places
    }

    /// The dropped ones too.
    pub(crate) fn all_places(&self) -> Vec<Place> {
        let Some(source) = &self.source else {
            let place = |coordinates: Vec<usize>| Place {
                values: self.sweep.values(&coordinates),
                coordinates,
                kept: None,
            };
            return self.sweep.coordinates().into_iter().map(place).collect();
        };
        let place = |(kept, coordinates): (usize, Vec<usize>)| {
            let on_axes = self.sweep.axes.iter().zip(&coordinates);
            Place {
                values: on_axes.map(|(axis, &at)| axis.values[at].clone()).collect(),
                coordinates,
                kept: Some(kept),
            }
        };
        let mut places = Vec::from_iter(source.axes().1.into_iter().enumerate().map(place));
        places.sort_by(|a, b| a.coordinates.cmp(&b.coordinates));
        places
    }

    /// Names a point in result folders. It covers the seed and any kept sets too, so that a piece
    /// of another campaign can never be taken for one of this.
    ///
    /// The first format made it from the budget too, and so a fixed one still goes into it.
    pub fn id_of(&self, place: &Place, budget: Budget) -> String {
        if let Some((source, kept)) = self.source.as_ref().zip(place.kept) {
            let parts = [self.seed, source.sets.index.points[kept].digest];
            return format!("p{:016x}", fingerprint(&parts.map(u64::to_le_bytes)));
        }
        let values = KEYS
            .iter()
            .zip(&place.values)
            .filter(|(key, value)| !is_implied(key, value))
            .map(|(&key, value)| match key {
                // Without its name it could be taken for `max_share`, which may be left out too.
                key if OPTIONAL_KEYS.contains(&key) => format!("{key}={}", value.toml()),
                _ => value.toml(),
            })
            .collect::<Vec<_>>()
            .join("|");
        let hash = Sha256::digest(format!(
            "{}|{}|{}|{}|{values}",
            self.seed, budget.jobs, budget.scenarios, budget.states
        ));
        hash[..8]
            .iter()
            .fold("p".to_owned(), |id, byte| format!("{id}{byte:02x}"))
    }

    /// The id of each of some places in this config's folder.
    pub fn ids_of<'a>(&self, places: impl Iterator<Item = &'a Place>) -> Vec<String> {
        let mut taken = HashSet::new();
        let id = |place| {
            // `2m` and a plain count can meet in one point, which is then listed twice.
            let mut id = self.id_of(place, self.point_ids);
            while !taken.insert(id.clone()) {
                id.push('m');
            }
            id
        };
        places.map(id).collect()
    }

    /// The features that the sets of any point may have.
    pub fn features(&self) -> Features {
        match &self.source {
            Some(source) => source.traits().features,
            None => self.sweep.features(),
        }
    }

    /// Whether the sets of each point have the same processors.
    pub fn has_processors(&self) -> bool {
        let mut points = self
            .source
            .iter()
            .flat_map(|source| &source.sets.index.points);
        points.all(|point| point.processors.is_some())
    }

    /// Whether the last axis is the load. A `[source]` may have another label there.
    pub fn has_loads(&self) -> bool {
        let is_load = |axis: &Axis| axis.key == LOAD && axis.values[0].number().is_some();
        self.sweep.axes.last().is_some_and(is_load)
    }
}
