% Problem : Taking away a union leaves what both differences have in common.
% Status  : Theorem
include('Axioms/sets.ax').
fof(goal,conjecture,! [A,B,C] : minus(A,union(B,C)) = meet(minus(A,B),minus(A,C))).
