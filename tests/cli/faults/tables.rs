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
    let point = &rows(&sandbox.read("o/curves.csv"))[0]["point"];
    let tasks = rows(&sandbox.ok(&format!("extract o {point} 0")).out);
    assert_eq!((&*tasks[2]["period"], &*tasks[2]["wcet"]), ("50/3", "5.5"));
}
