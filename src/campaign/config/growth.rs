//! When two configs may share results.

use std::collections::HashSet;

use ganglab_plugins::NamedTest;
use ganglab_store::Measure;

use super::Config;

/// A fingerprint that no stored result has.
const OUTDATED: u64 = 1;

impl Config {
    /// The config of a folder that has `stored` once this one joins it: the larger of the two
    /// campaigns, with this one's budget and its own tests as they now are. A budget can only rise.
    pub fn joined_with(&self, stored: &Self) -> Result<Self, String> {
        let (methods, point_ids) = (self.methods.max(stored.methods), stored.point_ids);
        let Err(difference) = self.includes(stored) else {
            return Ok(Self {
                methods,
                point_ids,
                ..self.clone()
            });
        };
        let mut joint = Self {
            budget: self.budget,
            methods,
            ..stored.clone()
        };
        for id in stored.dropped_among(self) {
            joint.dropped.points.remove(&id);
        }
        joint
            .includes(stored)
            .and_then(|()| joint.includes(self))
            .map_err(|_| difference)?;
        if !self.figures.is_empty() {
            joint.figures.clone_from(&self.figures);
        }
        for test in &mut joint.tests {
            if let Some(own) = self.test(&test.name) {
                *test = own.clone();
            } else if self.outdates(&test.name, stored) {
                test.fingerprint = OUTDATED;
            }
        }
        for scheduler in &mut joint.schedulers {
            if let Some(own) = self.schedulers.iter().find(|own| *own == scheduler) {
                *scheduler = own.clone();
            } else if self.outdates(scheduler.name(), stored) {
                scheduler.code.fingerprint = OUTDATED;
            }
        }
        Ok(joint)
    }

    /// Whether a stored test that this config does not list differs only in its arguments from one
    /// that has changed. Its verdicts must not stand beside the new ones.
    pub fn outdates(&self, name: &str, stored: &Self) -> bool {
        let base = NamedTest::without_arguments(name);
        let is_alike = |changed: &str| NamedTest::without_arguments(changed) == base;
        self.codes().all(|own| own.name != name) && self.changed_tests(stored).any(is_alike)
    }

    /// Its tests, and the code of its schedulers.
    pub fn codes(&self) -> impl Iterator<Item = &NamedTest> {
        let schedulers = self.schedulers.iter().map(|scheduler| &scheduler.code);
        self.tests.iter().chain(schedulers)
    }

    /// The tests and schedulers of the user's that have other code than in `stored`.
    pub fn changed_tests<'a>(&'a self, stored: &'a Self) -> impl Iterator<Item = &'a str> {
        let changed = |test: &&NamedTest| {
            stored
                .codes()
                .any(|old| old.name == test.name && old.fingerprint != test.fingerprint)
        };
        self.codes().filter(changed).map(|test| test.name.as_str())
    }

    /// Checks that this campaign holds all that `other` does, with the same meaning and no smaller
    /// a budget. The error names the key, with `other`'s value first.
    pub fn includes(&self, other: &Self) -> Result<(), String> {
        match (&other.source, &self.source) {
            (Some(theirs), Some(ours)) if theirs != ours => {
                return Err("their sources have different sets or points".into())
            }
            (Some(_), None) | (None, Some(_)) => return Err("only one has a [source]".into()),
            _ => {}
        }
        let mined = !other.mine.tests.is_empty() && !self.mine.tests.is_empty();
        let timed = !other.response.tests.is_empty() && !self.response.tests.is_empty();
        let settings = [
            ("seed", other.seed, self.seed, true),
            (
                "budget.jobs",
                other.budget.jobs,
                self.budget.jobs,
                other.budget.jobs > self.budget.jobs,
            ),
            (
                "budget.scenarios",
                other.budget.scenarios,
                self.budget.scenarios,
                other.budget.scenarios > self.budget.scenarios,
            ),
            (
                "budget.states",
                other.budget.states,
                self.budget.states,
                other.budget.states > self.budget.states,
            ),
            (
                "mine.scenarios",
                other.mine.scenarios,
                self.mine.scenarios,
                mined,
            ),
            (
                "response.jobs",
                other.response.jobs,
                self.response.jobs,
                timed,
            ),
        ];
        if let Some((key, there, here, _)) = settings
            .into_iter()
            .find(|&(_, there, here, applies)| applies && there != here)
        {
            return Err(format!(
                "`{key}` is {there} in the first and {here} in the second"
            ));
        }
        for (theirs, ours) in other.sweep.axes.iter().zip(&self.sweep.axes) {
            let values: HashSet<String> = ours.values.iter().map(super::Value::toml).collect();
            if let Some(value) = theirs
                .values
                .iter()
                .find(|value| !values.contains(&value.toml()))
            {
                return Err(format!(
                    "`generate.{}` has {} in the first and not in the second",
                    ours.key,
                    value.toml()
                ));
            }
        }
        if let Some(id) = self.dropped_among(other).first() {
            return Err(format!(
                "the point {id} is in the first and dropped from the second"
            ));
        }
        let measures = self.measures();
        if let Some(measure) = other
            .measures()
            .into_iter()
            // A claim goes with its test, which may change.
            .filter(|measure| !matches!(measure, Measure::Claim(_)))
            .find(|measure| !measures.contains(measure))
        {
            return Err(format!(
                "`{}` has {} in the first and not in the second",
                measure.config_key(),
                measure.test_name()
            ));
        }
        if other.sets > self.sets {
            return Err(format!(
                "`sets` is {} in the first and {} in the second, which has more of something else",
                other.sets, self.sets
            ));
        }
        Ok(())
    }
}
