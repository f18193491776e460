//! The `slack-width` order: smallest (D − C) / √v first. A wide task finds room less often, so it
//! needs more slack than a narrow one to be as safe.

use std::cmp::Ordering;

use super::parameters::Parameters;

/// Compares the squares without rounding. A task with C > D has no slack.
pub(super) fn compare(a: &Parameters, b: &Parameters, _processors: u32) -> Ordering {
    let product = |task: &Parameters, other: &Parameters| {
        let slack = u128::from(task.deadline.saturating_sub(task.wcet));
        let (low, high) = (slack * slack).carrying_mul(other.width.into(), 0);
        (high, low)
    };
    product(a, b).cmp(&product(b, a))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn four_times_the_width_ties_with_twice_the_slack_at_any_size() {
        let task = |width, slack: u64| Parameters {
            width,
            wcet: 1,
            deadline: slack + 1,
            period: slack + 1,
        };
        for slack in [3, 1 << 61] {
            let against = |wide_slack| compare(&task(4096, wide_slack), &task(1024, slack), 4096);
            assert_eq!(against(2 * slack - 1), Ordering::Less);
            assert_eq!(against(2 * slack), Ordering::Equal);
            assert_eq!(against(2 * slack + 1), Ordering::Greater);
        }
    }
}
