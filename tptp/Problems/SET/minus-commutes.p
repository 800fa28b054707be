% Problem : Set difference is not commutative.
% Status  : CounterSatisfiable
include('Axioms/sets.ax').
fof(goal,conjecture,! [A,B] : minus(A,B) = minus(B,A)).
