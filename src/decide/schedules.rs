//! The facts of the WCET schedules of many sets. Tests with the same schedule share them.

use super::options::Options;
use super::test::Test;
use crate::exact::Facts;
use crate::model::{PreemptiveTasks, Rule, TaskSet};

pub(super) struct Schedules {
    /// For each rule, the facts of each distinct schedule.
    facts: [Vec<Facts>; 2],
    /// For each set and test, where its facts are, if it follows a preemptive schedule.
    places: Vec<Option<(Rule, usize)>>,
}

impl Schedules {
    pub fn follow(sets: &[&TaskSet], tests: &[Test], options: &Options) -> Self {
        let mut problems: [Vec<PreemptiveTasks>; 2] = Default::default();
        let mut places = Vec::with_capacity(sets.len() * tests.len());
        for set in sets {
            let first_of_set = problems.each_ref().map(Vec::len);
            for test in tests {
                let place = schedule_of(set, *test).map(|(rule, problem)| {
                    let list = &mut problems[rule as usize];
                    let known = (first_of_set[rule as usize]..list.len())
                        .find(|&index| list[index] == problem);
                    let index = known.unwrap_or(list.len());
                    if known.is_none() {
                        list.push(problem);
                    }
                    (rule, index)
                });
                places.push(place);
            }
        }
        let facts = [Rule::Skip, Rule::Stop].map(|rule| {
            let problems = Vec::from_iter(&problems[rule as usize]);
            Facts::of(&problems, rule, options.kernel, options.budget.jobs)
        });
        Self { facts, places }
    }

    /// The rule and the facts at a position that counts set by set and test by test.
    pub fn get(&self, position: usize) -> Option<(Rule, Facts)> {
        let (rule, index) = self.places[position]?;
        Some((rule, self.facts[rule as usize][index].clone()))
    }
}

fn schedule_of(set: &TaskSet, test: Test) -> Option<(Rule, PreemptiveTasks)> {
    let scheduler = test.scheduler()?;
    let problem = test.preemptive_tasks(set)?;
    let rule = if problem.never_overtakes() {
        Rule::Stop
    } else {
        scheduler.rule()
    };
    Some((rule, problem))
}
