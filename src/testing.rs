//! Random problems and a brute-force oracle for property tests.
