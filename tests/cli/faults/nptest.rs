//! The files of nptest, and those that only look like them.

use super::{refuses, sandbox, verdict};

#[test]
fn a_task_file_has_the_tick_and_the_ties_of_its_script() {
    assert_eq!(
        verdict("nptest-tick.csv -m 1 --test np-gang/edf").0,
        "unschedulable"
    );
    assert_eq!(
        verdict("nptest-tie.csv -m 1 --test np-gang/rm").0,
        "schedulable"
    );
}

#[test]
fn nothing_is_taken_for_a_job_set_on_a_guess() {
    refuses("not-nptest.csv -m 1 --test np-gang/file", "pass --nptest");
    let told = verdict("not-nptest.csv -m 1 --test np-gang/file --nptest");
    assert_eq!(told.0, "schedulable");

    let sandbox = sandbox("not-nptest.csv");
    let periodic = "1,1,0,0,2,3,4,4\n2,1,0,0,2,4,8,8\n";
    for header in [
        "a,b,c,d,e,f,g,h",
        "My table",
        "Task,Job,Offset,Jitter,BCET,WCET,Frist,Zyklus",
        "Task,Jitter,Omin,Omax,a,b,c,d",
        "Task,Job,Cmin,Cmax,O,J,D,Period",
    ] {
        sandbox.write("t.csv", format!("{header}\n{periodic}"));
        sandbox.refuses("check t.csv -m 1", "t.csv");
    }
    sandbox.write("t.csv", periodic);
    sandbox.refuses("check t.csv -m 1 --nptest", "nptest skips the first line");
}

#[test]
fn rows_that_are_plainly_jobs_need_no_header() {
    let sandbox = sandbox("not-nptest.csv");
    for rows in [
        "1,1,0,0,1,2,4,1\n1,2,4,4,1,2,8,1\n2,1,0,0,1,1,8,2",
        "1,1,0,0,{1:1:2},4,1",
    ] {
        sandbox.write("t.csv", format!("a,b,c,d,e,f,g,h\n{rows}\n"));
        assert!(sandbox
            .ok("check t.csv -m 1")
            .err
            .contains("read as an nptest job set"));
    }
}

#[test]
fn a_file_of_edges_is_refused_for_its_precedence() {
    refuses("nptest-precedence.csv -m 1", "the model has no precedence");
}

#[test]
fn rm_is_refused_where_the_script_would_break_a_tie_otherwise() {
    let sandbox = sandbox("not-nptest.csv");
    let header = "Job Name,Period,Release Phase,Deadline,WCET Jitter,Release Jitter";
    let row = |id: u8| format!("T({id} 1),24,0,9,uniform params: [1 to 2],none");
    sandbox.write("t.csv", format!("{header}\n{}\n{}\n", row(2), row(1)));
    sandbox.refuses(
        "check t.csv -m 1 --test np-gang/rm",
        "Number the tasks in the order",
    );
    sandbox.ok("check t.csv -m 1 --test np-gang/edf");
}
