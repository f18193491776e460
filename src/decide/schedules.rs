//! The facts of the WCET schedules of many rigid sets. Tests with the same schedule share them.

use super::distinct::{Distinct, Place, Results};
use super::options::Options;
use super::test::Test;
use crate::exact::Facts;
use crate::model::{AnyTasks, Preemption, Rule, TaskSet};

pub(super) struct Schedules {
    preemptive: Results<Facts>,
    non_preemptive: Results<Facts>,
    /// For each set and test, where its facts are, if it follows a schedule.
    places: Vec<Option<(Preemption, Place)>>,
}

impl Schedules {
    pub fn follow(sets: &[&TaskSet], tests: &[Test], options: &Options) -> Self {
        let mut preemptive = Distinct::new();
        let mut non_preemptive = Distinct::new();
        let mut places = Vec::with_capacity(sets.len() * tests.len());
        for set in sets {
            preemptive.begin_set();
            non_preemptive.begin_set();
            let mut place_of = |test: &Test| {
                let scheduler = test.scheduler()?;
                let place = match test.tasks(set)? {
                    AnyTasks::Preemptive(problem) if problem.never_overtakes() => {
                        preemptive.add(Rule::Stop, problem)
                    }
                    AnyTasks::Preemptive(problem) => preemptive.add(scheduler.rule(), problem),
                    AnyTasks::NonPreemptive(problem) => {
                        non_preemptive.add(scheduler.rule(), problem)
                    }
                    AnyTasks::Moldable(_) => return None,
                };
                Some((scheduler.preemption(), place))
            };
            places.extend(tests.iter().map(&mut place_of));
        }
        let Options { kernel, budget } = *options;
        Self {
            preemptive: preemptive
                .follow(|problems, rule| Facts::of(problems, rule, kernel, budget.jobs)),
            non_preemptive: non_preemptive.follow(|problems, rule| {
                Facts::without_preemption(problems, rule, kernel, budget.jobs)
            }),
            places,
        }
    }

    /// The rule and the facts at a position that counts set by set and test by test.
    pub fn get(&self, position: usize) -> Option<(Rule, Facts)> {
        let (preemption, place) = self.places[position]?;
        let results = match preemption {
            Preemption::Preemptive => &self.preemptive,
            Preemption::NonPreemptive => &self.non_preemptive,
        };
        Some((place.rule, results.at(place).clone()))
    }
}
