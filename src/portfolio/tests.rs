//! Tests of schedules and of the race between their slices.
