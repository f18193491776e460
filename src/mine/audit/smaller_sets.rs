//! The steps that shrinking a refutation may take. They only propose; `smaller` decides.

use super::edits::feasible;
use crate::model::{Task, TaskSet, Time};

/// Smaller is simpler: tasks, processors, widths, then times.
fn size(set: &TaskSet) -> (usize, u32, u64, u128) {
    let times = set.tasks().iter().flat_map(|task| {
        [
            task.offset,
            task.bcet,
            task.wcet,
            task.deadline,
            task.period,
        ]
    });
    (
        set.tasks().len(),
        set.processors(),
        set.tasks().iter().map(|task| u64::from(task.width)).sum(),
        times.map(u128::from).sum(),
    )
}

/// The sets that are one step smaller, the largest steps first.
pub(super) fn smaller_sets(set: &TaskSet) -> Vec<TaskSet> {
    let (m, tasks, mut drafts) = (set.processors(), set.tasks(), Vec::new());
    let all = |change: &dyn Fn(usize, Task) -> Task| {
        tasks
            .iter()
            .enumerate()
            .map(|(row, &task)| change(row, task))
            .collect::<Vec<Task>>()
    };
    let one =
        |row: usize, changed: Task| all(&|other, task| if other == row { changed } else { task });
    let narrowed = |tasks: Vec<Task>, m: u32| {
        (
            m,
            tasks
                .into_iter()
                .map(|task| task.with_width(task.width.min(m)))
                .collect(),
        )
    };
    for (row, task) in tasks.iter().enumerate() {
        drafts.extend(
            [m, m - task.width, m - 1]
                .map(|m| narrowed([&tasks[..row], &tasks[row + 1..]].concat(), m)),
        );
    }
    drafts.extend([
        narrowed(tasks.to_vec(), m - 1),
        (
            m / 2,
            all(&|_, task| task.with_width(task.width.div_ceil(2))),
        ),
    ]);
    drafts.push((
        m - 1,
        all(&|_, task| task.with_width((task.width - 1).max(1))),
    ));
    drafts.extend(
        [
            all(&|_, task| task.with_offset(0)),
            all(&|_, task| task.with_bcet(1)),
        ]
        .map(|tasks| (m, tasks)),
    );
    for (row, task) in tasks.iter().enumerate() {
        drafts.extend([m - 1, m].map(|m| narrowed(one(row, task.with_width(task.width - 1)), m)));
    }
    for ((times, over), (work_up, rest_up)) in [(1, 8), (1, 2), (2, 3), (7, 8)]
        .into_iter()
        .flat_map(|factor| [(1, 1), (0, 0), (1, 0), (0, 1)].map(|up| (factor, up)))
    {
        let scale = |time: Time, up: Time| (time * times + up * (over - 1)) / over;
        let scaled = |_, task: Task| Task {
            offset: scale(task.offset, rest_up),
            bcet: scale(task.bcet, 0),
            wcet: scale(task.wcet, work_up).max(1),
            deadline: scale(task.deadline, rest_up),
            period: scale(task.period, rest_up),
            ..task
        };
        drafts.push((m, all(&scaled)));
    }
    // Which of offset, wcet, deadline and period fall together.
    for (row, falling) in (0..tasks.len()).flat_map(|row| {
        [0b0111, 0b0011, 0b0110, 0b0001, 0b0010, 0b0100, 0b1000].map(|falling| (row, falling))
    }) {
        let times = [
            tasks[row].period,
            tasks[row].deadline,
            tasks[row].wcet,
            tasks[row].offset,
        ];
        let room = (0..4)
            .filter(|time| falling >> time & 1 == 1)
            .map(|time| times[time])
            .min()
            .unwrap_or(0);
        for by in std::iter::successors(Some(room), |by| Some(by / 2)).take_while(|&by| by > 0) {
            let [period, deadline, wcet, offset] =
                std::array::from_fn(|time| times[time] - by * (falling >> time & 1));
            drafts.push((
                m,
                one(
                    row,
                    Task {
                        offset,
                        wcet,
                        deadline,
                        period,
                        ..tasks[row]
                    },
                ),
            ));
        }
    }
    drafts
        .into_iter()
        .filter_map(|(m, tasks)| feasible(m, tasks))
        .filter(|draft| size(draft) < size(set))
        .collect()
}
