% A lattice in which the two medians agree is modular.
% Status: Theorem
cnf(a1,axiom,meet(X,Y) = meet(Y,X)).
cnf(a2,axiom,join(X,Y) = join(Y,X)).
cnf(a3,axiom,meet(meet(X,Y),Z) = meet(X,meet(Y,Z))).
cnf(a4,axiom,join(join(X,Y),Z) = join(X,join(Y,Z))).
cnf(a5,axiom,meet(X,join(X,Y)) = X).
cnf(a6,axiom,join(X,meet(X,Y)) = X).
cnf(a7,axiom,join(meet(X,Y),join(meet(Y,Z),meet(Z,X))) = meet(join(X,Y),meet(join(Y,Z),join(Z,X)))).
fof(goal,conjecture,! [X,Y,Z] : join(meet(X,Z),meet(Y,Z)) = meet(join(meet(X,Z),Y),Z)).
