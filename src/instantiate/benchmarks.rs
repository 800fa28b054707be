//! Workloads for `cargo bench --features benchmarks`.
