//! Release jitter and non-preemption in files.

use ganglab_generate::between;
use ganglab_model::{Feature, Time, Unit};
use ganglab_model::{Job, Task};
use ganglab_reference as reference;
use ganglab_reference::non_preemptive::light_set;
use ganglab_reference::pick;

use super::formats::{NPTEST, SCHEDCAT, SIMSO};
use crate::*;

const WITH_RANGES: &str =
    "Job Name,Period,Release Phase,Deadline,Initial Execution Time,WCET Jitter,Release Jitter\n\
    a,10,2,9,3,uniform params: [1 to 3],uniform params: [0 to 2]\n\
    b,20,0,20,4,uniform params: [2 to 4],none\n";
const WITH_VERTICES: &str =
    "# two tasks\nT, 1, 10, 9\nV, 1, 1, 0, 2, 1, 3\nT, 2, 20, 20\nV, 2, 1, 0, 0, 2, 4\n";

/// With its warnings, on two processors.
fn read_as(text: impl AsRef<[u8]>, hints: Hints) -> Result<(Sets, String)> {
    let hints = Hints {
        processors: Some(2),
        overrides_quietly: true,
        ..hints
    };
    let mut warnings = Vec::new();
    let (sets, _) = sets_in("f".into(), text.as_ref().to_vec(), &hints, &mut warnings)?;
    Ok((sets, warnings.join("\n")))
}

fn read(text: &str) -> Sets {
    read_as(text, Hints::default())
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
        .0
}

fn tasks_of(sets: &Sets) -> Vec<Task> {
    let Sets::Tasks(entries) = sets else {
        panic!("{sets:?}")
    };
    entries[0].set.tasks().to_vec()
}

fn jitters(text: &str) -> Vec<Time> {
    tasks_of(&read(text))
        .iter()
        .map(|task| task.jitter)
        .collect()
}

fn assert_refused(text: &str, words: &str) {
    let message = read_as(text, Hints::default()).unwrap_err().to_string();
    assert!(message.contains(words), "{text}: {message}");
}

#[test]
fn release_jitter_is_read_under_each_of_its_names_and_in_each_shape() {
    for title in [
        "jitter",
        "J",
        "J_i",
        "Release Jitter",
        "max jitter",
        "jitter (J)",
    ] {
        assert_eq!(
            jitters(&format!("C,T,{title}\n1,9,\n1,9,2\n")),
            [0, 2],
            "{title}"
        );
    }
    for table in [
        "| C | T | jitter |\n|---|---|---|\n| 1 | 9 | 0 |\n| 1 | 9 | 2 |",
        r"$C_i$ & $T_i$ & $J_i$ \\ 1 & 9 & 0 \\ 1 & 9 & 2 \\",
        r#"[{"wcet": 1, "period": 9}, {"wcet": 1, "period": 9, "jitter": 2}]"#,
        &SCHEDCAT.replace("id=\"2\"", "jitter=\"2\""),
    ] {
        assert_eq!(jitters(table), [0, 2], "{table}");
    }
    assert_eq!(
        jitters(&SIMSO.replace("name=\"T2\"", "jitter=\"0.25\"")),
        [0, 250]
    );
}

#[test]
fn jitter_has_a_unit_and_decimals_as_any_time_does() {
    let tasks = tasks_of(&read("C (ms),T (ms),jitter (us)\n1,9,250\n"));
    assert_eq!(tasks, [Task::new(1000, 9000).with_jitter(250)]);
    let tasks = tasks_of(&read("C;T;jitter\n1;9;0,5\n"));
    assert_eq!(tasks, [Task::new(10, 90).with_jitter(5)]);
}

#[test]
fn a_column_of_zeros_changes_nothing() {
    for column in [
        "jitter (us)\n1,9,0",
        "jitter\n1,9,0.000",
        "output jitter\n1,9,0",
    ] {
        let with_zeros = read(&format!("C (ms),T (ms),{column}\n"));
        assert_eq!(with_zeros, read("C (ms),T (ms)\n1,9\n"), "{column}");
    }
}

#[test]
fn any_other_jitter_is_refused() {
    for title in ["output jitter", "execution jitter", "jitter (output)"] {
        assert_refused(&format!("C,T,{title}\n1,9,2\n"), "has only release jitter");
    }
    assert_refused("C,T,jitter (%)\n1,9,2\n", "line 1");
    assert_refused("C,T,jitter,J\n1,9,2,3\n", "line 1");
    assert_refused("C,T,jitter\n1,9,-2\n", "line 2");
    assert_refused("C,T,jitter\n1,9,9\n", "line 2");
    assert_refused("J,release,C,D\n1,0,1,9\n", "is ambiguous");
    assert_refused(
        "C,T,jitter,actual_jitter\n1,9,2,3\n",
        "actual_jitter 3 is outside",
    );
}

#[test]
fn a_tick_rounds_jitter_up() {
    let hints = Hints {
        tick: Some("0.5".parse().unwrap()),
        ..Hints::default()
    };
    let (sets, warnings) = read_as("C,T,jitter\n1,9,0.1\n", hints).unwrap();
    assert_eq!(tasks_of(&sets), [Task::new(2, 18).with_jitter(1)]);
    assert!(warnings.contains("jitter of 1 row up"), "{warnings}");
}

#[test]
fn a_set_with_jitter_reads_back_as_it_was_written() {
    let random = &mut reference::random("jitter round trip");
    let mut with_jitter = 0;
    for _ in 0..500 {
        let set = light_set(random, 6, &[10, 700, 1_000_000_007], true);
        let written = task_set_csv(0, &set, Unit::TICKS);
        let (sets, _) = sets_in("f".into(), written, &Hints::default(), &mut Vec::new()).unwrap();
        assert_eq!(tasks_of(&sets), set.tasks());
        with_jitter += usize::from(sets.features().has(Feature::Jitter));
    }
    assert!(with_jitter > 200, "{with_jitter}");
}

#[test]
fn the_latest_arrival_of_an_nptest_job_gives_its_jitter() {
    let Sets::Jobs(entries) = read(&NPTEST.replace("2, 2, 0", "2, 4.5, 0")) else {
        panic!()
    };
    assert_eq!(
        entries[0].set.jobs()[1],
        Job::new(20, 20..90).with_jitter(25)
    );
    assert_refused(&NPTEST.replace("2, 2, 0", "2, 1, 0"), "line 3");
}

#[test]
fn both_task_files_of_nptest_are_read_with_their_jitter() {
    let first = Task::new(3000, 10_000)
        .with_bcet(1000)
        .with_deadline(9000)
        .with_jitter(2000);
    let second = Task::new(4000, 20_000).with_bcet(2000);
    assert_eq!(
        tasks_of(&read(WITH_RANGES)),
        [first.with_offset(2000), second]
    );
    assert_eq!(tasks_of(&read(WITH_VERTICES)), [first, second]);
}

#[test]
fn the_task_files_of_nptest_are_sorted_by_id_and_rounded_as_its_script_rounds() {
    let vertices = "T,10,9,9\nV,10,1,0,0,1,2.007\nT,9,9,9\nV,9,1,0,0,1,1.0001\n";
    let (sets, warnings) = read_as(vertices, Hints::default()).unwrap();
    let wcets = |sets: &Sets| Vec::from_iter(tasks_of(sets).iter().map(|task| task.wcet));
    // In floating point, 1000 × 2.007 is a little above 2007.
    assert_eq!(wcets(&sets), [1001, 2008]);
    assert!(
        warnings.contains("line 2: a time is rounded up"),
        "{warnings}"
    );

    let ranges = WITH_RANGES
        .replace("a,10,", "T(2 0),20,")
        .replace("b,20,", "T(1 0),20,");
    let (sets, warnings) = read_as(ranges, Hints::default()).unwrap();
    assert_eq!(wcets(&sets), [4000, 3000]);
    assert!(warnings.contains("so `rm` can differ"), "{warnings}");
}

#[test]
fn an_earliest_release_within_the_period_keeps_the_absolute_deadline() {
    let (sets, warnings) = read_as(
        WITH_RANGES.replace("[0 to 2]", "[1 to 2]"),
        Hints::default(),
    )
    .unwrap();
    let shifted = Task::new(3000, 10_000)
        .with_bcet(1000)
        .with_offset(3000)
        .with_deadline(8000)
        .with_jitter(1000);
    assert_eq!(tasks_of(&sets)[0], shifted);
    assert!(
        warnings.contains("line 2: the earliest release"),
        "{warnings}"
    );
}

#[test]
fn what_a_task_file_of_nptest_has_beyond_the_model_is_refused() {
    assert_refused(
        &WITH_RANGES.replace("uniform params: [1 to 3]", "normal"),
        "line 2: WCET Jitter",
    );
    assert_refused(
        &WITH_RANGES.replace("[0 to 2]", "[2 to 0]"),
        "line 2: the latest release",
    );
    assert_refused(
        &format!("{WITH_VERTICES}V, 2, 2, 0, 0, 1, 1\n"),
        "line 6: the task has a second",
    );
    assert_refused(
        &WITH_VERTICES.replace("2, 4\n", "2, 4, 1\n"),
        "line 5: the vertex has a pred",
    );
    assert_refused(
        &format!("{WITH_VERTICES}T, 3, 5, 5\n"),
        "line 6: the task has no `V` row",
    );
}

#[test]
fn a_file_is_non_preemptive_only_if_it_says_so_of_every_row() {
    let is_non_preemptive = |text: &str| read(text).features().has(Feature::NonPreemption);
    for (title, never, always) in [
        ("preemptive", "no", "yes"),
        ("non-preemptive", "true", "false"),
        ("scheduler", "NP-EDF", "EDF"),
    ] {
        let file = |first: &str, second: &str| format!("C,T,{title}\n1,9,{first}\n1,9,{second}\n");
        assert!(is_non_preemptive(&file(never, never)), "{title}");
        assert!(!is_non_preemptive(&file(always, always)), "{title}");
        assert_refused(&file(never, always), "not said of the row on line 3");
    }
    assert!(is_non_preemptive("C (non-preemptive),T\n1,9\n"));
    assert!(is_non_preemptive(
        &SIMSO.replace("schedulers.RM", "schedulers.NP_EDF")
    ));
    for column in [
        "non-preemptive region\n1,9,1",
        "NP\n1,9,1",
        "fully preemptive\n1,9,no",
    ] {
        assert!(
            read_as(format!("C,T,{column}\n"), Hints::default()).is_err(),
            "{column}"
        );
    }
}

#[test]
fn no_damage_to_these_files_causes_a_panic() {
    let random = &mut reference::random("damaged files without preemption");
    let table = "C (ms),T (ms),jitter (us),actual_jitter (us),preemptive\n1,9,250,100,no\n";
    let jobs = NPTEST.replace("2, 2, 0", "2, 4, 0");
    let mut refused = 0;
    for _ in 0..20_000 {
        let sample = pick(random, &[table, &jobs, WITH_RANGES, WITH_VERTICES]);
        let hints = Hints {
            tick: (between(random, 0, 3) == 0).then(|| "0.5".parse().unwrap()),
            ..Hints::default()
        };
        refused += usize::from(read_as(reference::mutate(random, sample), hints).is_err());
    }
    assert!((5000..19_500).contains(&refused), "{refused}");
}
