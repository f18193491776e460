//! The small sections of a config: `[budget]`, `[mine]` and `[response]`.

use serde::Deserialize;

use ganglab_decide::prelude::*;
use ganglab_decide::{Sizing, Test};
use ganglab_mine::Effort;
use ganglab_model::error::Result;
use ganglab_model::prelude::*;
use ganglab_model::Budget;
use ganglab_plugins::Catalogue;
use ganglab_search::Strategy;

use super::deserializer::Whole;
use super::limits::MAX_BUDGET;
use super::node::{Later, Node};
use super::test_list::names::Demands;

/// The `[mine]` section.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Mining {
    pub tests: Vec<Test>,
    /// Per set and test.
    pub scenarios: u64,
    /// The witnesses saved per test and kind.
    pub keep: usize,
}

impl Mining {
    /// How many sets per test and kind are shrunk to find the smallest few.
    pub fn candidates(&self) -> usize {
        self.keep * 12
    }

    /// How hard each set is searched.
    pub fn effort(&self) -> Effort {
        Effort {
            scenarios: self.scenarios,
            strategy: Strategy::Directed,
        }
    }
}

/// The `[response]` section.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Responses {
    pub tests: Vec<Test>,
    pub jobs: u64,
}

#[derive(Deserialize)]
struct BudgetTable {
    jobs: Option<Whole<1, MAX_BUDGET>>,
    scenarios: Option<Whole<0, MAX_BUDGET>>,
    states: Option<Whole<0, MAX_BUDGET>>,
}

#[derive(Default, Deserialize)]
struct MineTable {
    tests: Later,
    scenarios: Option<Whole<1, MAX_BUDGET>>,
    keep: Option<Whole<0, 1000>>,
}

#[derive(Default, Deserialize)]
struct ResponseTable {
    tests: Later,
    jobs: Option<Whole<1, 1_000_000>>,
}

pub(super) fn read_budget(section: Node<'_>) -> Result<Budget> {
    let (table, default) = (section.read::<BudgetTable>()?, Budget::default());
    Ok(default
        .with_jobs(table.jobs.map_or(default.jobs, |jobs| jobs.0))
        .with_scenarios(
            table
                .scenarios
                .map_or(default.scenarios, |scenarios| scenarios.0),
        )
        .with_states(table.states.map_or(default.states, |states| states.0)))
}

pub(super) fn read_mining(
    section: Option<Node<'_>>,
    demands: &Demands,
    catalogue: &Catalogue,
) -> Result<Mining> {
    let table: MineTable = section.map(Node::read).transpose()?.unwrap_or_default();
    Ok(Mining {
        tests: scheduler_tests(section, &table.tests, demands, catalogue)?,
        scenarios: table.scenarios.map_or(400, |scenarios| scenarios.0),
        keep: table.keep.map_or(3, |keep| keep.0 as usize),
    })
}

pub(super) fn read_responses(
    section: Option<Node<'_>>,
    demands: &Demands,
    catalogue: &Catalogue,
) -> Result<Responses> {
    let table: ResponseTable = section.map(Node::read).transpose()?.unwrap_or_default();
    Ok(Responses {
        tests: scheduler_tests(section, &table.tests, demands, catalogue)?,
        jobs: table.jobs.map_or(1000, |jobs| jobs.0),
    })
}

/// The `tests` of a section that follows schedules. There are none if the section is absent.
fn scheduler_tests(
    section: Option<Node<'_>>,
    tests: &Later,
    demands: &Demands,
    catalogue: &Catalogue,
) -> Result<Vec<Test>> {
    let Some(section) = section else {
        return Ok(Vec::new());
    };
    let listed = section.at(tests).ok_or_else(|| section.lacks("tests"))?;
    let mut tests = Vec::new();
    for node in listed.items()? {
        for test in catalogue
            .tests(node.string()?)
            .map_err(|error| node.error(error))?
        {
            test.need_a_schedule().map_err(|error| node.error(error))?;
            refuse_best(node, test)?;
            demands.check(node, &test.into())?;
            if !tests.contains(&test) {
                tests.push(test);
            }
        }
    }
    Ok(tests)
}

fn refuse_best(node: Node<'_>, test: Test) -> Result<()> {
    if test.searches_orders() {
        return Err(node.error("the order `best` goes only with `tests`"));
    }
    if test.sizing() == Some(Sizing::Best) {
        return Err(node.error(
            "the widths `best` go only with `tests`; use min-width, min-time or min-area here",
        ));
    }
    Ok(())
}
