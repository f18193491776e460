//! The searches and proofs that need no hyperperiod, against the plain references.

use ganglab_bounds::overloaded;
use ganglab_model::prelude::*;
use ganglab_model::{
    Budget, Decided, Decision, Job, JobId, Preemption, Priority, Reason, Row, Rule, Scheduler,
    TaskSet, Time, Verdict,
};
use ganglab_reference as reference;
use ganglab_reference::{pick, ORDERS};

use crate::phases::{restarted, search_phases, DistantMiss};
use crate::run::MissingRun;
use crate::sporadic;
use num_bigint::BigUint;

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
            } = sporadic::decide(&problem, rule, Budget::default().with_scenarios(scenarios));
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

#[test]
fn the_phases_give_only_misses_that_the_offsets_really_reach_and_nearly_all_of_those() {
    let (random, mut missing, mut found, mut spared) = (&mut reference::random("phases"), 0, 0, 0);
    for _ in 0..4000 {
        let periods: &[Time] = pick(random, &[&[4, 6, 8, 12, 24][..], &[5, 6, 7, 9, 10, 15]]);
        let (set, priority) = (
            reference::task_set(random, 5, periods),
            pick(random, &ORDERS).parse().unwrap(),
        );
        let (problem, rule) = (
            reference::preemptive_tasks(&set, priority),
            pick(random, &[Rule::Skip, Rule::Stop]),
        );
        if overloaded(&problem) {
            continue;
        }
        let (miss, misses) = (
            search_phases(&problem, rule, 300),
            reference::at_wcet(&set, priority, rule == Rule::Stop).is_err(),
        );
        assert!(miss.is_some() <= misses, "{rule:?}, {problem:?}, {miss:?}");
        (missing, found) = (
            missing + usize::from(misses),
            found + usize::from(miss.is_some()),
        );
        spared += usize::from(
            !misses
                && sporadic::decide(&problem, rule, Budget::default())
                    .witness
                    .is_some(),
        );
        if let Some(DistantMiss { start, job }) = miss {
            let task = set.task(job.task);
            assert_eq!(
                (&start + job.release - task.offset) % task.period,
                BigUint::ZERO
            );
            let again = TaskSet::new(set.processors(), restarted(set.tasks(), &start)).unwrap();
            assert!(
                reference::at_wcet(&again, priority, rule == Rule::Stop)
                    .unwrap_err()
                    .0
                    <= job.release + task.deadline
            );
        }
    }
    assert!(
        missing > 500 && found * 10 > missing * 9 && spared > 50,
        "{found} of {missing}, and {spared} that only other offsets refute"
    );
}
