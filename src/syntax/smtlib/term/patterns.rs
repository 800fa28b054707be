//! The `:pattern`s of a quantifier. They are hints, so one that cannot be used is left out.

use super::Terms;
use crate::logic::{Head, Op, Pattern, Term};
use crate::syntax::smtlib::sexp::Sexp;

impl<'a> Terms<'_, 'a> {
    /// Those of a body `(! formula attributes)`, whose formula may have further annotations.
    pub(super) fn patterns(&mut self, mut body: Sexp<'a>) -> Vec<Pattern> {
        let mut patterns = Vec::new();
        loop {
            let mut items = body.items();
            let (Some("!"), Some(inner)) = (items.next().map(Sexp::text), items.next()) else {
                return patterns;
            };
            for (key, value) in items.clone().zip(items.skip(1)) {
                if key.text() == ":pattern" {
                    patterns.extend(self.multi_pattern(value));
                }
            }
            body = inner;
        }
    }

    fn multi_pattern(&mut self, at: Sexp<'a>) -> Option<Pattern> {
        let (mark, binders) = (self.hidden.len(), self.binders);
        let terms: Option<Pattern> = at.items().map(|item| self.term(item).ok()).collect();
        self.unbind(mark);
        self.binders = binders;
        terms.filter(|terms| !terms.is_empty() && terms.iter().all(|&it| self.is_matchable(it)))
    }

    /// Whether the term is an application of functions to variables and constants.
    fn is_matchable(&self, term: Term) -> bool {
        let mut fits = !self.bank.args(term).is_empty();
        self.bank.walk(term, |part| {
            let head = self.bank.head(part);
            fits &= matches!(head, Head::Symbol(_) | Head::Variable(_) | Head::True | Head::False)
                && !matches!(self.bank.op(part), Some(Op::Ite | Op::Distinct));
            fits
        });
        fits
    }
}
