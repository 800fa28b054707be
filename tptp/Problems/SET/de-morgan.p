% Problem : What is left after taking away a union lies in both differences.
% Status  : Theorem
include('Axioms/sets.ax').
fof(goal,conjecture,! [A,B,C] : subset(minus(A,union(B,C)),meet(minus(A,B),minus(A,C)))).
