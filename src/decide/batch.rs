//! Many sets under many tests at once, so that the kernel's lanes stay full and no schedule is run
//! twice.

use super::finish::Finisher;
use super::options::Options;
use super::test::{Method, Test};
use crate::bounds::overloaded;
use crate::exact::{goossens_berten, AtWcet, Mode, ENVELOPE_PROCESSORS};
use crate::model::{Decision, Problem, Reason, Scheduler, TaskSet, Verdict};

/// The verdict of each set under each test, as `verdicts[set][test]`, on the calling thread.
///
/// Give it hundreds of sets at once: they are simulated side by side. A verdict depends only on its
/// set, its test and the budget.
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
    let (screened, mut verdicts, mut untold) = (
        screen(sets.iter().copied(), tests, options),
        Vec::with_capacity(sets.len() * tests.len()),
        0,
    );
    for (position, set) in sets.iter().enumerate() {
        let (mut finisher, own) = (
            Finisher::new(set, options),
            &screened[position * tests.len()..][..tests.len()],
        );
        verdicts.extend(tests.iter().zip(own).map(|(&test, decision)| {
            decision
                .unwrap_or_else(|| finisher.finish(test).decision)
                .verdict
        }));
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
    problem: Problem,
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
    let (mut cases, mut asked) = (Vec::<Case>::new(), Vec::<usize>::new());
    for set in sets {
        let (first_case, first_asked) = (cases.len(), asked.len());
        for (position, test) in tests.iter().enumerate() {
            let index = match tests[..position]
                .iter()
                .position(|other| other.priority() == test.priority())
            {
                Some(earlier) => asked[first_asked + earlier],
                None => {
                    let problem = Problem::new(set, test.priority());
                    let same =
                        (first_case..cases.len()).find(|&index| cases[index].problem == problem);
                    same.unwrap_or_else(|| {
                        cases.push(Case::new(problem));
                        cases.len() - 1
                    })
                }
            };
            cases[index].want(test.scheduler());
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
        .map(|(&index, &test)| cases[index].decision(test))
        .collect()
}

fn run_stage(cases: &mut [Case], mode: Mode, options: &Options, wanted: impl Fn(&Case) -> bool) {
    let cases: Vec<&mut Case> = cases
        .iter_mut()
        .filter(|case| !case.overloaded && wanted(case))
        .collect();
    let problems: Vec<&Problem> = cases.iter().map(|case| &case.problem).collect();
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
    fn new(problem: Problem) -> Self {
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

    fn want(&mut self, scheduler: Option<Scheduler>) {
        let Some(scheduler) = scheduler else { return };
        self.wants_stop |= self.one_rule || !scheduler.has_slots();
        self.wants_skip |= !self.one_rule && scheduler != Scheduler::Limited;
        self.wants_envelope |= scheduler == Scheduler::Gang;
    }

    fn decision(&self, test: Test) -> Option<Decision> {
        let at_wcet = |outcome| match outcome {
            Some(AtWcet::Meets | AtWcet::Bounded) => Some(Decision::pass(Reason::Wcet)),
            Some(AtWcet::Misses) => Some(Decision::miss(Reason::Wcet)),
            _ => None,
        };
        let by_limited =
            self.limited_passes() && Method::Exact(Scheduler::Limited).implies(test.method);
        match test.scheduler()? {
            _ if self.overloaded => Some(Decision::miss(Reason::Wcet)),
            scheduler if self.one_rule || scheduler == Scheduler::Limited => at_wcet(self.stop),
            Scheduler::Gang if by_limited => Some(Decision::pass(Reason::Limited)),
            _ if by_limited => at_wcet(self.stop),
            Scheduler::Gang if self.skip == Some(AtWcet::Bounded) => {
                Some(Decision::pass(Reason::Bound))
            }
            Scheduler::Gang if self.skip != Some(AtWcet::Misses) => {
                (self.envelope == Some(AtWcet::Meets)).then(|| Decision::pass(Reason::Envelope))
            }
            _ => at_wcet(self.skip),
        }
    }
}
