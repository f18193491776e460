//! The speed baseline without preemption: a plain event-driven simulator of `np-idling` that stops
//! at the first miss, or when its state repeats.
//! Build: `rustc -O np_baseline.rs`. Run: `np_baseline FILE` on a file with the columns
//! `set,m,offset,width,wcet,deadline,period`, in priority order. Prints `set,verdict` per set.

mod workload_file;

use std::collections::HashSet;

struct Task {
    offset: u64,
    width: u64,
    wcet: u64,
    deadline: u64,
    period: u64,
}

fn schedulable(tasks: &[Task], processors: u64) -> bool {
    let hyperperiod = workload_file::hyperperiod(tasks.iter().map(|task| task.period));
    let mut boundary = tasks.iter().map(|task| task.offset).max().unwrap_or(0);
    let mut seen = HashSet::new();
    let mut next: Vec<u64> = tasks.iter().map(|task| task.offset).collect();
    let mut left = vec![0; tasks.len()];
    let mut due = vec![0; tasks.len()];
    let mut running = vec![false; tasks.len()];
    let mut free = processors;
    let mut now = 0;
    loop {
        let mut until = u64::MAX;
        for (i, task) in tasks.iter().enumerate() {
            if left[i] > 0 && due[i] <= now {
                return false;
            }
            if next[i] == now {
                left[i] = task.wcet;
                due[i] = now + task.deadline;
                next[i] = now + task.period;
            }
            until = until.min(next[i]);
            if left[i] == 0 {
                continue;
            }
            until = until.min(due[i]);
            if !running[i] && task.width <= free {
                free -= task.width;
                running[i] = true;
            }
            if running[i] {
                until = until.min(now + left[i]);
            }
        }
        if now == boundary {
            if !seen.insert((left.clone(), running.clone())) {
                return true;
            }
            boundary += hyperperiod;
        }
        for (i, task) in tasks.iter().enumerate() {
            if running[i] {
                left[i] -= until - now;
                if left[i] == 0 {
                    running[i] = false;
                    free += task.width;
                }
            }
        }
        now = until;
    }
}

fn main() {
    workload_file::decide_each(
        |row| Task {
            offset: row[0],
            width: row[1],
            wcet: row[2],
            deadline: row[3],
            period: row[4],
        },
        schedulable,
    );
}
