//! Tests of the builder alone. The readers' tests cover its faults.

use super::*;

#[test]
fn a_forgotten_name_can_be_declared_anew() {
    let mut builder = Builder::default();
    let outer = builder.declare_sort(b"outer").unwrap();
    let kept = builder.declare(b"kept", &[], outer, SymbolKind::Plain).unwrap();
    let checkpoint = builder.checkpoint();
    let inner = builder.declare_sort(b"inner").unwrap();
    let old = builder.declare(b"c", &[], inner, SymbolKind::Plain).unwrap();
    assert_eq!(builder.declare(b"c", &[], outer, SymbolKind::Plain), Err(Fault::Redeclared(old)));

    builder.forget_since(checkpoint);
    assert_eq!((builder.sort(b"outer"), builder.sort(b"inner")), (Some(outer), None));
    assert_eq!(builder.symbol(b"kept", |_| true), Some(kept));
    assert_ne!(builder.declare(b"c", &[], outer, SymbolKind::Plain).unwrap(), old);
}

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
