//! Which rows of a set are the frames of one task: those with the same name, numbered from 1.

use rustc_hash::FxHashMap;

use ganglab_model::prelude::*;
use ganglab_model::{Frame, Invalid};

use super::raw::RawSet;
use crate::text::printable;

/// The frame of each row. It is empty if no row has a number.
pub(crate) fn frames_of(set: &RawSet) -> Result<Vec<Frame>, Invalid> {
    if set.frames.is_empty() {
        return Ok(Vec::new());
    }
    let mut frames = vec![Frame::only(0); set.rows.len()];
    for (task, rows) in rows_by_task(set)?.into_iter().enumerate() {
        let count = rows.len() as u64;
        let mut is_given = vec![false; rows.len()];
        for &row in &rows {
            let invalid = |cause: String| Invalid::new(Some(row), cause);
            let name = printable(name(set, row));
            let number = match number(set, row) {
                Some(number) => number as usize,
                None if count == 1 => 1,
                None => {
                    return Err(invalid(format!(
                        "`{name}` has frames, and this row has no `frame` from 1 on"
                    )))
                }
            };
            let Some(is_given) = is_given.get_mut(number - 1) else {
                return Err(invalid(format!(
                    "this is frame {number} of `{name}`, whose rows number only {count}; \
                     frames count \
                     from 1, with no gap. If the column is no such number, pass --ignore frame"
                )));
            };
            if std::mem::replace(is_given, true) {
                return Err(invalid(format!(
                    "frame {number} of `{name}` is given twice"
                )));
            }
            frames[row] = Frame {
                task,
                index: number as u64 - 1,
                count,
            };
        }
    }
    Ok(frames)
}

fn name(set: &RawSet, row: usize) -> &str {
    set.names.get(row).map_or("", String::as_str)
}

fn number(set: &RawSet, row: usize) -> Option<u32> {
    set.frames
        .get(row)
        .copied()
        .flatten()
        .filter(|&number| number > 0)
}

/// The rows of each task, in the order of their first rows. Rows that share a name are tasks of
/// their own unless one of them is a frame.
fn rows_by_task(set: &RawSet) -> Result<Vec<Vec<usize>>, Invalid> {
    let mut framed: FxHashMap<&str, Option<usize>> = FxHashMap::default();
    for row in (0..set.rows.len()).filter(|&row| number(set, row).is_some()) {
        if name(set, row).is_empty() {
            let cause = "the row has a `frame` and no `name`, which says whose frame it is".into();
            return Err(Invalid::new(Some(row), cause));
        }
        framed.insert(name(set, row), None);
    }
    let mut tasks: Vec<Vec<usize>> = Vec::new();
    for row in 0..set.rows.len() {
        let task = match framed.get_mut(name(set, row)) {
            Some(task) => *task.get_or_insert(tasks.len()),
            None => tasks.len(),
        };
        match tasks.get_mut(task) {
            Some(rows) => rows.push(row),
            None => tasks.push(vec![row]),
        }
    }
    Ok(tasks)
}
