//! The lines of JSON that go to a user's test, and the lines that come back.

mod json_answer;
pub(crate) mod reply;
pub(crate) mod request;
