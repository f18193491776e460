//! The methods of `Test` and `Options` that only ganglab's own crates may call. The prelude of the
//! model says why they are in traits.

pub(crate) use super::built_in_answer::TestAnswerExt;
pub(crate) use super::options::OptionsExt;
pub(crate) use super::refusal::TestRefusalExt;
pub(crate) use super::test::TestExt;
