//! Jitter and non-preemption in files, configs and campaigns.
