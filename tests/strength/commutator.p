% In a group of exponent 3, an element commutes with its commutators.
% Status: Theorem
cnf(a1,axiom,m(e,X) = X).
cnf(a2,axiom,m(i(X),X) = e).
cnf(a3,axiom,m(m(X,Y),Z) = m(X,m(Y,Z))).
cnf(a4,axiom,m(X,m(X,X)) = e).
cnf(a5,axiom,c(X,Y) = m(i(X),m(i(Y),m(X,Y)))).
fof(goal,conjecture,! [X,Y] : c(c(X,Y),Y) = e).
