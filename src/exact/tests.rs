//! The sporadic tests, against the plain references.

use ganglab_model::prelude::*;
use ganglab_model::{
    Account, Budget, Decided, Decision, Job, JobId, Preemption, Priority, Reason, Row, Rule,
    Scheduler, TaskSet, Time, Verdict,
};
use ganglab_reference as reference;
use ganglab_reference::pick;

use crate::run::MissingRun;
use crate::sporadic;

#[test]
fn sporadic_verdicts_agree_with_the_plain_explorer_whichever_step_decides() {
    let (random, mut seen) = (&mut reference::random("sporadic"), Vec::new());
    for _ in 0..5000 {
        let (set, priority) = (
            reference::task_set(random, 4, &[2, 3, 4, 5, 7, 9]),
            pick(random, &["file", "dm", "edf"]).parse().unwrap(),
        );
        let (problem, rule) = (
            reference::preemptive_tasks(&set, priority),
            pick(random, &[Rule::Skip, Rule::Skip, Rule::Stop]),
        );
        let safe = reference::safe_when_sporadic(&set, priority, rule == Rule::Stop);
        for scenarios in [4000, 0] {
            let Decided {
                decision,
                witness: run,
            } = sporadic::decide(
                &problem,
                rule,
                &Account::new(Budget::default().with_scenarios(scenarios)),
            );
            assert!(
                decision.verdict != Verdict::Unknown
                    && (decision.verdict == Verdict::Schedulable) == safe
                    && run.is_none() == safe,
                "{rule:?}, {problem:?}"
            );
            run.iter()
                .for_each(|run| assert_misses(&set, priority, rule, run));
            seen.push(decision);
        }
    }
    for step in [
        Decision::miss(Reason::Search),
        Decision::miss(Reason::Exploration),
        Decision::pass(Reason::Exploration),
    ] {
        assert!(
            seen.iter().filter(|&&decision| decision == step).count() > 100,
            "{step:?}"
        );
    }
}

fn assert_misses(set: &TaskSet, priority: Priority, rule: Rule, run: &MissingRun) {
    let (rows, mut jobs) = (priority.rank_tasks(set), run.jobs.clone());
    let job = |id: JobId<Row>| set.task(id.task).job(id.release);
    jobs.sort_by_key(|&(id, _)| {
        (
            if priority.is_fixed() {
                0
            } else {
                job(id).deadline
            },
            rows.iter().position(|&row| row == id.task.index()),
            id.release,
        )
    });
    let (ranked, actual): (Vec<Job>, Vec<Time>) =
        jobs.iter().map(|&(id, actual)| (job(id), actual)).unzip();
    let finish = reference::schedule(
        &ranked,
        set.processors(),
        Scheduler::without_slots(Preemption::Preemptive, rule),
        &actual,
    )
    .1;
    assert!(
        finish[jobs.iter().position(|entry| entry.0 == run.late).unwrap()] > job(run.late).deadline,
        "{set:?}, {run:?}"
    );
}
