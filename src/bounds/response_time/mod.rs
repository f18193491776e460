//! What the response-time analyses share. Each looks for a window that is so long that the work of
//! the interfering tasks cannot keep a job from finishing in it.

pub(crate) mod demand;
pub(crate) mod greedy_blocking;
pub(crate) mod interference;
pub(crate) mod window;
pub(crate) mod workload;
