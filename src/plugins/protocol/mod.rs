//! The lines of JSON that go to a user's test or scheduler, and the lines that come back.

pub(crate) mod calls;
mod json_answer;
pub(crate) mod reply;
pub(crate) mod request;
