//! The test that an audit attacks.

use ganglab_decide::{Answer, Test, TestFailure};
use ganglab_model::{Features, TaskSet};

use crate::implied_test::ImpliedTest;

/// A schedulability test, of which the audit sees only the answers. It may be built in, or run in
/// another process.
pub trait AuditedTest: Sync {
    fn name(&self) -> &str;

    /// The test itself, if it is built in.
    fn built_in(&self) -> Option<Test>;

    fn is_exact(&self) -> bool;

    /// The features of the sets that it can be shown.
    fn takes(&self) -> Features;

    /// What it claims, unless the user asks for another claim to be attacked.
    fn claim(&self) -> Option<ImpliedTest>;

    fn answer(&self, set: &TaskSet) -> Result<Answer, TestFailure>;

    /// Makes sure that each answer so far belongs to its set. A command can get out of step by
    /// printing a line too many.
    fn confirm(&self) -> Result<(), TestFailure>;

    /// Ends its processes, and forgets that any has failed.
    fn start_afresh(&self);
}
