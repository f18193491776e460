//! This crate holds what ganglab needs of the operating system: writing files safely, and a pool of
//! threads. Every file is finished through `disk`, since dropping a `File` hides an error on
//! closing.

pub mod atomic;
pub mod checksum;
pub mod disk;
pub mod parallel;
