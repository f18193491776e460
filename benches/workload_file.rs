//! What the speed baselines share: their input, their output and the hyperperiod.

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 {
        a
    } else {
        gcd(b, a % b)
    }
}

pub fn hyperperiod(periods: impl Iterator<Item = u64>) -> u64 {
    periods.fold(1, |lcm, period| lcm / gcd(lcm, period) * period)
}

/// Reads the file that the first argument names, whose columns begin with `set,m`. Makes a task of
/// the other cells of each row, and prints `set,verdict` for each set. An empty cell is 0.
pub fn decide_each<Task>(
    task: impl Fn(&[u64]) -> Task,
    mut schedulable: impl FnMut(&[Task], u64) -> bool,
) {
    let path = std::env::args().nth(1).expect("a workload file");
    let text = std::fs::read_to_string(path).expect("a readable file");
    let columns = text.lines().next().expect("a header").split(',').count();
    let cells = text.lines().skip(1).flat_map(|line| line.split(','));
    let cells: Vec<u64> = cells.map(|cell| cell.parse().unwrap_or(0)).collect();
    let rows: Vec<&[u64]> = cells.chunks(columns).collect();
    let mut out = String::from("set,verdict\n");
    for set in rows.chunk_by(|a, b| a[0] == b[0]) {
        let tasks: Vec<Task> = set.iter().map(|row| task(&row[2..])).collect();
        let passes = schedulable(&tasks, set[0][1]);
        let verdict = if passes {
            "schedulable"
        } else {
            "unschedulable"
        };
        out += &format!("{},{verdict}\n", set[0][0]);
    }
    print!("{out}");
}
