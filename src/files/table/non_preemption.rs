//! Whether a file says that every job runs to its end, which the non-preemptive tests take.
//!
//! Only plain words count. A region, a threshold or a mix of both kinds of task is beyond the
//! model, and so is whatever may be one.

use ganglab_model::error::Result;

use crate::headers::features::{is_blank, Feature};
use crate::headers::names::{Column, Name};
use crate::headers::wording::{is_among, says_just_non_preemptive, says_preemptive};
use crate::sets::statements::Statement;
use crate::text::squeeze;

/// The names of a column whose `no` rules out every preemption. Not so `fully preemptive`.
const ALLOWS_PREEMPTION: &str = "preempt preemption preemptive preemptible preemptable \
                                 interruptible canbepreempted preemptionallowed allowpreemption";

/// What is taken to hold where a preemptive test is run all the same.
pub(crate) const ASSUMPTION: &str = "any job can be preempted at any time";

/// Whether a value of this column says that no job of its row is ever preempted.
pub(crate) fn is_said_by(name: &Name, value: &str) -> bool {
    let word = squeeze(value);
    let title = name.word.strip_prefix("is").unwrap_or(&name.word);
    // With a unit or a remark, the column may hold the length of a region.
    let is_bare = name.scale.is_none() && name.aside.is_empty();
    match name.column {
        Column::Lacking(Feature::Preemption) => {
            let is_no = is_among(&word, "no n false 0 00 off none non never disabled");
            is_bare
                && is_among(title, ALLOWS_PREEMPTION)
                && (is_no || says_just_non_preemptive(value))
        }
        Column::Lacking(Feature::NonPreemption) => {
            // A 1 under `NP` may be a region of one tick.
            let is_one = ["1", "1.0", "1,0"].contains(&value) && title != "np";
            let is_yes = is_among(&word, "yes y true") || is_one;
            is_bare && (title == "atomic" || says_just_non_preemptive(title)) && is_yes
        }
        // As OSEK and AUTOSAR write it.
        Column::Unknown if title.contains("sched") && word == "non" => true,
        Column::Lacking(Feature::Kind) | Column::Unknown | Column::Remark => {
            says_just_non_preemptive(value)
        }
        _ => false,
    }
}

/// Whether a value of this column says that the jobs of its row can be preempted.
pub(crate) fn is_denied_by(name: &Name, value: &str) -> bool {
    match name.column {
        Column::Lacking(feature @ (Feature::Preemption | Feature::NonPreemption)) => {
            !is_blank(value) && !feature.has_effect(value)
        }
        // As OSEK and AUTOSAR write it.
        Column::Unknown if name.word.contains("sched") && squeeze(value) == "full" => true,
        Column::Lacking(Feature::Kind) | Column::Unknown | Column::Remark => {
            value.contains(char::is_alphabetic) && says_preemptive(value)
        }
        _ => false,
    }
}

/// Which rows of a file are said to be non-preemptive.
#[derive(Debug, Default)]
pub(crate) struct Census {
    first: Option<Statement>,
    /// The line of the first row of which it is not said.
    first_other: Option<usize>,
}

impl Census {
    /// Keeps the first statement that some row is non-preemptive.
    pub fn note(&mut self, statement: impl FnOnce() -> Statement) {
        self.first.get_or_insert_with(statement);
    }

    pub fn count_row(&mut self, line: usize, is_non_preemptive: bool) {
        if !is_non_preemptive {
            self.first_other.get_or_insert(line);
        }
    }

    /// The first statement, if one was made of every row. A mix is refused.
    pub fn finish(self, file: &str) -> Result<Option<Statement>> {
        match (self.first, self.first_other) {
            (Some(statement), Some(other)) => Err(statement.refusal(
                file,
                format!(
                    "that is not said of the row on line {other}. The model has no mix of \
                     preemptive and non-preemptive tasks: a test such as `np-gang` needs it said \
                     of all"
                ),
            )),
            (statement, _) => Ok(statement),
        }
    }
}
