#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| prover::fuzzing::prover9(bytes));
