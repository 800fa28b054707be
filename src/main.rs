//! The `prover` command.

#[global_allocator]
static ALLOCATOR: prover::Allocator = prover::Allocator;

fn main() -> std::process::ExitCode {
    prover::cli::main()
}
