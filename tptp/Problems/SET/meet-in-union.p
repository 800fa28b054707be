% Problem : The intersection of two sets lies in their union.
% Status  : Theorem
include('Axioms/sets.ax').
fof(goal,conjecture,! [A,B] : subset(meet(A,B),union(A,B))).
