% Problem : A ring in which every element is its own fourth power is commutative.
% Status  : Theorem
fof(commutative_sum,axiom,! [X,Y] : plus(X,Y) = plus(Y,X)).
fof(associative_sum,axiom,! [X,Y,Z] : plus(plus(X,Y),Z) = plus(X,plus(Y,Z))).
fof(zero,axiom,! [X] : plus(X,zero) = X).
fof(inverse,axiom,! [X] : plus(X,minus(X)) = zero).
fof(associative_product,axiom,! [X,Y,Z] : times(times(X,Y),Z) = times(X,times(Y,Z))).
fof(left_distributive,axiom,! [X,Y,Z] : times(X,plus(Y,Z)) = plus(times(X,Y),times(X,Z))).
fof(right_distributive,axiom,! [X,Y,Z] : times(plus(X,Y),Z) = plus(times(X,Z),times(Y,Z))).
fof(fourth_power,hypothesis,! [X] : times(X,times(X,times(X,X))) = X).
fof(goal,conjecture,! [X,Y] : times(X,Y) = times(Y,X)).
