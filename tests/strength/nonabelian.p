% A group in which squares are central and fourth powers trivial need not be abelian. That takes 8 elements.
% Status: CounterSatisfiable
cnf(a1,axiom,m(e,X) = X).
cnf(a2,axiom,m(i(X),X) = e).
cnf(a3,axiom,m(m(X,Y),Z) = m(X,m(Y,Z))).
cnf(a4,axiom,m(X,m(X,m(X,X))) = e).
fof(goal,conjecture,! [X,Y] : m(X,Y) = m(Y,X)).
