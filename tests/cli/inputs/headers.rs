//! Files that would be called schedulable if a row, a unit or a remark of their header were
//! dropped.

use super::files::{assert_first_miss, check, run, sandbox};
use crate::support::{objects, rows, Sandbox};

fn refuses(arguments: &str, words: &str) {
    sandbox(arguments).refuses(&format!("check {arguments}"), words);
}

#[test]
fn each_of_these_misses_where_it_should() {
    for (arguments, task, time) in [
        (
            "columns-drops-short-rows.csv -m 1 --columns name,C,T,D --test gang/rm",
            "mixer",
            6,
        ),
        ("priority-direction.csv -m 1 --test gang/given", "log", 6),
        (
            "priority-direction.csv -m 1 --columns name,C,T,D,priority --test gang/given",
            "log",
            6,
        ),
        ("required-response.csv -m 1 --test gang/file", "mixer", 6),
        ("number-of-cores.csv -m 4 --test gang/file", "track", 10),
    ] {
        assert_first_miss(arguments, task, time);
    }
}

#[test]
fn units_and_rates_count_also_under_named_columns() {
    for (arguments, utilization) in [
        (
            "columns-drops-units.csv -m 1 --columns name,C,T --test gang/rm",
            "U = 4.375",
        ),
        ("hertz.csv -m 1 --test gang/file", "U = 1.400"),
        (
            "hertz.csv -m 1 --test gang/file --columns name,period,wcet",
            "U = 1.400",
        ),
    ] {
        let text = run("check", arguments).out;
        assert!(
            text.contains(utilization) && text.contains("unschedulable"),
            "{text}"
        );
    }
}

#[test]
fn each_of_these_is_refused() {
    refuses(
        "columns-drops-first-row.csv -m 1 --columns name,C,T --test gang/rm",
        "line 1: C `~3` is not a number",
    );
    refuses("percent-deadline.csv -m 1 --test gang/file", "percentages");
    refuses(
        "percent-deadline.csv -m 1 --columns name,C,T,D",
        "percentages",
    );
    refuses("percent-wcet.csv -m 1 --test gang/file", "percentages");
    refuses("percent-wcet.csv -m 1 --columns name,T,C", "percentages");
    refuses(
        "scheduler-non-preemptive.csv -m 1 --test gang/file",
        "`np-gang`",
    );
    refuses("rt-app.json -m 1", "JSON of another shape");
    refuses("rt-app.json -m 1 --columns C,T", r#"{"m": 4, "tasks": ["#);
}

#[test]
fn sporadic_tasks_get_a_warning_and_their_own_test() {
    let output = run("check", "sporadic-header.csv -m 2 --format csv");
    let verdicts = rows(&output.out);
    let of =
        |test: &str| verdicts.iter().find(|row| row["test"] == test).unwrap()["verdict"].as_str();
    assert_eq!(
        [of("sporadic/file"), of("gang/file")],
        ["unschedulable", "schedulable"]
    );
    assert!(
        output.err.contains("line 1: the tasks are sporadic"),
        "{}",
        output.err
    );
}

#[test]
fn a_tie_gets_a_warning_where_the_priorities_are_used() {
    let warning = "`valve` and `log` of set 0 have the same priority";
    assert!(check("equal-priorities.csv -m 1 --test gang/given")
        .1
        .contains(warning));
    assert!(!check("equal-priorities.csv -m 1 --test gang/dm")
        .1
        .contains(warning));
}

#[test]
fn floats_are_refused_with_a_tick_that_suits_them_and_then_rounded() {
    refuses("python-floats.csv -m 1", "pass --tick 0.001\n");
    let (object, warnings) = check("python-floats.csv -m 1 --tick 0.001");
    assert_eq!(object["response_times"].to_string(), "[0.143,58.001]");
    assert!(
        warnings.contains("0.14285714285714285 to 0.143")
            && warnings.contains("about the rounded set")
    );
    assert_eq!(
        check("python-floats.csv -m 1 --tick 0.25").0["response_times"].to_string(),
        "[0.25,58.75]"
    );
    let schedule = run(
        "simulate",
        "python-floats.csv -m 1 --tick 0.25 --test gang/file --from 10 --until 10.5 --format csv",
    );
    assert_eq!(schedule.out, "set,job,start,finish\n0,1[2],10.0,10.25\n");
}

#[test]
fn each_shape_gives_its_response_times_from_a_file_and_from_standard_input() {
    for (arguments, responses) in [
        ("markdown.md -m 4", "[6,9]"),
        ("latex.tex -m 1", "[2,8]"),
        ("tuples.txt -m 1 --columns C,D,T", "[2,5]"),
        ("period-deadline.csv -m 1", "[2,8]"),
        ("tasks.json -m 1", "[2,8]"),
        ("workbook.xlsx -m 4 --sheet Tasks", "[6,9.125]"),
        ("workbook.xls -m 4", "[6,9.125]"),
        ("workbook.ods -m 4 --sheet Tasks", "[6,9.125]"),
    ] {
        let (object, warnings) = check(arguments);
        assert_eq!(
            (
                object["response_times"].to_string().as_str(),
                warnings.as_str()
            ),
            (responses, ""),
            "{arguments}"
        );
        let (sandbox, (file, flags)) = (sandbox(arguments), arguments.split_once(' ').unwrap());
        let mut piped = sandbox.command(&format!("check - {flags} --format json"));
        let output = piped
            .stdin(std::fs::File::open(sandbox.path(file)).unwrap())
            .output()
            .unwrap();
        assert_eq!(
            objects(&String::from_utf8(output.stdout).unwrap()).pop(),
            Some(object),
            "{arguments}"
        );
    }
}

#[test]
fn a_workbook_is_read_as_it_shows_or_refused() {
    refuses(
        "workbook.xlsx -m 1",
        "several sheets (Tasks, Percent, Formula, Units, Far); choose one with --sheet",
    );
    refuses("workbook.xlsx -m 1 --sheet Taks", "did you mean `Tasks`?");
    refuses(
        "workbook.xlsx -m 1 --sheet Percent",
        "sheet `Percent`, line 2: deadline `0.5 (a percentage)`",
    );
    refuses(
        "workbook.ods -m 1 --sheet Percent",
        "sheet `Percent`, line 2: deadline `0.5 (a percentage)`",
    );
    refuses(
        "workbook.xlsx -m 1 --sheet Formula",
        "a formula without a value",
    );
    refuses("workbook.xlsx -m 1 --sheet Far", "limit of 1000 columns");
    refuses("repeated-cells.ods -m 1", "limit of 5 million cells");
    assert!(run("check", "workbook.xlsx -m 1 --sheet Units")
        .out
        .contains("U = 2.500"));
}

#[test]
fn what_ganglab_writes_as_json_is_read_back() {
    let test = "import sys\nfor line in sys.stdin:\n    print(line, end='', \
                file=open('seen.json', 'a'))\n    print('schedulable', flush=True)\n";
    let config = "```toml\nsets = 5\ntests = [\"t\"]\n[generate]\nprocessors = 4\ntasks = 3\nload \
                  = 0.8\n[custom.t]\ncommand = [\"python3\", \"t.py\"]\n```\n";
    let sandbox = Sandbox::with(&[("c.toml", config), ("t.py", test)]);
    sandbox.write("sets.csv", sandbox.ok("generate c.toml").out);
    sandbox.ok("check sets.csv --config c.toml --test t --threads 1");
    assert_eq!(
        sandbox.ok("check seen.json").out,
        sandbox.ok("check sets.csv").out
    );
    sandbox.write(
        "audit.json",
        sandbox
            .ok("audit t --config c.toml --covers idling/dm --format json")
            .out,
    );
    assert!(sandbox
        .ok("check audit.json --test idling/dm --format csv")
        .out
        .ends_with(",unschedulable\n"));
}
