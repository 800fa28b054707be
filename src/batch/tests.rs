//! Tests of result files, reports and LTB batch files.
