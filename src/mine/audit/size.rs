//! How large the sets of an attempt may be.

use crate::model::Time;

/// The largest sets of one attempt.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Size {
    pub tasks: u64,
    pub processors: u64,
    pub period: Time,
}

/// The sizes of sets. The first attempts take only the first few.
pub(crate) const SIZES: [Size; 6] = [
    Size {
        tasks: 2,
        processors: 3,
        period: 6,
    },
    Size {
        tasks: 3,
        processors: 4,
        period: 8,
    },
    Size {
        tasks: 3,
        processors: 4,
        period: 12,
    },
    Size {
        tasks: 4,
        processors: 6,
        period: 12,
    },
    Size {
        tasks: 5,
        processors: 8,
        period: 20,
    },
    Size {
        tasks: 8,
        processors: 16,
        period: 50,
    },
];
