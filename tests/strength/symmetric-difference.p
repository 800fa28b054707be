% The symmetric difference of sets is associative.
% Status: Theorem
fof(a1,axiom,! [A,B] : (! [X] : (in(X,A) <=> in(X,B)) => A = B)).
fof(a2,axiom,! [A,B,X] : (in(X,cup(A,B)) <=> (in(X,A) | in(X,B)))).
fof(a3,axiom,! [A,B,X] : (in(X,cap(A,B)) <=> (in(X,A) & in(X,B)))).
fof(a4,axiom,! [A,B,X] : (in(X,minus(A,B)) <=> (in(X,A) & ~ in(X,B)))).
fof(a5,axiom,! [A,B] : sym(A,B) = cup(minus(A,B),minus(B,A))).
fof(goal,conjecture,! [A,B,C] : sym(sym(A,B),C) = sym(A,sym(B,C))).
