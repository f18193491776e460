//! The stated limits, and the rules that tasks and jobs share.

use easy_ext::ext;

use super::unit::Unit;
use crate::Time;

/// The most processors of a platform.
pub const MAX_PROCESSORS: u32 = 16_384;
/// The most tasks of one set.
pub const MAX_TASKS: usize = 4_096;
/// The largest time of a task or job, in ticks.
pub const MAX_TIME: Time = 1_000_000_000_000_000_000;
/// No schedule is followed beyond this instant. Adding a few times to it still fits an `i64`.
pub const HORIZON: Time = 4 * MAX_TIME;

/// A task set or job set that the model does not allow.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
#[non_exhaustive]
pub struct Invalid {
    /// The offending task or job, counted from 0, if the fault lies with one.
    pub row: Option<usize>,
    /// What is wrong.
    pub cause: String,
}

#[ext(InvalidExt)]
#[doc(hidden)]
pub impl Invalid {
    fn new(row: Option<usize>, cause: String) -> Self {
        Self { row, cause }
    }
}

/// Checks the platform, then each row with `fault`.
pub(crate) fn validate<T>(
    processors: u32,
    rows: &[T],
    fault: impl Fn(&T) -> Option<String>,
) -> Result<(), Invalid> {
    let whole = |cause: String| Err(Invalid { row: None, cause });
    if !(1..=MAX_PROCESSORS).contains(&processors) {
        return whole(format!(
            "the processor count m = {processors} is outside the limits, 1 to {MAX_PROCESSORS}"
        ));
    }
    if rows.is_empty() {
        return whole("the set is empty".into());
    }
    match rows
        .iter()
        .enumerate()
        .find_map(|(row, item)| Some((row, fault(item)?)))
    {
        Some((row, cause)) => Err(Invalid {
            row: Some(row),
            cause,
        }),
        None => Ok(()),
    }
}

/// What is wrong with a width and a pair of execution times, if anything.
pub(crate) fn demand_fault(
    width: u32,
    bcet: Time,
    wcet: Time,
    processors: u32,
    unit: Unit,
) -> Option<String> {
    if width == 0 {
        Some("width is zero, and must be at least 1".into())
    } else if width > processors {
        Some(format!(
            "width {width} is above the processor count m = {processors}"
        ))
    } else if wcet == 0 {
        Some("wcet is zero, and must be positive".into())
    } else if bcet == 0 {
        Some("bcet is zero, and must be positive".into())
    } else if bcet > wcet {
        Some(format!(
            "bcet {} is above wcet {}",
            unit.show(bcet),
            unit.show(wcet)
        ))
    } else {
        None
    }
}

/// The first of the named times that is beyond the limit, if any.
pub(crate) fn range_fault(times: &[(&str, Time)]) -> Option<String> {
    let (name, time) = times.iter().find(|(_, time)| *time > MAX_TIME)?;
    Some(format!("{name} is {time} ticks, beyond the limit of 10^18"))
}
