//! The run times of one test on some sets.

use std::collections::BTreeMap;

use ganglab_campaign::Statistic;
use ganglab_decide::prelude::*;
use ganglab_plugins::NamedTest;
use ganglab_store::RunTime;

/// How many sets took each time.
#[derive(Debug, Clone, Default)]
pub struct RunTimes(BTreeMap<RunTime, u64>);

impl FromIterator<RunTime> for RunTimes {
    fn from_iter<I: IntoIterator<Item = RunTime>>(times: I) -> Self {
        let mut counts = BTreeMap::new();
        for time in times {
            *counts.entry(time).or_default() += 1;
        }
        Self(counts)
    }
}

impl RunTimes {
    pub fn add(&mut self, other: &Self) {
        for (&time, &sets) in &other.0 {
            *self.0.entry(time).or_default() += sets;
        }
    }

    pub fn sets(&self) -> u64 {
        self.0.values().sum()
    }

    /// In seconds. `None` without sets.
    pub fn statistic(&self, statistic: Statistic) -> Option<f64> {
        let sets = self.sets();
        let last = sets.checked_sub(1)?;
        let nanoseconds = match statistic {
            Statistic::Mean => {
                let part = |(time, &sets): (&RunTime, &u64)| u128::from(time.0) * u128::from(sets);
                self.0.iter().map(part).sum::<u128>() as f64 / sets as f64
            }
            Statistic::Median => f64::midpoint(self.nth(last / 2)?, self.nth(sets / 2)?),
            Statistic::Maximum => self.nth(last)?,
        };
        Some(nanoseconds / RunTime::SECOND)
    }

    /// The nanoseconds of the set at this position, from 0 for the quickest.
    fn nth(&self, position: u64) -> Option<f64> {
        let mut passed = 0;
        let (time, _) = self.0.iter().find(|(_, &sets)| {
            passed += sets;
            passed > position
        })?;
        Some(time.0 as f64)
    }
}

/// Some seconds to three digits, in the unit that suits them.
pub(crate) fn duration(seconds: f64) -> String {
    const UNITS: [(&str, f64); 3] = [("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)];
    // From here on, three digits round up to the next power of ten.
    const NEARLY: f64 = 0.9995;
    let is_reached = |unit: &(&str, f64)| seconds >= NEARLY * unit.1;
    let (name, size) = UNITS.into_iter().find(is_reached).unwrap_or(("ns", 1e-9));
    let count = seconds / size;
    let decimals = usize::from(count < 10.0 * NEARLY) + usize::from(count < 100.0 * NEARLY);
    format!("{count:.decimals$} {name}")
}

/// What the time of a test covers.
pub(crate) fn measured_as(test: &NamedTest) -> &'static str {
    let is_command = test.definition().is_some_and(|own| own.is_command());
    match test.built_in() {
        Some(test) if test.analysis_alone().is_some() => "its own analysis in full",
        Some(_) => "all its steps from scratch",
        None if is_command => "from request to reply",
        None => "inside the function",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_duration_has_three_digits() {
        assert_eq!(
            [3e-9, 12.34e-6, 999.4e-6, 999.6e-6, 9.996, 4321.0].map(duration),
            ["3.00 ns", "12.3 µs", "999 µs", "1.00 ms", "10.0 s", "4321 s"]
        );
    }

    #[test]
    fn the_statistics_are_those_of_the_sorted_list() {
        let of = |times: &[u64]| {
            let times: RunTimes = times.iter().map(|&time| RunTime(time * 1000)).collect();
            Statistic::ALL.map(|statistic| Some((times.statistic(statistic)? * 1e7).round()))
        };
        assert_eq!(of(&[]), [None; 3]);
        assert_eq!(of(&[7]), [Some(70.0); 3]);
        assert_eq!(of(&[9, 1, 1, 2, 92]), [210.0, 20.0, 920.0].map(Some));
        assert_eq!(of(&[4, 1, 1, 10]), [40.0, 25.0, 100.0].map(Some));
    }
}
