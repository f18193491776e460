//! What a test finds and pays when its account runs out between its steps, or within one.

use ganglab_generate::between;
use ganglab_model::prelude::*;
use ganglab_model::{Budget, TaskSet, Verdict, Work};
use ganglab_reference as reference;

use crate::options::Options;
use crate::pipeline::{screen, Pipeline};
use crate::prelude::*;
use crate::test::built_in::Test;

/// Each carries verdicts from some of the others, so they share most of their steps.
const RELATED: [&str; 5] = [
    "sporadic-limited/dm",
    "limited/dm",
    "gang/dm",
    "sporadic/dm",
    "idling/dm",
];

/// Its jobs are too few for most hyperperiods, so that the screening leaves many sets open.
fn options() -> Options {
    let budget = Budget::default().with_jobs(200);
    Options::default().with_budget(budget.with_scenarios(20).with_states(2000))
}

/// The verdict and the work that is left, if the account starts with this much.
fn finish(pipeline: &mut Pipeline<'_>, test: Test, work: Work) -> (Verdict, Work) {
    let resources = options().for_one_test();
    let account = &resources.account;
    account.charge(account.left().saturating_sub(work), 1);
    let verdict = pipeline.finish(test, &resources).decision.verdict;
    (verdict, account.left())
}

fn open_tests(set: &TaskSet) -> Vec<Test> {
    let tests = RELATED.map(|name| name.parse().unwrap());
    let screened = screen(&[set], &tests, &options().for_a_batch());
    let open = tests.into_iter().zip(screened);
    Vec::from_iter(open.filter_map(|(test, decision)| decision.is_none().then_some(test)))
}

#[test]
fn earlier_tests_change_neither_the_verdict_of_a_test_nor_what_it_pays() {
    let random = &mut reference::random("accounts");
    let mut lost = 0;
    for _ in 0..3000 {
        let set = reference::task_set(random, 6, &[11, 13, 17, 19, 23, 29]);
        let work = 1 << between(random, 10, 22);
        let mut shared = Pipeline::new(&set);
        for test in open_tests(&set) {
            let alone = finish(&mut Pipeline::new(&set), test, work);
            assert_eq!(finish(&mut shared, test, work), alone, "{test}, {set:?}");

            let (short, _) = alone;
            let (whole, _) = finish(&mut Pipeline::new(&set), test, Work::MAX);
            assert!(
                short == whole || short == Verdict::Unknown,
                "{test}, {set:?}"
            );
            lost += usize::from(short != whole);
        }
    }
    assert!(lost > 100, "{lost}");
}
