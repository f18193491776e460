//! When two configs may share results.

use std::collections::HashSet;

use super::Config;

impl Config {
    /// Checks that this campaign holds all that `other` does, with the same meaning. The error
    /// names the key, with `other`'s value first.
    pub fn includes(&self, other: &Self) -> Result<(), String> {
        let mined = !other.mine.tests.is_empty() && !self.mine.tests.is_empty();
        let timed = !other.response.tests.is_empty() && !self.response.tests.is_empty();
        let settings = [
            ("seed", other.seed, self.seed, true),
            ("budget.jobs", other.budget.jobs, self.budget.jobs, true),
            ("budget.scenarios", other.budget.scenarios, self.budget.scenarios, true),
            ("budget.states", other.budget.states, self.budget.states, true),
            ("mine.scenarios", other.mine.scenarios, self.mine.scenarios, mined),
            ("response.jobs", other.response.jobs, self.response.jobs, timed),
        ];
        if let Some((key, there, here, _)) =
            settings.into_iter().find(|&(_, there, here, applies)| applies && there != here)
        {
            return Err(format!("`{key}` is {there} in the first and {here} in the second"));
        }
        for (theirs, ours) in other.sweep.axes.iter().zip(&self.sweep.axes) {
            let values: HashSet<String> = ours.values.iter().map(super::Value::toml).collect();
            if let Some(value) = theirs.values.iter().find(|value| !values.contains(&value.toml())) {
                return Err(format!("`generate.{}` has {} in the first and not in the second", ours.key, value.toml()));
            }
        }
        let measures = self.measures();
        if let Some(measure) = other.measures().into_iter().find(|measure| !measures.contains(measure)) {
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
