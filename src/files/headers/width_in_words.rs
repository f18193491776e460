//! Titles such as `WCET (4 cores)`, which give a width in another way than `wcet@4` does.

use super::wording::{is_among, words};
use crate::values::units::Scale;

const WCET: &str =
    "wcet c e cost exec execution computation runtime time duration capacity length budget burst";
const ONE_PROCESSOR: &str = "core thread cpu processor gpu tpu";
const PROCESSORS: &str = "cores threads cpus processors gpus tpus sms";
const COUNTS: &str = "dual quad two four eight";
const FILLERS: &str = "on with at for per in m w v worst case max single one";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct WidthInWords {
    /// `wcet` or `bcet`.
    time: &'static str,
    width: Option<u32>,
    /// Whether it speaks of several processors. A bare number, as in `C(2)`, may be something else.
    pub counts_processors: bool,
}

impl WidthInWords {
    pub fn of(title: &str) -> Option<Self> {
        let mut numbers = title.split(|c: char| !c.is_ascii_digit());
        let width = numbers.find_map(|digits| digits.parse().ok());
        let mut words = words(&title.replace(|c: char| c.is_ascii_digit(), " "));
        let says = |list: &str| words.iter().any(|word| is_among(word, list));
        let names_processors = says(ONE_PROCESSOR) || says(PROCESSORS);
        let is_plural = width.map_or(says(PROCESSORS) || says(COUNTS), |width| width > 1);
        let counts_processors = names_processors && is_plural;
        let time = if says("bcet") { "bcet" } else { "wcet" };

        // Beside a bare number, a unit belongs to a factor, as in `WCET (10 us)`.
        let is_its_unit = |word: &str| names_processors && Scale::named(word).is_some();
        let about_the_width = [ONE_PROCESSOR, PROCESSORS, COUNTS, FILLERS];
        words.retain(|word| !about_the_width.iter().any(|list| is_among(word, list)));
        words.retain(|word| !is_its_unit(word));
        let is_of_a_time = |word: &String| word == time || is_among(word, WCET);
        let is_a_time = !words.is_empty() && words.iter().all(is_of_a_time);
        (is_a_time && (counts_processors || width.is_some())).then_some(Self {
            time,
            width,
            counts_processors,
        })
    }

    /// How to have the column with this title read as a time at its width.
    pub fn advice(self, title: &str) -> String {
        let (time, width) = (self.time, self.width.unwrap_or(4));
        format!(
            "If `{}` is the time on {width} of the processors at once, call it `{time}@{width}`, \
             in the header or with --columns, and do likewise for any other width",
            title.escape_debug()
        )
    }
}
