//! `check`, `simulate` and `mine` without preemption.
