% Only infinite models. Its clauses need Skolem functions and both kinds of name.
fof(injective,axiom,! [X,Y] : (s(X) = s(Y) => X = Y)).
fof(not_onto,axiom,? [Z] : ! [X] : s(X) != Z).
fof(parity,axiom,! [X] : (even(X) <=> (a(X) <=> (b(X) <=> c(X))))).
fof(cases,axiom,! [X] : ((a(X) & b(X)) | (c(X) & even(X)) | (~ a(X) & ~ c(X)) | (~ b(X) & ? [Y] : r(X,Y)))).
fof(asymmetric,axiom,! [X,Y] : (r(X,Y) => ~ r(Y,X))).
fof(goal,conjecture,! [X] : (a(X) => even(X))).
