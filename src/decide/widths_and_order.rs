//! The widths and the order that a test has chosen.

use ganglab_model::prelude::*;
use ganglab_model::{JobSet, Priority, Row, Size, TaskSet};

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
    /// A task set with these.
    pub fn tasks(&self, set: &TaskSet) -> TaskSet {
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

    /// A job set with these.
    pub fn jobs(&self, set: &JobSet) -> JobSet {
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

    /// The test for such a set, which may still be moldable.
    pub fn test(&self, test: Test, is_moldable: bool) -> Test {
        let test = if is_moldable { test } else { test.rigid() };
        if self.order.is_empty() {
            return test;
        }
        test.with_priority(Priority::GIVEN)
    }
}
