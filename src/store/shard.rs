//! One of N even parts of a campaign.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use ganglab_model::error::Error;

const MAX_SHARDS: u64 = 100_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Shard {
    pub count: u64,
    pub index: u64,
}

impl Shard {
    pub const WHOLE: Self = Self { count: 1, index: 0 };

    /// Its sets of the point at this position. Every shard takes a slice of every point, so their
    /// costs match, and the slices rotate, so that no shard always gets the remainder.
    pub fn slice(self, position: usize, sets: u64) -> Range<u64> {
        let slice = (self.index + position as u64) % self.count;
        sets * slice / self.count..sets * (slice + 1) / self.count
    }

    pub(crate) fn file_name(self) -> String {
        format!("{}-of-{}", self.index, self.count)
    }

    pub(crate) fn from_file_name(name: &str) -> Option<Self> {
        name.replace("-of-", "/").parse().ok()
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let shard = text.split_once('/').and_then(|(index, count)| {
            Some(Self {
                index: index.parse().ok()?,
                count: count.parse().ok()?,
            })
        });
        let valid = shard.filter(|shard| shard.index < shard.count && shard.count <= MAX_SHARDS);
        valid.ok_or_else(|| {
            Error::Input(format!(
                "a shard is I/N, with I from 0 to N - 1 and N at most {MAX_SHARDS}"
            ))
        })
    }
}
