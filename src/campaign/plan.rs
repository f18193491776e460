//! The points of a campaign, each checked before any work is done.

use std::collections::hash_map::{Entry, HashMap};
use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use sha2::{Digest, Sha256};

use super::config::{is_implied, Sweep, KEYS};
use super::{Config, Value};
use crate::error::{Error, Result};
use crate::files::TaskColumns;
use crate::generate::{Generated, Generator};
use crate::model::{Budget, Feature};
use crate::parallel::Workers;
use crate::store::{Basis, Contents, KeyValue, PointLabel, OPTIONAL_KEYS};

/// One combination of the values of `[generate]`.
#[derive(Debug, Clone)]
pub(crate) struct Point {
    /// Names the point in result folders. It covers the seed too, so that a piece of another
    /// campaign can never be taken for one of this.
    pub id: String,
    /// The position of its value on each axis.
    pub coordinates: Vec<usize>,
    pub values: Vec<Value>,
    pub generator: Generator,
}

impl Point {
    /// What a task-set file calls the set with this index.
    pub fn set_id(&self, index: u64) -> String {
        format!("{}-{index}", self.id)
    }

    /// The first format made the id from the budget too, and so a fixed one still goes into it.
    pub fn id_under(&self, seed: u64, budget: Budget) -> String {
        let values = KEYS
            .iter()
            .zip(&self.values)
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
            seed, budget.jobs, budget.scenarios, budget.states
        ));
        hash[..8]
            .iter()
            .fold("p".to_owned(), |id, byte| format!("{id}{byte:02x}"))
    }

    /// It has the optional keys that the whole `sweep` uses, so that all rows of a campaign have
    /// the same columns.
    fn label(&self, sweep: &Sweep) -> PointLabel {
        let stored = |value: &Value| match value {
            Value::Count(count) => KeyValue::Whole((*count).into()),
            Value::Number(number) => KeyValue::Real(number.to_f64()),
            other => KeyValue::Text(other.to_string()),
        };
        PointLabel {
            id: self.id.clone(),
            keys: KEYS
                .into_iter()
                .zip(self.values.iter().map(stored))
                .filter(|key| !OPTIONAL_KEYS.contains(&key.0) || sweep.uses(key.0))
                .collect(),
        }
    }

    pub fn generate(&self, index: u64) -> Result<Generated> {
        self.generator.generate(index).map_err(Error::Input)
    }
}

pub(crate) struct Plan {
    pub config: Config,
    pub points: Vec<Point>,
    /// What its result folder holds once it is complete.
    pub contents: Contents,
    /// The points that are left out, each with its reason.
    pub skipped: Vec<String>,
}

impl Plan {
    pub fn new(config: Config, workers: &Workers) -> Result<Self> {
        let refuse = |cause: String| Error::Input(format!("{}{cause}", config.origin));
        let (mut samplers, mut candidates) = (HashMap::new(), Vec::new());
        for coordinates in config.sweep.coordinates() {
            let (recipe, values) = (
                config.sweep.recipe(&coordinates),
                config.sweep.values(&coordinates),
            );
            let periods = match samplers.entry(recipe.periods.toml()) {
                Entry::Occupied(known) => Arc::clone(known.get()),
                Entry::Vacant(new) => {
                    Arc::clone(new.insert(Arc::new(recipe.periods.sampler().map_err(refuse)?)))
                }
            };
            let generator = Generator::new(recipe, periods, config.seed).map_err(refuse)?;
            candidates.push(Point {
                id: String::new(),
                coordinates,
                values,
                generator,
            });
        }
        let mut plan = Self::of_points(config, Vec::new(), Vec::new());
        let faults = workers.map(&candidates, |point| match point.generator.probe() {
            Ok(()) => Ok(None),
            Err(cause) if plan.config.skip_infeasible => {
                Ok(Some(format!("{}: {cause}", plan.describe(point, &[]))))
            }
            Err(cause) => Err(Error::Input(format!(
                "{}the point {} cannot be generated: {cause}. Change it, or leave such points out \
                 with `infeasible = \"skip\"`",
                plan.config.origin,
                plan.describe(point, &[])
            ))),
        })?;
        for (point, fault) in candidates.into_iter().zip(faults) {
            match fault {
                Some(fault) => plan.skipped.push(fault),
                None => plan.points.push(point),
            }
        }

        match plan.skipped.first().filter(|_| plan.points.is_empty()) {
            Some(fault) => Err(Error::Input(format!(
                "{}no point can be generated, for example {fault}",
                plan.config.origin
            ))),
            None => Ok(Self::of_points(plan.config, plan.points, plan.skipped)),
        }
    }

    fn of_points(config: Config, mut points: Vec<Point>, skipped: Vec<String>) -> Self {
        let mut ids = HashSet::new();
        for point in &mut points {
            // `2m` and a plain count can meet in one point, which is then listed twice.
            point.id = point.id_under(config.seed, config.point_ids);
            while !ids.insert(point.id.clone()) {
                point.id.push('m');
            }
        }
        let measures = config
            .measures()
            .into_iter()
            .map(|measure| (measure.clone(), config.basis(&measure)))
            .collect();
        let contents = Contents {
            points: points
                .iter()
                .map(|point| point.label(&config.sweep))
                .collect(),
            sets: config.sets,
            measures,
            first_format: Basis::built_in(1, config.point_ids),
        };
        Self {
            config,
            points,
            contents,
            skipped,
        }
    }

    /// The same plan for a folder whose points have these ids.
    pub fn with_point_ids(&self, point_ids: Budget) -> Self {
        Self::of_points(
            Config {
                point_ids,
                ..self.config.clone()
            },
            self.points.clone(),
            self.skipped.clone(),
        )
    }

    /// The axes that outputs have a column for: processors, tasks, any other swept key, and load.
    pub fn shown_axes(&self) -> Vec<usize> {
        let axes = &self.config.sweep.axes;
        (0..axes.len())
            .filter(|&axis| {
                axes[axis].swept || matches!(axes[axis].key, "processors" | "tasks" | "load")
            })
            .collect()
    }

    /// The axis of the load.
    pub fn load_axis(&self) -> usize {
        self.config.sweep.axes.len() - 1
    }

    pub fn key(&self, axis: usize) -> &'static str {
        self.config.sweep.axes[axis].key
    }

    /// `processors = 8, tasks = 16, load = 0.5`, without the axes in `except`.
    pub fn describe(&self, point: &Point, except: &[usize]) -> String {
        let axes = self
            .shown_axes()
            .into_iter()
            .filter(|axis| !except.contains(axis));
        axes.map(|axis| format!("{} = {}", self.key(axis), point.values[axis]))
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// What the user should know before any work is done.
    pub fn early_warnings(&self) -> Vec<String> {
        self.config
            .warning
            .iter()
            .cloned()
            .chain(self.hyperperiod_warning())
            .collect()
    }

    /// The columns of a file that can hold any of its sets.
    pub fn task_columns(&self) -> TaskColumns {
        let features = self.config.sweep.features();
        let mut widths = BTreeSet::new();
        if features.has(Feature::Moldable) {
            widths.extend(
                self.points
                    .iter()
                    .flat_map(|point| point.generator.possible_widths()),
            );
        }
        TaskColumns::of(features, widths.into_iter().collect())
    }

    pub fn total_sets(&self) -> u64 {
        self.points.len() as u64 * self.config.sets
    }
}
