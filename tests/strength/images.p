% An injective function's images keep differences, and its preimages undo them.
% Status: Theorem
fof(a1,axiom,! [A,B] : (! [X] : (in(X,A) <=> in(X,B)) => A = B)).
fof(a2,axiom,! [A,B,X] : (in(X,cup(A,B)) <=> (in(X,A) | in(X,B)))).
fof(a3,axiom,! [A,B,X] : (in(X,cap(A,B)) <=> (in(X,A) & in(X,B)))).
fof(a4,axiom,! [A,B,X] : (in(X,minus(A,B)) <=> (in(X,A) & ~ in(X,B)))).
fof(a5,axiom,! [A,Y] : (in(Y,image(A)) <=> ? [X] : (in(X,A) & f(X) = Y))).
fof(a6,axiom,! [A,X] : (in(X,preimage(A)) <=> in(f(X),A))).
fof(a7,axiom,! [X,Y] : (f(X) = f(Y) => X = Y)).
fof(goal,conjecture,! [A,B,C] : preimage(minus(image(cup(A,B)),cap(image(B),image(C)))) = cup(minus(A,B),minus(B,C))).
