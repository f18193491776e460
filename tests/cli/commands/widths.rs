//! Moldable and malleable tasks, and frames, in `check`, `simulate` and `mine`.

use serde_json::json;

use crate::support::{assert_every_case, objects, project, rows, Sandbox};

/// At WCET, `c` finds three processors. If `a` ends early, it starts on one and misses.
const NARROWED: &str = "name,m,deadline,period,wcet@1,wcet@2,bcet@2,wcet@3\na,3,10,10,2,,,\n\
     b,3,10,10,,2,2,\nc,3,5,10,6,,,2\n";
const FRAMES: &str =
    "name,m,frame,width,wcet,period\nvideo,3,1,3,2,5\nvideo,3,2,1,3,5\nlog,3,,2,3,10\n";

#[test]
fn every_moldable_case_has_its_verdict() {
    assert_every_case("moldable", 2358);
}

#[test]
fn every_case_with_frames_has_its_verdict() {
    assert_every_case("frames", 900);
}

#[test]
fn a_test_that_cannot_take_widths_or_frames_is_refused_before_any_work() {
    let sandbox = Sandbox::with(&[
        ("t.csv", NARROWED),
        ("f.csv", FRAMES),
        ("own.py", "def own(tasks, m): return True\n"),
    ]);
    for command in [
        "check t.csv --test optimal,gang/dm",
        "simulate t.csv --test gang/dm",
        "mine t.csv --test gang/dm",
    ] {
        sandbox.refuses(
            command,
            "line 4: the row has several widths, and `gang/dm` needs one width for each task",
        );
    }
    sandbox.refuses("check t.csv --test own.py:own", "`own/min-area`");
    for test in ["sporadic/dm", "rta/dm", "np-sporadic/dm", "own.py:own"] {
        sandbox.refuses(
            &format!("check f.csv --test {test}"),
            "takes no frames. The tests `gang`",
        );
    }
    assert!(sandbox
        .ok("check t.csv")
        .out
        .contains("idling/file/malleable"));
}

#[test]
fn an_early_finish_that_narrows_a_job_is_found_and_replays() {
    let sandbox = Sandbox::with(&[("t.csv", NARROWED), ("s.csv", "task,job,actual\n1,1,1\n")]);
    let tests = "idling/file/fit-fastest,gang/file/fit-fastest,np-gang/file/fit-widest,\
         gang/file/fit-narrowest";
    let found = objects(
        &sandbox
            .ok(&format!("check t.csv --test {tests} --format json"))
            .out,
    );
    let verdicts = Vec::from_iter(
        found
            .iter()
            .map(|object| object["verdict"].as_str().unwrap()),
    );
    assert_eq!(
        verdicts,
        [
            "schedulable",
            "unschedulable",
            "unschedulable",
            "schedulable"
        ]
    );
    assert_eq!(found[0]["response_times"], json!([2, 2, 4]));
    for object in &found[1..3] {
        assert_eq!(
            object["witness"]["shortened"],
            json!([{"task": "a", "job": 1, "release": 0, "actual": 1}])
        );
    }
    let shown = sandbox
        .ok("simulate t.csv --test gang/file/fit-fastest --scenario s.csv --svg c.svg")
        .out;
    assert!(
        shown.contains("MISS") && shown.contains("....1111"),
        "{shown}"
    );
    assert!(sandbox.read("c.svg").contains("as high as its width"));
}

#[test]
fn fixed_widths_are_shown_and_go_with_a_users_test() {
    let own = "def exactly(tasks, m):\n    return [task.width for task in tasks] == [2, 1]\n";
    let tasks = "name,m,period,wcet@1,wcet@2,wcet@3\na,3,10,9,6,4\nb,3,10,8,,3\n";
    let sandbox = Sandbox::with(&[("t.csv", tasks), ("own.py", own)]);
    let tests =
        "idling/dm/min-time,rta/dm/min-width,own.py:exactly/min-area,own.py:exactly/file/best,\
         idling/dm/fit-widest";
    let found = objects(
        &sandbox
            .ok(&format!("check t.csv --test {tests} --format json"))
            .out,
    );
    let widths = Vec::from_iter(found.iter().map(|object| object["widths"].clone()));
    assert_eq!(
        widths,
        [
            json!([3, 3]),
            json!([1, 1]),
            json!([1, 1]),
            json!([2, 1]),
            json!(null)
        ]
    );
    assert_eq!(
        [&found[3]["test"], &found[3]["verdict"]],
        ["exactly/file/best", "schedulable"]
    );
    assert_ne!(found[2]["verdict"], "schedulable");
    assert!(sandbox
        .ok("check t.csv --test idling/dm/best")
        .out
        .contains("Widths: a: 1, b: 1"));
    let finishes = rows(
        &sandbox
            .ok("simulate t.csv --test idling/dm/min-time --format csv")
            .out,
    );
    assert_eq!([&finishes[0]["finish"], &finishes[1]["finish"]], ["4", "7"]);
}

#[test]
fn a_malleable_job_widens_as_processors_become_free() {
    let jobs = "name,m,release,deadline,wcet@1,wcet@2\na,2,0,20,3,\nb,2,0,20,10,5\n";
    let sandbox = Sandbox::with(&[("j.csv", jobs)]);
    let found = objects(
        &sandbox
            .ok("simulate j.csv --test idling/file/malleable --format json")
            .out,
    );
    // Its 7 ticks on one processor become 4 on two.
    assert_eq!(found[1]["finish"], 7);
    assert_eq!(found[1]["segments"][1]["processors"], json!([1, 2]));
    assert!(sandbox
        .ok("simulate j.csv --test idling/file/malleable")
        .out
        .contains("1 to 2"));
}

#[test]
fn outputs_speak_of_a_task_with_frames_and_of_its_jobs() {
    let sandbox = Sandbox::with(&[
        ("f.csv", FRAMES),
        ("s.csv", "task,job,actual\n1,4,1\n2,2,2\n"),
    ]);
    let text = sandbox.ok("check f.csv --test idling/rm").out;
    assert!(
        text.contains("2 tasks on 3") && text.contains("Response times: video: 3, log: 5"),
        "{text}"
    );
    let jobs = rows(
        &sandbox
            .ok("simulate f.csv --test gang/rm --scenario s.csv --until 20 --format csv")
            .out,
    );
    let finishes = Vec::from_iter(
        jobs.iter()
            .map(|row| format!("{} {}", row["job"], row["finish"])),
    );
    assert_eq!(
        finishes,
        [
            "video[1] 2",
            "video[2] 8",
            "video[3] 12",
            "video[4] 16",
            "log[1] 5",
            "log[2] 14"
        ]
    );
}

#[test]
fn mining_shrinks_to_a_few_jobs_of_which_one_gets_another_width() {
    let sandbox = Sandbox::with(&[("t.csv", &project("tests/cases/moldable.csv"))]);
    for (folder, test) in ["gang/file/fit-fastest", "np-limited/edf/fit-narrowest"]
        .into_iter()
        .enumerate()
    {
        sandbox.ok(&format!(
            "mine t.csv --test {test} --scenarios 400 --out {folder}"
        ));
        let notes = sandbox.list(&folder.to_string(), ".txt");
        let resized = Vec::from_iter(notes.iter().filter(|note| {
            note.contains("deadline-miss") && sandbox.read(note).contains("gets width")
        }));
        let witnesses = Vec::from_iter(resized.iter().map(|note| note.replace(".txt", ".csv")));
        let fewest_jobs = witnesses
            .iter()
            .map(|witness| rows(&sandbox.read(witness)).len())
            .min();
        assert!(
            fewest_jobs.is_some_and(|jobs| jobs <= 5),
            "{test}: {fewest_jobs:?}"
        );
        for (note, witness) in resized.iter().zip(&witnesses) {
            let text = sandbox.read(note);
            let test = text
                .split("--test ")
                .nth(1)
                .unwrap()
                .lines()
                .next()
                .unwrap();
            let replayed = sandbox.ok(&format!("simulate {witness} --test {test}"));
            assert!(
                replayed.out.contains("MISS") && replayed.err.is_empty(),
                "{witness}: {}",
                replayed.err
            );
        }
    }
    let safe = rows(
        &sandbox
            .ok("mine t.csv --test idling/file/malleable --scenarios 100 --format csv")
            .out,
    );
    assert!(safe.iter().any(|row| row["wcet_schedulable"] == "true"));
    assert!(safe.iter().all(|row| row["violations"].is_empty()));
}

#[test]
fn the_networks_of_the_docs_pass_only_with_widths_that_no_rule_gives() {
    let sandbox = Sandbox::with(&[("dnn.csv", &project("examples/dnn.csv"))]);
    let tests = ["min-width", "min-time", "min-area", "best"]
        .map(|widths| format!("np-idling/rm/{widths}"));
    let checked = sandbox.ok(&format!(
        "check dnn.csv -m 7 --test {} --format json",
        tests.join(",")
    ));
    assert_eq!(checked.err, "");
    let found = objects(&checked.out);
    assert!(found[..3]
        .iter()
        .all(|object| object["verdict"] == "unschedulable"));
    assert_eq!(found[3]["widths"], json!([1, 3, 3, 3, 3, 3, 3, 7, 3, 3, 3]));
}
