//! A claim such as `sporadic/own`: what a test accepts passes with the order or the widths that the
//! test itself returns.

use std::fmt;

use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;
use ganglab_model::{Feature, Features, Priority, TaskSet, Verdict};

use super::built_in::Test;
use super::sizing::Sizing;
use crate::batch::decide;
use crate::options::Options;
use crate::prelude::*;
use crate::widths_and_order::lack_of;
use crate::widths_and_order::Chosen;

const OWN: &str = "own";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct OwnClaim {
    /// Its order is `given` if that is the test's own.
    test: Test,
    has_own_order: bool,
    has_own_widths: bool,
}

impl OwnClaim {
    /// `None` if neither the order nor the widths of this name are `own`.
    pub fn parse(text: &str) -> Result<Option<Self>> {
        let text = text.to_lowercase();
        let mut parts: Vec<&str> = text.split('/').map(str::trim).collect();
        let has_own_widths = parts.len() == 3 && parts.pop_if(|part| *part == OWN).is_some();
        let has_own_order = parts.get(1) == Some(&OWN);
        if has_own_order {
            parts[1] = "given";
        } else if !has_own_widths {
            return Ok(None);
        }
        let name = parts.join("/");
        let as_written = |error: Error| Error::Input(error.to_string().replace(&name, &text));
        let test: Test = name.parse().map_err(as_written)?;
        if test.priority() == Priority::GIVEN && !has_own_order {
            return Err(Error::Input(format!(
                "`{text}` cannot be checked, since a test does not see the priorities of a file"
            )));
        }
        if !test.is_exact() {
            return Err(Error::Input(format!(
                "`{text}` needs an exact test, as in sporadic/own"
            )));
        }
        Ok(Some(Self {
            test,
            has_own_order,
            has_own_widths,
        }))
    }

    /// What follows from it, whatever the test returns: some order or some widths pass.
    pub fn weakened(self) -> Test {
        let mut test = self.test;
        if self.has_own_order {
            test = test.with_priority(Priority::BEST);
        }
        if self.has_own_widths {
            test = test.with_sizing(Sizing::Best);
        }
        test
    }

    /// The features of the sets on which it can be checked.
    pub fn takes(self) -> Features {
        self.test.takes().with(Feature::Moldable)
    }

    /// Fails if an answer that accepts a set lacks what the claim is about.
    pub fn need(self, chosen: &Chosen, set: &TaskSet) -> std::result::Result<(), String> {
        let lacking = chosen.lacks(
            self.has_own_order,
            set.is_moldable() && self.test.sizing.is_none(),
        );
        lacking.map_or(Ok(()), |keys| Err(lack_of(keys, self)))
    }

    /// The verdict of the exact test on a set with what the user's test has chosen for it.
    pub fn verdict(self, set: &TaskSet, chosen: &Chosen, options: &Options) -> Verdict {
        let mut chosen = chosen.clone();
        if !self.has_own_order {
            chosen.order.clear();
        }
        if self.test.sizing.is_some() {
            chosen.sizes.clear();
        }
        decide([&chosen.applied_to(set)], &[self.test], options)[0][0]
    }
}

impl fmt::Display for OwnClaim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut name = self.test.to_string();
        if self.has_own_order {
            name = name.replacen("/given", "/own", 1);
        }
        if self.has_own_widths {
            name += "/own";
        }
        f.write_str(&name)
    }
}

#[cfg(test)]
mod tests {
    use ganglab_model::{Row, Task};

    use super::*;

    #[test]
    fn names_read_back_and_weaken_to_best() {
        for (name, weakened) in [
            ("sporadic/own", "sporadic/best"),
            ("np-gang/own/own", "np-gang/best/best"),
            ("idling/edf/own", "idling/edf/best"),
            ("idling/own/min-area", "idling/best/min-area"),
        ] {
            let claim = OwnClaim::parse(name).unwrap().unwrap();
            assert_eq!(claim.to_string(), name);
            assert_eq!(claim.weakened().to_string(), weakened);
        }
        assert_eq!(OwnClaim::parse("sporadic/dm").unwrap(), None);
        assert!(OwnClaim::parse("rta/own").is_err() && OwnClaim::parse("optimal/own").is_err());
    }

    #[test]
    fn the_returned_order_decides_only_where_it_is_claimed() {
        let set = TaskSet::new(1, vec![Task::new(1, 2), Task::new(3, 8)]).unwrap();
        let verdict = |name: &str, order: [usize; 2]| {
            let chosen = Chosen {
                sizes: Vec::new(),
                order: order.map(Row::new).into(),
            };
            let claim = OwnClaim::parse(name).unwrap().unwrap();
            claim.verdict(&set, &chosen, &Options::default())
        };
        assert_eq!(verdict("sporadic/own", [0, 1]), Verdict::Schedulable);
        assert_eq!(verdict("sporadic/own", [1, 0]), Verdict::Unschedulable);
        assert_eq!(verdict("sporadic/dm/own", [1, 0]), Verdict::Schedulable);
    }
}
