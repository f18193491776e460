//! The file system and the threads.

pub mod atomic;
pub mod checksum;
pub mod disk;
pub mod parallel;
