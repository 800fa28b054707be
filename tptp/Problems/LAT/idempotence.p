% Problem : Absorption makes the operations of a lattice idempotent.
% Status  : Unsatisfiable
cnf(join_absorbs,axiom,join(X,meet(X,Y)) = X).
cnf(meet_absorbs,axiom,meet(X,join(X,Y)) = X).
cnf(goal,negated_conjecture,join(a,a) != a).
