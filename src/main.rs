#[global_allocator]
static ALLOCATOR: prover::Allocator = prover::Allocator;

fn main() {}
