//! The inner loops of instantiation: `cargo bench --features benchmarks`.

use divan::Bencher;
use prover::benchmarks;

#[global_allocator]
static ALLOCATOR: prover::Allocator = prover::Allocator;

fn main() {
    divan::main();
}

#[divan::bench(args = [1_000, 100_000])]
fn congruence(bencher: Bencher, height: usize) {
    bencher.bench_local(benchmarks::congruence(height));
}

#[divan::bench(args = [1_000, 10_000])]
fn join(bencher: Bencher, edges: usize) {
    bencher.bench_local(benchmarks::join(edges));
}

#[divan::bench(args = [8, 11], sample_count = 10)]
fn propagation(bencher: Bencher, diamonds: usize) {
    bencher.bench_local(benchmarks::propagation(diamonds));
}

#[divan::bench(args = ["c", "e", "u"], sample_count = 10)]
fn rounds(bencher: Bencher, expression: &str) {
    bencher.bench_local(benchmarks::rounds(expression));
}
