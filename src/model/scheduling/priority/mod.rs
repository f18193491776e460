//! Priority orders. To add one, write its comparison and give it a line in [`ORDERS`].

mod dkc;
mod parameters;
mod slack_width;

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use easy_ext::ext;

use crate::error::{unknown, Error};
use crate::prelude::*;
use crate::{JobSet, Row, TaskSet};
use parameters::Parameters;

/// Orders two tasks on `m` processors. `Less` is the higher priority.
type Compare = fn(&Parameters, &Parameters, u32) -> Ordering;

enum Rule {
    /// Looks only at the deadline.
    Fixed(Compare),
    /// Looks at the width or the wcet.
    FixedBySize(Compare),
    /// Looks at the period, so it cannot order a job set.
    FixedForTasks(Compare),
    EarliestDeadline,
    /// Follows the priorities of the file, and row order where it has none.
    Given,
    /// Stands for whichever fixed order a test passes with. Only that test can find it.
    Best,
}

const ORDERS: &[(&str, Rule)] = &[
    ("file", Rule::Fixed(|_, _, _| Ordering::Equal)),
    ("edf", Rule::EarliestDeadline),
    ("dm", Rule::Fixed(|a, b, _| a.deadline.cmp(&b.deadline))),
    ("rm", Rule::FixedForTasks(|a, b, _| a.period.cmp(&b.period))),
    (
        "pm",
        Rule::FixedBySize(|a, b, _| (a.width, a.deadline).cmp(&(b.width, b.deadline))),
    ),
    (
        "widest",
        Rule::FixedBySize(|a, b, _| (b.width, a.deadline).cmp(&(a.width, b.deadline))),
    ),
    ("dkc", Rule::FixedBySize(dkc::compare)),
    ("given", Rule::Given),
    ("slack-width", Rule::FixedBySize(slack_width::compare)),
    ("best", Rule::Best),
];

/// A priority order, parsed from its name: `file`, `dm`, `rm`, `dkc`, `pm`, `widest`,
/// `slack-width`, `given`, `edf` or `best`. The last stands for any fixed order with which a test
/// passes.
///
/// Remaining ties always go to the earlier row, also against a job that is running.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Priority(usize);

impl Priority {
    /// The name used in files and on the command line.
    pub fn name(self) -> &'static str {
        ORDERS[self.0].0
    }

    /// Whether all jobs of a task have the same priority. Only `edf` is not fixed.
    pub fn is_fixed(self) -> bool {
        !matches!(ORDERS[self.0].1, Rule::EarliestDeadline)
    }

    /// The rows of the tasks, highest priority first. For `edf` this is the order of ties: row
    /// order. So it is for `best`, whose order `choose_order` finds.
    pub fn rank_tasks(self, set: &TaskSet) -> Vec<usize> {
        if self == Self::GIVEN && !set.given.is_empty() {
            return set.given.clone();
        }
        let tasks = set.tasks();
        let mut rows: Vec<usize> = (0..tasks.len()).collect();
        if let Rule::Fixed(compare) | Rule::FixedBySize(compare) | Rule::FixedForTasks(compare) =
            ORDERS[self.0].1
        {
            let of_row = |row: usize| {
                let task = &tasks[row];
                Parameters {
                    width: task.width,
                    wcet: task.wcet,
                    deadline: task.deadline,
                    period: set.period(Row::new(row)),
                }
            };
            let parameters = Vec::from_iter((0..tasks.len()).map(of_row));
            rows.sort_by(|&a, &b| compare(&parameters[a], &parameters[b], set.processors()));
        }
        rows
    }

    /// The rows of the jobs, highest priority first. It fails for an order that needs periods.
    pub fn rank_jobs(self, set: &JobSet) -> Result<Vec<usize>, Error> {
        let jobs = set.jobs();
        let mut rows: Vec<usize> = (0..jobs.len()).collect();
        match ORDERS[self.0].1 {
            Rule::Fixed(compare) | Rule::FixedBySize(compare) => {
                let parameters = |row: usize| {
                    let job = &jobs[row];
                    Parameters {
                        width: job.width,
                        wcet: job.wcet,
                        deadline: job.deadline - job.release,
                        period: 0,
                    }
                };
                rows.sort_by(|&a, &b| compare(&parameters(a), &parameters(b), set.processors()));
            }
            Rule::Given if set.given.is_empty() => {}
            Rule::Given => rows.clone_from(&set.given),
            Rule::EarliestDeadline => rows.sort_by_key(|&row| jobs[row].deadline),
            Rule::Best => {
                return Err(Error::Input(
                    "the order `best` is found by a test, and has no schedule of its own".into(),
                ))
            }
            Rule::FixedForTasks(_) => {
                return Err(Error::Input(format!(
                    "the order `{self}` needs tasks, and a job set has no periods"
                )));
            }
        }
        Ok(rows)
    }
}

/// The order of this name, which must be in [`ORDERS`].
const fn named(name: &str) -> Priority {
    let mut position = 0;
    while !ORDERS[position].0.eq_ignore_ascii_case(name) {
        position += 1;
    }
    Priority(position)
}

#[ext(PriorityExt)]
#[doc(hidden)]
pub impl Priority {
    const FILE: Self = named("file");
    const EDF: Self = named("edf");
    const GIVEN: Self = named("given");
    const BEST: Self = named("best");
    const DM: Self = named("dm");
    const RM: Self = named("rm");

    fn names() -> Vec<&'static str> {
        ORDERS.iter().map(|order| order.0).collect()
    }

    /// The orders that `best` starts from, likeliest first. For jobs, `edf` is one order too.
    fn usual() -> impl Iterator<Item = Self> {
        let likeliest = ["dm", "slack-width", "dkc", "rm", "edf", "given"].map(named);
        let all = (0..ORDERS.len()).map(Self);
        let others = all.filter(move |order| *order != Self::BEST && !likeliest.contains(order));
        likeliest.into_iter().chain(others)
    }

    /// Whether it looks at widths or execution times, which a moldable job has only once it runs.
    fn needs_widths(self) -> bool {
        matches!(ORDERS[self.0].1, Rule::FixedBySize(_))
    }
}

impl fmt::Display for Priority {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl fmt::Debug for Priority {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Priority {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let names = Self::names();
        let found = names.iter().position(|&known| known == name);
        found
            .map(Self)
            .ok_or_else(|| Error::Input(unknown("priority order", name, &names)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Task;

    #[test]
    fn each_order_ranks_as_defined_with_ties_to_the_earlier_row() {
        let task = |width, wcet, deadline, period| {
            Task::new(wcet, period)
                .with_width(width)
                .with_deadline(deadline)
        };
        let set = TaskSet::new(
            2,
            vec![
                task(2, 1, 9, 9),
                task(1, 7, 9, 20),
                task(2, 1, 3, 30),
                task(1, 1, 5, 9),
            ],
        )
        .unwrap();
        let rank = |name: &str| name.parse::<Priority>().unwrap().rank_tasks(&set);
        assert_eq!(rank("file"), [0, 1, 2, 3]);
        assert_eq!(rank("dm"), [2, 3, 0, 1]);
        assert_eq!(rank("rm"), [0, 3, 1, 2]);
        assert_eq!(rank("pm"), [3, 1, 2, 0]);
        assert_eq!(rank("widest"), [2, 0, 3, 1]);
        assert_eq!(rank("dkc"), [1, 2, 3, 0]);
        assert_eq!(rank("slack-width"), [2, 1, 3, 0]);
    }
}
