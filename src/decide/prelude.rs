//! The methods of `Test` and `Options` that only ganglab's own crates may call. The prelude of the
//! model says why they are in traits.

pub use crate::built_in_answer::TestAnswerExt;
pub use crate::options::OptionsExt;
pub use crate::refusal::TestRefusalExt;
pub use crate::test::TestExt;
