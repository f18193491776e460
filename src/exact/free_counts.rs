//! The set of processor counts that may be free at one point of the walk.
//!
//! It holds the count of every scenario, by induction along the walk. At the top that is m. An
//! unfinished job of width v turns a count f into f − v if f ≥ v, and leaves it otherwise. A job
//! that may be done can also leave any count as it is.

/// Whether a job runs in some scenario, and whether it runs in all in which it is unfinished.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Chance {
    pub may: bool,
    pub must: bool,
}

/// Bit i is set if i processors may be free.
#[derive(Debug, Clone)]
pub(super) struct FreeCounts {
    processors: usize,
    words: Vec<u64>,
}

impl FreeCounts {
    pub fn new(processors: u32) -> Self {
        Self {
            processors: processors as usize,
            words: vec![0; processors as usize / 64 + 1],
        }
    }

    /// What one job costs.
    pub fn words(&self) -> usize {
        self.words.len()
    }

    /// Starts a walk, with every processor free.
    pub fn reset(&mut self) {
        let top = self.words.len() - 1;
        if top > 0 {
            self.words.fill(0);
        }
        self.words[top] = 1 << (self.processors % 64);
    }

    /// Passes a job of this width, which is `certain` to be unfinished or else only may be.
    #[inline]
    pub fn offer(&mut self, width: u32, certain: bool) -> Chance {
        let (whole, part) = (width as usize / 64, width % 64);
        if let [word] = &mut self.words[..] {
            let (taken, too_few) = (*word >> part, *word & ((1 << part) - 1));
            *word = taken | if certain { too_few } else { *word };
            return Chance {
                may: taken != 0,
                must: too_few == 0,
            };
        }
        let mut chance = Chance {
            may: false,
            must: true,
        };
        for i in 0..self.words.len() {
            let word = |index: usize| u128::from(self.words.get(index).copied().unwrap_or(0));
            let taken = ((word(i + whole + 1) << 64 | word(i + whole)) >> part) as u64;
            let too_few = match i.cmp(&whole) {
                std::cmp::Ordering::Less => self.words[i],
                std::cmp::Ordering::Equal => self.words[i] & ((1 << part) - 1),
                std::cmp::Ordering::Greater => 0,
            };
            chance = Chance {
                may: chance.may || taken != 0,
                must: chance.must && too_few == 0,
            };
            self.words[i] = taken | if certain { too_few } else { self.words[i] };
        }
        chance
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::generate::{between, Seed};

    #[test]
    fn agrees_with_a_plain_set_on_platforms_of_several_words() {
        let random = &mut Seed::of("free counts").stream(0);
        for _ in 0..2000 {
            let m = between(random, 1, 200) as u32;
            let (mut counts, mut plain) = (FreeCounts::new(m), BTreeSet::from([m]));
            counts.reset();
            for _ in 0..10 {
                let (width, certain) = (
                    between(random, 1, m.into()) as u32,
                    between(random, 0, 1) == 1,
                );
                let expected = Chance {
                    may: plain.iter().any(|&f| f >= width),
                    must: plain.iter().all(|&f| f >= width),
                };
                assert_eq!(counts.offer(width, certain), expected);
                let taken: BTreeSet<u32> = plain
                    .iter()
                    .map(|&f| f.checked_sub(width).unwrap_or(f))
                    .collect();
                plain = if certain { taken } else { &taken | &plain };
            }
        }
    }
}
