//! Times by width, and frames, in files.

use ganglab_generate::between;
use ganglab_model::Unit;
use ganglab_model::{Size, Task};
use ganglab_reference as reference;
use ganglab_reference::moldable::moldable_set;
use ganglab_reference::mutate;

use crate::*;

fn read_as(text: impl AsRef<[u8]>, hints: &Hints) -> Result<(Sets, String)> {
    let mut warnings = Vec::new();
    let (sets, _) = sets_in("f".into(), text.as_ref().to_vec(), hints, &mut warnings)?;
    Ok((sets, warnings.join("\n")))
}

fn on_four() -> Hints {
    Hints {
        processors: Some(4),
        overrides_quietly: true,
        ..Hints::default()
    }
}

fn tasks_as(text: impl AsRef<[u8]>, hints: &Hints) -> TaskSet {
    match read_as(text, hints).unwrap().0 {
        Sets::Tasks(mut entries) => entries.remove(0).set,
        jobs => panic!("{jobs:?}"),
    }
}

fn assert_refused(text: &str, words: &str) {
    let message = read_as(text, &on_four()).unwrap_err().to_string();
    assert!(message.contains(words), "{text}: {message}");
}

#[test]
fn times_by_width_are_read_in_each_spelling_and_shape() {
    let sizes = [Size::new(1, 12), Size::new(4, 5).with_bcet(2)];
    for text in [
        "period,wcet@1,wcet@2,wcet@4,bcet@4,wcet@8\n20,12,,5,2,3\n",
        "T;WCET @ 4;C@1;BCET@4;wcet@2\n20;5;12;2;n/a\n",
        "period (ms),wcet@1 (ms),wcet (ms)@4,bcet@4 [s]\n20,12,5,0.002\n",
        "| period | wcet@1 | wcet@4 | bcet@4 |\n|---|---|---|---|\n| 20 | 12 | 5 | 2 |\n",
        "[{\"period\": 20, \"wcet@1\": 12, \"wcet@2\": null, \"wcet@4\": 5, \"bcet@4\": 2}]",
        "period,wcet@1,wcet@4,bcet@4\n2.0,1.2,0.5,0.2\n",
    ] {
        assert_eq!(tasks_as(text, &on_four()).sizes(0), sizes, "{text}");
    }
    let rounding = Hints {
        tick: Some("1".parse().unwrap()),
        ..on_four()
    };
    assert_eq!(
        tasks_as("period,wcet@1,wcet@4,bcet@4\n20,11.2,4.1,2.9\n", &rounding).sizes(0),
        sizes
    );
    let ignoring = Hints {
        ignore: vec!["wcet@2".into(), "wcet@3".into()],
        ..on_four()
    };
    assert_eq!(
        tasks_as(
            "period,wcet@1,wcet@2,wcet@4,bcet@4\n20,12,7,5,2\n",
            &ignoring
        )
        .sizes(0),
        sizes
    );
    let renaming = Hints {
        columns: ["period", "wcet", "wcet@4", "bcet"]
            .map(String::from)
            .into(),
        ..on_four()
    };
    assert_eq!(
        tasks_as("T,C@1,x,bcet@4\n20,12,5,2\n", &renaming).sizes(0),
        sizes
    );
}

#[test]
fn rigid_rows_may_stand_beside_moldable_ones() {
    let set = tasks_as(
        "period,width,wcet,wcet@1,wcet@2\n9,3,4,,\n9,,,6,4\n",
        &on_four(),
    );
    assert_eq!(
        [set.sizes(0), set.sizes(1)],
        [
            vec![Size::new(3, 4)],
            vec![Size::new(1, 6), Size::new(2, 4)]
        ]
    );
}

#[test]
fn nptest_gives_a_job_several_widths() {
    let text = "Task ID,Job ID,Arrival min,Arrival max,Cost,Deadline,Priority\n2,1,0,0,{1:5:10; \
         3:2:4;},30,2\n1,1,0,0,{2:1:3},30,1\n";
    let Sets::Jobs(entries) = read_as(text, &on_four()).unwrap().0 else {
        panic!()
    };
    assert_eq!(entries[0].set.sizes(0), [Size::new(2, 3)]);
    assert_eq!(
        entries[0].set.sizes(1),
        [Size::new(1, 10).with_bcet(5), Size::new(3, 4).with_bcet(2)]
    );
    assert_refused(
        &text.replace("3:2:4", "1:2:4"),
        "line 2: width 1 is listed twice",
    );
    assert_refused(&text.replace("3:2:4", "3:2"), "line 2: the cost is not");
}

#[test]
fn faulty_widths_are_refused_with_their_line() {
    for (text, words) in [
        (
            "period,wcet@1,wcet@8,wcet@9\n9,1,,\n9,,2,1\n",
            "line 3: every width is above the processor count m = 4",
        ),
        (
            "period,wcet@1,wcet@2,bcet@2\n9,5,3,4\n",
            "line 2: at width 2, bcet 4 is above wcet 3",
        ),
        (
            "period,wcet@1,wcet@2,bcet@2\n9,5,,1\n",
            "line 2: the row has bcet@2 and no wcet@2",
        ),
        (
            "period,wcet@1,wcet@2\n9,5,3\n9,,\n",
            "line 3: wcet is missing",
        ),
        (
            "period,bcet,wcet@1,wcet@2\n9,1,5,3\n",
            "line 2: the row has a `bcet` beside",
        ),
        (
            "period,width,wcet@1,wcet@2\n9,2,5,3\n",
            "line 2: the row has a `width` beside",
        ),
        ("period,wcet@0,wcet@2\n9,5,3\n", "width is zero"),
        ("period,wcet@2,C@2\n9,5,3\n", "mean the same"),
        ("period,wcet,wcet@1.2GHz\n9,5,3\n", "is not understood"),
        (
            "period,wcet@1,wcet@2,actual\n9,5,3,6\n",
            "actual 6 is outside bcet 1 to wcet 5",
        ),
    ] {
        assert_refused(text, words);
    }
}

#[test]
fn the_frames_of_a_task_may_stand_anywhere_in_its_set() {
    let set = tasks_as(
        "name,frame,width,wcet,period\na,2,3,1,10\nb,,1,2,7\na,1,1,4,10\n",
        &on_four(),
    );
    let second = Task::new(1, 20)
        .with_width(3)
        .with_offset(10)
        .with_deadline(10);
    assert_eq!(
        set.tasks(),
        [second, Task::new(2, 7), Task::new(4, 20).with_deadline(10)]
    );
    assert_eq!(set.rows_by_task().len(), 2);
    let (_, warnings) = read_as(
        "name,frame,wcet,period\na,CAN,1,10\na,LIN,1,9\n",
        &on_four(),
    )
    .unwrap();
    assert!(
        warnings.contains("line 2: the row's `frame` is no number"),
        "{warnings}"
    );
}

#[test]
fn faulty_frames_are_refused_with_their_line() {
    let header = "name,frame,offset,wcet,deadline,period\na,1,0,1,8,10\n";
    for (row, words) in [
        (
            "a,2,1,1,8,10",
            "line 3: this frame has offset 1, and an earlier one of its task has 0",
        ),
        ("a,2,0,1,9,10", "line 3: this frame has deadline 9"),
        ("a,2,0,1,8,11", "line 3: this frame has period 11"),
        ("a,1,0,1,8,10", "line 3: frame 1 of `a` is given twice"),
        ("a,3,0,1,8,10", "line 3: this is frame 3 of `a`"),
        (
            "a,0,0,1,8,10",
            "line 3: `a` has frames, and this row has no `frame`",
        ),
        (",2,0,1,8,10", "line 3: the row has a `frame` and no `name`"),
    ] {
        assert_refused(&format!("{header}{row}\n"), words);
    }
    assert_refused(
        "name,frame,release,wcet,deadline\na,1,0,1,5\n",
        "only a task has frames",
    );
}

#[test]
fn what_is_written_reads_back_and_no_damage_to_it_panics() {
    let random = &mut reference::random("width files");
    for round in 0..1500 {
        let mut set = moldable_set(random, 4, &[6, 12, 1000], round % 3 == 0);
        if round % 2 == 0 {
            let frames = |(row, &task): (usize, &Task)| (task, set.sizes(row));
            set = TaskSet::framed(
                set.processors(),
                set.tasks().iter().enumerate().map(frames).collect(),
            )
            .unwrap();
        }
        let unit = Unit::decimal(0);
        let text = task_set_csv(between(random, 0, 9), &set, unit);
        assert_eq!(tasks_as(&text, &Hints::default()), set);
        let damaged = mutate(random, std::str::from_utf8(&text).unwrap());
        if let Err(error) = read_as(damaged, &Hints::default()) {
            assert!(matches!(error, Error::Input(_)), "{error}");
        }
    }
}
