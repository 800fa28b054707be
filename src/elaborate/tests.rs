//! Tests of the builder alone. The readers' tests cover its faults.

use super::*;

#[test]
fn a_wide_distinct_grows_with_its_length() {
    let size = |length: usize| {
        let mut builder = Builder::default();
        let constant = |index: usize| {
            let symbol = builder.resolve(format!("c{index}").as_bytes(), &[], false).unwrap();
            builder.apply(symbol, &[]).unwrap()
        };
        let terms: Vec<_> = (0..length).map(constant).collect();
        let formula = builder.distinct(&terms, &mut Scope::default()).unwrap();
        builder.bank.size(formula)
    };
    assert!(size(10_000) <= 10 * size(1_000));
}
