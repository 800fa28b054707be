//! The TPTP language: reading, type checking and printing.
