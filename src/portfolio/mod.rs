//! Strategies, schedules and workers.
