//! The speed baseline for moldable tasks: a plain event-driven simulator of
//! `idling/file/fit-fastest` that stops at the first miss, or when its state repeats. Build: `rustc
//! -O moldable_baseline.rs`. Run: `moldable_baseline FILE` on a file with the columns
//! `set,m,offset,deadline,period,wcet@1,wcet@2,…`, in priority order. Prints `set,verdict` per set.

mod workload_file;

use std::collections::HashSet;

struct Task {
    offset: u64,
    deadline: u64,
    period: u64,
    /// Widths with their wcets, narrowest first.
    sizes: Vec<(u64, u64)>,
}

/// The latest job of a task.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Job {
    Done,
    Unstarted,
    Started { width: u64, left: u64 },
}

fn schedulable(tasks: &[Task], processors: u64) -> bool {
    let hyperperiod = workload_file::hyperperiod(tasks.iter().map(|task| task.period));
    let mut boundary = tasks.iter().map(|task| task.offset).max().unwrap_or(0);
    let mut seen = HashSet::new();
    let mut next: Vec<u64> = tasks.iter().map(|task| task.offset).collect();
    let mut due = vec![0; tasks.len()];
    let mut jobs = vec![Job::Done; tasks.len()];
    let mut running = vec![false; tasks.len()];
    let mut now = 0;
    loop {
        let mut until = u64::MAX;
        let mut free = processors;
        for (i, task) in tasks.iter().enumerate() {
            if jobs[i] != Job::Done && due[i] <= now {
                return false;
            }
            if next[i] == now {
                jobs[i] = Job::Unstarted;
                due[i] = now + task.deadline;
                next[i] = now + task.period;
            }
            until = until.min(next[i]);
            running[i] = false;
            if jobs[i] == Job::Done {
                continue;
            }
            until = until.min(due[i]);
            if jobs[i] == Job::Unstarted {
                let fitting = task.sizes.iter().filter(|size| size.0 <= free);
                if let Some(&(width, left)) = fitting.min_by_key(|size| size.1) {
                    jobs[i] = Job::Started { width, left };
                }
            }
            if let Job::Started { width, left } = jobs[i] {
                if width <= free {
                    free -= width;
                    running[i] = true;
                    until = until.min(now + left);
                }
            }
        }
        if now == boundary {
            if !seen.insert(jobs.clone()) {
                return true;
            }
            boundary += hyperperiod;
        }
        for (job, &is_running) in jobs.iter_mut().zip(&running) {
            if let (Job::Started { left, .. }, true) = (&mut *job, is_running) {
                *left -= until - now;
                if *left == 0 {
                    *job = Job::Done;
                }
            }
        }
        now = until;
    }
}

fn main() {
    // An empty cell is a width that the task lacks.
    let task = |row: &[u64]| Task {
        offset: row[0],
        deadline: row[1],
        period: row[2],
        sizes: (1..)
            .zip(row[3..].iter().copied())
            .filter(|size| size.1 > 0)
            .collect(),
    };
    workload_file::decide_each(task, schedulable);
}
