% Problem : A group in which every square is the identity is commutative.
% Status  : Unsatisfiable
include('Axioms/groups.ax').
cnf(squares,hypothesis,times(X,X) = one).
cnf(goal,negated_conjecture,times(a,b) != times(b,a)).
