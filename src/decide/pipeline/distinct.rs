//! The distinct schedules that a batch asks for, so that none is followed twice.

use ganglab_model::Rule;

/// Where a schedule is among those of its rule.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Place {
    pub rule: Rule,
    index: usize,
}

/// The problems of one model, by rule.
pub(crate) struct Distinct<Tasks> {
    problems: [Vec<Tasks>; 2],
    /// Where those of the current set begin.
    first_of_set: [usize; 2],
}

impl<Tasks: PartialEq> Distinct<Tasks> {
    pub fn new() -> Self {
        Self {
            problems: Default::default(),
            first_of_set: [0; 2],
        }
    }

    /// Only problems of one set are compared with each other.
    pub fn begin_set(&mut self) {
        self.first_of_set = self.problems.each_ref().map(Vec::len);
    }

    pub fn add(&mut self, rule: Rule, problem: Tasks) -> Place {
        let list = &mut self.problems[rule as usize];
        let known =
            (self.first_of_set[rule as usize]..list.len()).find(|&index| list[index] == problem);
        let index = known.unwrap_or(list.len());
        if known.is_none() {
            list.push(problem);
        }
        Place { rule, index }
    }

    /// `follow` gives a result for each of many problems under one rule.
    pub fn follow<T>(&self, follow: impl Fn(&[&Tasks], Rule) -> Vec<T>) -> Results<T> {
        Results(
            [Rule::Skip, Rule::Stop]
                .map(|rule| follow(&Vec::from_iter(&self.problems[rule as usize]), rule)),
        )
    }
}

pub(crate) struct Results<T>([Vec<T>; 2]);

impl<T> Results<T> {
    pub fn at(&self, place: Place) -> &T {
        &self.0[place.rule as usize][place.index]
    }
}
