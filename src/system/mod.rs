//! The file system and the threads.

pub(crate) mod atomic;
pub(crate) mod checksum;
pub(crate) mod disk;
pub(crate) mod parallel;
