% A Steiner quasigroup need not be medial. That takes 7 elements.
% Status: CounterSatisfiable
cnf(a1,axiom,m(X,X) = X).
cnf(a2,axiom,m(X,Y) = m(Y,X)).
cnf(a3,axiom,m(X,m(X,Y)) = Y).
fof(goal,conjecture,! [X,Y,Z,U] : m(m(X,Y),m(Z,U)) = m(m(X,Z),m(Y,U))).
