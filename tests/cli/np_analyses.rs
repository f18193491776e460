//! The analytical tests without preemption, and `rta-star`.
