//! The widths and the order that a test has chosen.

use ganglab_model::prelude::*;
use ganglab_model::{Priority, Row, Size};

use crate::prelude::*;
use crate::test::built_in::Test;

/// What a test has chosen for a set. A list is empty if there was no choice.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Chosen {
    /// By row.
    pub sizes: Vec<Size>,
    /// The rows, highest first.
    pub order: Vec<Row>,
}

impl Chosen {
    /// A task set or a job set with these.
    pub fn applied_to<Set: AnySet>(&self, set: &Set) -> Set {
        let sized = if self.sizes.is_empty() {
            set.clone()
        } else {
            set.at_sizes(&self.sizes)
        };
        if self.order.is_empty() {
            return sized;
        }
        sized.with_order(&self.order)
    }

    /// The key of an answer that a claim needs, if that is missing.
    pub fn lacks(&self, needs_order: bool, needs_widths: bool) -> Option<&'static str> {
        if needs_order && self.order.is_empty() {
            return Some("`order`");
        }
        (needs_widths && self.sizes.is_empty()).then_some("`widths`")
    }

    /// The test for such a set, which may still be moldable.
    pub fn test(&self, test: Test, is_moldable: bool) -> Test {
        let test = if is_moldable { test } else { test.rigid() };
        if self.order.is_empty() {
            return test;
        }
        test.with_priority(Priority::GIVEN)
    }
}

/// Why an answer without these keys is of no use.
pub fn lack_of(keys: &str, claim: impl std::fmt::Display) -> String {
    format!("it accepted a set and returned no {keys}, which its claim `{claim}` needs")
}
