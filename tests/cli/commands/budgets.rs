//! Sets on which some step once took far more than its budget, or decided nothing with it.

use crate::support::{objects, Sandbox};

/// The verdict on a file of `tests/cases/budgets`, and the step that gave it.
fn decided(file: &str, flags: &str) -> [String; 2] {
    let sandbox = Sandbox::with_case("budgets", file);
    let output = sandbox.ok(&format!("check {file} --format json {flags}"));
    let answer = &objects(&output.out)[0];
    ["verdict", "decided_by"].map(|key| answer[key].as_str().unwrap().to_owned())
}

#[test]
fn a_long_and_easy_stream_of_jobs_is_proven_without_preemption() {
    for test in ["np-gang/file", "np-limited/file"] {
        let flags = format!("-m 1 --test {test}");
        assert_eq!(decided("many-jobs.csv", &flags), ["schedulable", "bound"]);
    }
}

#[test]
fn a_search_for_an_order_ends_with_the_budget_of_its_test() {
    for (file, test) in [
        ("twelve-tasks.csv", "rta-star/best"),
        ("many-processors.csv", "sporadic/best"),
    ] {
        let flags = format!("--test {test} --budget-jobs 100000 --budget-states 5000");
        assert_eq!(decided(file, &flags), ["unknown", "order"]);
    }
}

#[test]
fn a_linear_program_that_cycles_ends_under_any_budget() {
    let flags = "--test rta-lp/edf --budget-jobs 1000000000000000";
    assert_eq!(decided("degenerate-program.csv", flags)[0], "unknown");
}

#[test]
fn the_time_before_the_offsets_costs_nothing() {
    let tasks = "m,offset,width,bcet,wcet,deadline,period\n5,1000001,3,5,10,11,12\n\
                 5,1000003,4,1,1,1,2\n5,1000000,1,2,3,3,4\n";
    let budget = "--budget-jobs 2000 --budget-scenarios 0 --budget-states 0";
    let check = format!("check t.csv --test sporadic/edf --format csv {budget}");
    let output = Sandbox::with(&[("t.csv", tasks)]).ok(&check);
    assert!(output.out.ends_with(",unschedulable\n"), "{}", output.out);
}
