% The usual three axioms of a Hilbert calculus give contraposition.
% Status: Theorem
cnf(a1,axiom,~ t(i(X,Y)) | ~ t(X) | t(Y)).
cnf(a2,axiom,t(i(X,i(Y,X)))).
cnf(a3,axiom,t(i(i(X,i(Y,Z)),i(i(X,Y),i(X,Z))))).
cnf(a4,axiom,t(i(i(n(X),n(Y)),i(Y,X)))).
fof(goal,conjecture,t(i(i(a,b),i(n(b),n(a))))).
