% An orthomodular lattice need not be modular. That takes 10 elements.
% Status: CounterSatisfiable
cnf(a1,axiom,meet(X,Y) = meet(Y,X)).
cnf(a2,axiom,join(X,Y) = join(Y,X)).
cnf(a3,axiom,meet(meet(X,Y),Z) = meet(X,meet(Y,Z))).
cnf(a4,axiom,join(join(X,Y),Z) = join(X,join(Y,Z))).
cnf(a5,axiom,meet(X,join(X,Y)) = X).
cnf(a6,axiom,join(X,meet(X,Y)) = X).
cnf(a7,axiom,c(c(X)) = X).
cnf(a8,axiom,join(X,c(X)) = top).
cnf(a9,axiom,meet(X,Y) = c(join(c(X),c(Y)))).
cnf(a10,axiom,join(X,meet(c(X),join(X,Y))) = join(X,Y)).
fof(goal,conjecture,! [X,Y,Z] : join(meet(X,Z),meet(Y,Z)) = meet(join(meet(X,Z),Y),Z)).
