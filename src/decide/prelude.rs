//! The methods of `Test` and `Options` that only ganglab's own crates may call. The prelude of the
//! model says why they are in traits.

pub use crate::answer::built_in::TestAnswerExt;
pub use crate::options::OptionsExt;
pub use crate::test::built_in::TestExt;
pub use crate::test::refusal::TestRefusalExt;
