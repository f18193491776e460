//! What a user's scheduler is asked for, and what it may spend on that.

/// The jobs of the budget that one call counts for. Each word of its memory counts for one more.
pub const COST_OF_A_CALL: u64 = 20;

/// What a session is for.
#[derive(Debug, Clone, Copy)]
pub struct Purpose {
    /// The command that does the same work, for the message about a failure.
    pub(super) command: &'static str,
    /// In jobs, for all of its calls.
    pub(super) budget: u64,
    /// If not, plain Gang answers while a job is late, and the scheduler never sees such a job.
    pub(super) goes_on_after_a_miss: bool,
}

impl Purpose {
    /// To find out whether a job misses. Only the schedule up to the first miss is the scheduler's.
    pub fn verdict(budget: u64) -> Self {
        Self {
            command: "check",
            budget,
            goes_on_after_a_miss: false,
        }
    }

    /// To find out when each job starts and ends, for the command `mine` or `simulate`.
    pub fn schedules(command: &'static str, budget: u64) -> Self {
        Self {
            command,
            budget,
            goes_on_after_a_miss: true,
        }
    }
}
