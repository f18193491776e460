//! Titles, captions and comments. They give no part of a set, but may say how it is meant.

use std::collections::BTreeSet;

use super::columns::Header;
use super::wording::{
    may_call_the_largest_highest, order_named_by, says_non_preemptive, says_preemptive,
    says_sporadic, words,
};
use crate::values::units::Scale;

/// Only this much of a line is looked at.
const LONGEST: usize = 2000;

/// What the lines around a table say, each with the first line that does.
#[derive(Debug, Default)]
pub(crate) struct Preamble {
    pub sporadic_at: Option<usize>,
    pub preemptive_at: Option<usize>,
    /// The first priority order that is named.
    pub order: Option<(&'static str, usize)>,
    non_preemptive_at: Option<usize>,
    /// Each unit that is named, and whether as a rate.
    scales: BTreeSet<(&'static str, bool)>,
    /// Where the units first cease to be one unit of time.
    mixed_units_at: Option<usize>,
    /// Where larger numbers seem to be called higher priorities.
    pub direction_at: Option<usize>,
}

impl Preamble {
    pub fn read(&mut self, line: usize, text: &str) {
        let text: &String = &text.chars().take(LONGEST).collect();
        if says_sporadic(text) {
            self.sporadic_at.get_or_insert(line);
        }
        if says_non_preemptive(text) {
            self.non_preemptive_at.get_or_insert(line);
        }
        self.order = self.order.or(order_named_by(text).zip(Some(line)));
        if says_preemptive(text) {
            self.preemptive_at.get_or_insert(line);
        }
        if may_call_the_largest_highest(text) {
            self.direction_at.get_or_insert(line);
        }
        let words = words(text);
        for (position, word) in words.iter().enumerate() {
            // `200 Hz` is one amount, and gives no column a unit.
            if position > 0 && words[position - 1].parse::<u64>().is_ok() {
                continue;
            }
            // `s` and `second` are ordinary words too.
            let is_marked = (position > 0 && words[position - 1] == "in")
                || text.contains(&format!("({word})"))
                || text.contains(&format!("[{word}]"));
            let scale = Scale::named(word)
                .filter(|_| is_marked || !["s", "second"].contains(&word.as_str()));
            self.scales
                .extend(scale.map(|scale| (scale.unit.name(), scale.is_rate)));
        }
        let has_share = ["(%)", "[%]", "in %"]
            .iter()
            .any(|mark| text.contains(mark));
        if has_share || self.scales.len() > 1 || self.scales.iter().any(|scale| scale.1) {
            self.mixed_units_at.get_or_insert(line);
        }
    }

    /// The line that names several units, unless the header gives the times their own.
    pub fn lost_units(&self, header: &Header) -> Option<usize> {
        self.mixed_units_at.filter(|_| {
            header
                .times()
                .all(|(_, name)| name.scale.is_none() && name.aside.is_empty())
        })
    }

    /// What the user should know if a test is preemptive.
    pub fn warning_if_preemptive(&self, file: &str) -> Option<String> {
        let line = self.non_preemptive_at?;
        Some(format!(
            "{file}, line {line}: this speaks of non-preemptive execution, and a preemptive test \
             is used. `np-gang`, `np-limited` and `np-idling` are non-preemptive"
        ))
    }
}
