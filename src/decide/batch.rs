//! Many sets under many tests at once, so that the kernel's lanes stay full and no schedule is run
//! twice.

use super::finish::Finisher;
use super::options::Options;
use super::test::Test;
use crate::bounds::overloaded;
use crate::exact::{goossens_berten, AtWcet, Mode, ENVELOPE_PROCESSORS};
use crate::model::{Decision, PreemptiveTasks, Reason, Scheduler, TaskSet, Verdict};

/// The verdict of each set under each test, as `verdicts[set][test]`, on the calling thread.
///
/// Give it hundreds of sets at once: they are simulated side by side. A verdict depends only on its
/// set, its test and the budget. It is `unknown` if the test cannot take the set.
///
/// ```
/// use ganglab::{decide, Options, Task, TaskSet, Verdict};
///
/// let wide = |wcet| Task::new(wcet, 5).with_width(2);
/// let set = TaskSet::new(3, vec![wide(2), wide(3), Task::new(4, 5)])?;
/// let tests = ["idling/file".parse()?, "limited/file".parse()?];
/// assert_eq!(decide(&[set], &tests, &Options::default()), [[Verdict::Schedulable, Verdict::Unschedulable]]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn decide<'a>(
    sets: impl IntoIterator<Item = &'a TaskSet>,
    tests: &[Test],
    options: &Options,
) -> Vec<Vec<Verdict>> {
    let sets: Vec<&TaskSet> = sets.into_iter().collect();
    let verdicts = verdicts(&sets, tests, options, &drop);
    (0..sets.len())
        .map(|set| verdicts[set * tests.len()..][..tests.len()].to_vec())
        .collect()
}

/// Set by set and test by test. `progress` hears how many more sets are done.
pub(super) fn verdicts(
    sets: &[&TaskSet],
    tests: &[Test],
    options: &Options,
    progress: &dyn Fn(u64),
) -> Vec<Verdict> {
    let screened = screen(sets.iter().copied(), tests, options);
    let mut verdicts = Vec::with_capacity(screened.len());
    let mut untold = 0;
    for (position, set) in sets.iter().enumerate() {
        let own = &screened[position * tests.len()..][..tests.len()];
        let mut finisher = Finisher::new(set, options);
        for (&test, decision) in tests.iter().zip(own) {
            let decision = decision.unwrap_or_else(|| finisher.finish(test).decision);
            verdicts.push(decision.verdict);
        }
        untold += 1;
        if own.contains(&None) || position + 1 == sets.len() {
            progress(std::mem::take(&mut untold));
        }
    }
    verdicts
}

/// One set in one priority order, with what is known of it. Orders that rank a set alike share a
/// case.
struct Case {
    problem: PreemptiveTasks,
    overloaded: bool,
    /// Whether both rules give the same schedule. It is then run as `stop`.
    one_rule: bool,
    wants_stop: bool,
    wants_skip: bool,
    wants_envelope: bool,
    stop: Option<AtWcet>,
    skip: Option<AtWcet>,
    envelope: Option<AtWcet>,
}

/// Every step that runs on the kernel, for each set in turn and each test within it. `None` is left
/// to a [`Finisher`].
pub(crate) fn screen<'a>(
    sets: impl IntoIterator<Item = &'a TaskSet>,
    tests: &[Test],
    options: &Options,
) -> Vec<Option<Decision>> {
    let mut cases = Vec::<Case>::new();
    // For each set and test, the position of its case. One outside the model has none.
    let mut asked = Vec::<Option<usize>>::new();
    for set in sets {
        let first_case = cases.len();
        let first_asked = asked.len();
        for (position, &test) in tests.iter().enumerate() {
            let is_alike = |other: &Test| {
                other.priority() == test.priority()
                    && other.method.preemption() == test.method.preemption()
            };
            let index = match tests[..position].iter().position(is_alike) {
                Some(earlier) => asked[first_asked + earlier],
                None => test
                    .preemptive_tasks(set)
                    .map(|problem| find_or_add(&mut cases, first_case, problem)),
            };
            if let (Some(index), Some(scheduler)) = (index, test.scheduler()) {
                cases[index].want(scheduler);
            }
            asked.push(index);
        }
    }
    run_stage(&mut cases, Mode::Stop, options, |case| case.wants_stop);
    run_stage(&mut cases, Mode::Skip, options, |case| {
        case.wants_skip && !case.limited_passes()
    });
    // Without this, `unknown` would depend on whether `limited` happens to be among the tests.
    run_stage(&mut cases, Mode::Stop, options, |case| {
        case.stop.is_none() && case.skip == Some(AtWcet::OutOfBudget)
    });
    run_stage(&mut cases, Mode::Envelope, options, |case| {
        case.wants_envelope
            && case.skip == Some(AtWcet::Meets)
            && case.problem.processors <= ENVELOPE_PROCESSORS
    });
    asked
        .iter()
        .zip(tests.iter().cycle())
        .map(|(&index, &test)| cases[index?].decision(test.scheduler()?))
        .collect()
}

/// The position of the case of a problem, among the cases from `first` on.
fn find_or_add(cases: &mut Vec<Case>, first: usize, problem: PreemptiveTasks) -> usize {
    let known = (first..cases.len()).find(|&index| cases[index].problem == problem);
    known.unwrap_or_else(|| {
        cases.push(Case::new(problem));
        cases.len() - 1
    })
}

fn run_stage(cases: &mut [Case], mode: Mode, options: &Options, wanted: impl Fn(&Case) -> bool) {
    let cases: Vec<&mut Case> = cases
        .iter_mut()
        .filter(|case| !case.overloaded && wanted(case))
        .collect();
    let problems: Vec<&PreemptiveTasks> = cases.iter().map(|case| &case.problem).collect();
    let results = goossens_berten::decide_all(&problems, mode, options.kernel, options.budget.jobs);
    for (case, result) in cases.into_iter().zip(results) {
        *match mode {
            Mode::Stop => &mut case.stop,
            Mode::Skip | Mode::Timed(_) => &mut case.skip,
            Mode::Envelope => &mut case.envelope,
        } = Some(result);
    }
}

impl Case {
    fn new(problem: PreemptiveTasks) -> Self {
        Self {
            overloaded: overloaded(&problem),
            one_rule: problem.never_overtakes(),
            problem,
            wants_stop: false,
            wants_skip: false,
            wants_envelope: false,
            stop: None,
            skip: None,
            envelope: None,
        }
    }

    fn limited_passes(&self) -> bool {
        self.stop.is_some_and(AtWcet::passes)
    }

    fn want(&mut self, scheduler: Scheduler) {
        match scheduler {
            _ if self.one_rule => self.wants_stop = true,
            Scheduler::Limited => self.wants_stop = true,
            Scheduler::Idling | Scheduler::Reclaiming => self.wants_skip = true,
            Scheduler::Gang => {
                self.wants_stop = true;
                self.wants_skip = true;
                self.wants_envelope = true;
            }
        }
    }

    fn decision(&self, scheduler: Scheduler) -> Option<Decision> {
        if self.overloaded {
            return Some(Decision::miss(Reason::Wcet));
        }
        match scheduler {
            _ if self.one_rule => at_wcet(self.stop?),
            Scheduler::Limited => at_wcet(self.stop?),
            Scheduler::Idling | Scheduler::Reclaiming if self.limited_passes() => {
                Some(Decision::pass(Reason::Wcet))
            }
            Scheduler::Idling | Scheduler::Reclaiming => at_wcet(self.skip?),
            Scheduler::Gang => self.plain_gang(),
        }
    }

    fn plain_gang(&self) -> Option<Decision> {
        if self.limited_passes() {
            return Some(Decision::pass(Reason::Limited));
        }
        match self.skip? {
            AtWcet::Bounded => Some(Decision::pass(Reason::Bound)),
            AtWcet::Misses => Some(Decision::miss(Reason::Wcet)),
            AtWcet::Meets if self.envelope? == AtWcet::Meets => {
                Some(Decision::pass(Reason::Envelope))
            }
            AtWcet::Meets | AtWcet::OutOfBudget => None,
        }
    }
}

/// What its WCET schedule decides of a predictable scheduler.
fn at_wcet(outcome: AtWcet) -> Option<Decision> {
    match outcome {
        AtWcet::Meets | AtWcet::Bounded => Some(Decision::pass(Reason::Wcet)),
        AtWcet::Misses => Some(Decision::miss(Reason::Wcet)),
        AtWcet::OutOfBudget => None,
    }
}
