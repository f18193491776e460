//! Reads the JSON object with which a user's test can say more than a verdict.

use serde_json::{Map, Value};

use ganglab_decide::Answer;
use ganglab_model::error::unknown;
use ganglab_model::prelude::*;
use ganglab_model::{Row, Size, TaskSet, Time, Verdict};

use super::request::frames_by_task;

const KEYS: [&str; 6] = [
    "verdict",
    "order",
    "widths",
    "bounds",
    "processors",
    "allows",
];

/// Reads a JSON object. The error says what is wrong with it.
pub(crate) fn read_answer(text: &str, set: &TaskSet) -> Result<Answer, String> {
    let object: Map<String, Value> =
        serde_json::from_str(text).map_err(|error| format!("it is no JSON object: {error}"))?;
    if let Some(key) = object.keys().find(|key| !KEYS.contains(&key.as_str())) {
        return Err(format!("it has the {}", unknown("key", key, &KEYS)));
    }
    let tasks = frames_by_task(set);
    let list = |key: &str| match object.get(key) {
        None | Some(Value::Null) => Ok(None),
        Some(Value::Array(items)) if items.len() == tasks.len() => Ok(Some(&items[..])),
        Some(_) => Err(format!(
            "`{key}` must be a list with an entry for each task, and the set has {}",
            tasks.len()
        )),
    };
    let mut answer = Answer::from(read_verdict(object.get("verdict"))?);
    if let Some(order) = list("order")? {
        answer.chosen.order = read_order(order, &tasks)?;
    }
    if let Some(widths) = list("widths")? {
        answer.chosen.sizes = read_widths(widths, &tasks, set)?;
    }
    if let Some(bounds) = list("bounds")? {
        answer.bounds = read_bounds(bounds, set)?;
    }
    if let Some(lists) = list("processors")? {
        answer.scheduler.processors = read_processors(lists, &answer.chosen.applied_to(set))?;
    }
    if let Some(flags) = list("allows")? {
        answer.scheduler.allows = read_allows(flags, set)?;
    }
    Ok(answer)
}

/// The verdict that a word names.
pub(crate) fn named_verdict(word: &str) -> Option<Verdict> {
    Verdict::ALL
        .into_iter()
        .find(|verdict| verdict.name() == word.trim())
}

fn read_verdict(value: Option<&Value>) -> Result<Verdict, String> {
    let verdict = match value {
        None => return Err("it has no `verdict`".into()),
        Some(Value::Bool(true)) => Some(Verdict::Schedulable),
        Some(Value::Bool(false)) => Some(Verdict::Unknown),
        Some(other) => other.as_str().and_then(named_verdict),
    };
    verdict.ok_or_else(|| {
        "`verdict` must be true, false, or one of schedulable, unschedulable and unknown".into()
    })
}

/// The rows, highest first. The frames of a task stay together.
fn read_order(positions: &[Value], tasks: &[Vec<Row>]) -> Result<Vec<Row>, String> {
    let mut is_listed = vec![false; tasks.len()];
    let mut order = Vec::new();
    for value in positions {
        let position = value.as_u64().filter(|&own| own < tasks.len() as u64);
        let Some(position) = position.map(|position| position as usize) else {
            return Err(format!(
                "`order` has {value}, and must have positions in `tasks`, from 0 to {}",
                tasks.len() - 1
            ));
        };
        if std::mem::replace(&mut is_listed[position], true) {
            return Err(format!("`order` has the position {position} twice"));
        }
        order.extend(&tasks[position]);
    }
    Ok(order)
}

/// By row. A task with frames has one width for all, or a list with one for each.
fn read_widths(widths: &[Value], tasks: &[Vec<Row>], set: &TaskSet) -> Result<Vec<Size>, String> {
    let mut chosen = vec![Size::new(0, 0); set.tasks().len()];
    for (position, (value, rows)) in widths.iter().zip(tasks).enumerate() {
        for (frame, row) in rows.iter().enumerate() {
            let width = match value {
                Value::Array(by_frame) if by_frame.len() == rows.len() => &by_frame[frame],
                other => other,
            };
            let sizes = set.sizes(row.index());
            let is_meant = |size: &&Size| width.as_u64() == Some(size.width.into());
            let Some(&size) = sizes.iter().find(is_meant) else {
                let known = Vec::from_iter(sizes.iter().map(|size| size.width.to_string()));
                return Err(format!(
                    "`widths` gives {width} to the task at position {position}, which can have {}",
                    known.join(", ")
                ));
            };
            chosen[row.index()] = size;
        }
    }
    Ok(chosen)
}

/// By row. A response time is whole ticks, so a bound with a fraction holds when rounded down.
fn read_bounds(bounds: &[Value], set: &TaskSet) -> Result<Vec<Option<Time>>, String> {
    let read = |value: &Value| {
        let rounded = || Some(value.as_f64().filter(|&bound| bound >= 0.0)? as Time);
        match value.as_u64().or_else(rounded) {
            None if !value.is_null() => Err(format!(
                "`bounds` has {value}, and must have times in ticks, or null"
            )),
            bound => Ok(bound),
        }
    };
    Row::all(set.tasks().len())
        .map(|row| read(&bounds[set.frame(row).task]))
        .collect()
}

/// The `processors` of an answer, which has a list for each task of a rigid set.
fn read_processors(lists: &[Value], set: &TaskSet) -> Result<Vec<Vec<u32>>, String> {
    let mut by_row = Vec::new();
    for row in Row::all(set.tasks().len()) {
        let (position, width) = (set.frame(row).task, set.task(row).width);
        let is_present = |&processor: &u64| processor < set.processors().into();
        let read = |value: &Value| Some(value.as_u64().filter(is_present)? as u32);
        let own = lists[position].as_array();
        let own: Option<Vec<u32>> = own.and_then(|own| own.iter().map(read).collect());
        let mut own = own.unwrap_or_default();
        own.sort_unstable();
        own.dedup();
        if own.len() < width as usize || set.is_moldable() {
            return Err(format!(
                "`processors` must give the task at position {position} at least {width} of \
                     the processors from 0 to {}, and `widths` if it has a choice",
                set.processors() - 1
            ));
        }
        by_row.push(own);
    }
    Ok(by_row)
}

/// The `allows` of an answer, which has a flag for each task.
fn read_allows(flags: &[Value], set: &TaskSet) -> Result<Vec<bool>, String> {
    let by_row = Row::all(set.tasks().len()).map(|row| flags[set.frame(row).task].as_bool());
    let by_row: Option<Vec<bool>> = by_row.collect();
    by_row.ok_or_else(|| "`allows` must have true or false for each task".into())
}

#[cfg(test)]
mod tests {
    use ganglab_model::Task;

    use super::*;

    fn moldable() -> TaskSet {
        let task = |wcet| (Task::new(1, 10), vec![Size::new(1, wcet), Size::new(3, 2)]);
        TaskSet::moldable(4, vec![task(5), task(6)]).unwrap()
    }

    #[test]
    fn an_answer_gives_its_order_widths_and_bounds() {
        let text = r#"{"verdict": true, "order": [1, 0], "widths": [3, 1], "bounds": [7.9, null]}"#;
        let answer = read_answer(text, &moldable()).unwrap();
        assert_eq!(answer.verdict(), Verdict::Schedulable);
        assert_eq!(answer.chosen.order, [Row::new(1), Row::new(0)]);
        assert_eq!(answer.chosen.sizes, [Size::new(3, 2), Size::new(1, 6)]);
        assert_eq!(answer.bounds, [Some(7), None]);
    }

    #[test]
    fn positions_count_tasks_and_not_frames() {
        let framed = (Task::new(1, 10), vec![Size::new(1, 6), Size::new(3, 2)]);
        let plain = (Task::new(1, 10), vec![Size::new(2, 1)]);
        let set = TaskSet::framed(3, vec![framed, plain]).unwrap();
        let text = r#"{"verdict": "unknown", "order": [1, 0], "widths": [[1, 3], 2],
                       "bounds": [8, 1]}"#;
        let answer = read_answer(text, &set).unwrap();
        assert_eq!(answer.chosen.order, [2, 0, 1].map(Row::new));
        assert_eq!(answer.chosen.sizes[1], Size::new(3, 2));
        assert_eq!(answer.bounds, [Some(8), Some(8), Some(1)]);
    }

    #[test]
    fn each_malformed_answer_is_named() {
        for (rest, words) in [
            (r#""order": [0, 0]"#, "position 0 twice"),
            (r#""order": [1, 2]"#, "from 0 to 1"),
            (r#""order": [-1, 0]"#, "has -1"),
            (r#""order": [0.5, 1]"#, "has 0.5"),
            (r#""order": [0]"#, "an entry for each task"),
            (r#""order": []"#, "an entry for each task"),
            (r#""ordre": [0, 1]"#, "did you mean `order`"),
            (r#""widths": [2, 1]"#, "which can have 1, 3"),
            (r#""widths": [[1, 3], 1]"#, "position 0"),
            (r#""bounds": [-1, 2]"#, "has -1"),
            (r#""bounds": ["7", 2]"#, "times in ticks"),
            (r#""processors": [[0], [1]]"#, "`widths` if it has a choice"),
            (
                r#""widths": [3, 1], "processors": [[0, 1, 1], [1]]"#,
                "at least 3",
            ),
            (
                r#""widths": [1, 1], "processors": [[0], [4]]"#,
                "from 0 to 3",
            ),
            (r#""allows": [true, 0]"#, "true or false"),
            (r#""bounds": [1, 2"#, "no JSON object"),
        ] {
            let text = format!("{{\"verdict\": true, {rest}}}");
            let cause = read_answer(&text, &moldable()).unwrap_err();
            assert!(cause.contains(words), "{rest}: {cause}");
        }
        for (text, words) in [("{}", "no `verdict`"), (r#"{"verdict": 1}"#, "true, false")] {
            assert!(read_answer(text, &moldable()).unwrap_err().contains(words));
        }
    }
}
