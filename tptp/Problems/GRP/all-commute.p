% Problem : Not every group is commutative; the least that is not has six elements.
% Status  : CounterSatisfiable
include('Axioms/groups.ax').
fof(goal,conjecture,! [X,Y] : times(X,Y) = times(Y,X)).
