//! Tables whose words or numbers could be misread.

use super::{check, refuses, sandbox, verdict};
use crate::support::{objects, rows};

#[test]
fn a_rate_of_thirty_hertz_is_exact() {
    let output = check("rates.csv -m 8 --test gang/dm");
    assert!(output.out.contains("gang/dm  schedulable"));
    assert!(output.out.contains("P = 100."), "{}", output.out);
}

#[test]
fn a_fraction_is_a_decimal_in_json_and_csv_and_names_an_instant() {
    let sandbox = sandbox("rates.csv");
    let simulate = "simulate rates.csv -m 8 --test gang/dm --until 17";
    let jobs = objects(
        &sandbox
            .ok(&format!("{simulate} --from 50/3 --format json"))
            .out,
    );
    let release = jobs[0]["release"].to_string();
    assert_eq!(release, "16.66666666666666");
    let again = rows(
        &sandbox
            .ok(&format!("{simulate} --from {release} --format csv"))
            .out,
    );
    assert_eq!((again.len(), &again[0]["start"]), (jobs.len(), &release));
    sandbox.refuses(
        &format!("{simulate} --from 16.67"),
        "no whole number of ticks",
    );
}

#[test]
fn a_campaign_keeps_the_fractions_of_its_source() {
    let sandbox = sandbox("rates.csv");
    let config = "tests = [\"gang/dm\"]\n[source]\nfile = \"rates.csv\"\nprocessors = 8\n";
    sandbox.write("c.toml", config);
    sandbox.ok("run c.toml --out o");
    sandbox.ok("export o --out sets.csv");
    let point = &rows(&sandbox.read("sets.csv"))[0]["point"];
    let tasks = rows(&sandbox.ok(&format!("extract o {point} 0")).out);
    assert_eq!((&*tasks[2]["period"], &*tasks[2]["wcet"]), ("50/3", "5.5"));
}

#[test]
fn a_row_for_each_width_gets_a_warning() {
    let (_, warnings) = verdict("row-per-width.csv -m 4 --test gang/dm/best");
    assert!(
        warnings.contains("line 3: `net` is on line 2 too"),
        "{warnings}"
    );
    assert!(warnings.contains("`wcet@4`"), "{warnings}");
}

#[test]
fn the_advice_on_a_width_in_words_keeps_the_width() {
    let sandbox = sandbox("cores-in-header.csv");
    let check = "check t.csv -m 4 --test gang/dm --format csv";
    for title in [
        "WCET (4 cores)",
        "WCET on 4 threads",
        "wcet_4",
        "duration (4 cores)",
        "C(4)",
        "WCET (quad core)",
        "wcet [4 CPUs]",
        "Execution time (4-core)",
    ] {
        sandbox.write(
            "t.csv",
            format!("name,period,{title}\nleft,10,6\nright,10,6\n"),
        );
        sandbox.refuses(check, "call it `wcet@4`");
        let advised = sandbox.ok(&format!("{check} --columns name,period,wcet@4"));
        assert_eq!(rows(&advised.out)[0]["verdict"], "unschedulable", "{title}");
    }
    for columns in [
        "",
        "--columns name,period,wcet",
        "--columns name,period(ms),wcet(ms)",
    ] {
        refuses(&format!("cores-in-header.csv -m 4 {columns}"), "`wcet@4`");
    }
    sandbox.write("t.csv", "T,C(1),C(2)\n10,6,4\n");
    sandbox.refuses(check, "call it `wcet@1`");
    sandbox.ok("check t.csv -m 4 --columns T,wcet@1,wcet@2");
}

#[test]
fn the_advice_on_a_priority_with_words_asks_for_its_direction() {
    let advice = "as a bare number, and say which number is the highest priority";
    refuses("priority-with-words.md -m 1 --test gang/given", advice);
    let sandbox = sandbox("priority-with-words.md");
    sandbox.write("t.csv", "C,T,priority\n1,5,P1\n");
    sandbox.refuses("check t.csv -m 1", advice);
}

#[test]
fn a_load_or_a_stack_size_changes_no_verdict() {
    assert_eq!(verdict("cpu-load.md -m 1 --test gang/rm").0, "schedulable");
    let sandbox = sandbox("cpu-load.md");
    for title in [
        "Stack size",
        "Stack (bytes)",
        "CPU %",
        "CPU usage",
        "RAM [kB]",
    ] {
        sandbox.write("t.csv", format!("C,T,{title}\n1,5,20\n1,5,30\n"));
        assert!(sandbox.ok("check t.csv -m 2").err.contains("is ignored"));
    }
}

#[test]
fn a_usage_that_may_be_a_width_and_a_pair_that_may_be_two_times_are_refused() {
    let sandbox = sandbox("cpu-load.md");
    for table in [
        "C,T,CPU usage (cores)\n3,5,2\n",
        "C,T,CPU usage\n3,5,200%\n",
    ] {
        sandbox.write("t.csv", table);
        sandbox.refuses("check t.csv -m 2", "`width`");
    }
    sandbox.write("t.csv", "BCET/WCET,period\n2/3,10\n");
    sandbox.refuses("check t.csv -m 1 --columns wcet,period", "is not a number");
}

#[test]
fn a_duration_is_the_wcet_of_a_table_that_has_no_other() {
    let (verdict, warnings) = verdict("wcet-as-duration.csv -m 1 --test gang/rm");
    assert_eq!(verdict, "schedulable");
    assert!(
        warnings.contains("`duration` is read as that"),
        "{warnings}"
    );
    let sandbox = sandbox("wcet-as-duration.csv");
    for title in ["capacity", "Length (ms)"] {
        sandbox.write("t.csv", format!("{title},period\n2,8\n"));
        assert!(sandbox.ok("check t.csv -m 1").out.contains("U = 0.250"));
    }
    for titles in ["wcet,duration", "capacity,duration"] {
        sandbox.write("t.csv", format!("{titles},period\n2,3,8\n"));
        sandbox.refuses("check t.csv -m 1", "line");
    }
}

#[test]
fn other_xml_is_told_which_formats_are_read() {
    let words = "is not a format that ganglab reads. Of XML, it reads SimSo's";
    refuses("cheddar-doctype.xml -m 1 --test gang/rm", words);
}

#[test]
fn a_huge_cell_is_cut_in_a_message() {
    let huge = "é".repeat(100_000);
    let sandbox = sandbox("rates.csv");
    for table in [format!("C,T\n{huge},5\n"), format!("C,T,{huge}\n1,5,x\n")] {
        sandbox.write("t.csv", table);
        let message = sandbox.run("check t.csv -m 1").err;
        assert!(
            message.contains("é…é") && message.len() < 1000,
            "{}",
            message.len()
        );
    }
}
