//! Sporadic tasks without preemption, and the audit of claims without preemption.
