% The edges between 8 points have two colours with no red triangle and no blue tetrahedron.
% Status: Satisfiable
fof(a1,axiom,$distinct(v0,v1,v2,v3,v4,v5,v6,v7)).
fof(a2,axiom,! [X,Y] : (red(X,Y) => red(Y,X))).
fof(a3,axiom,! [X,Y,Z] : ~ (red(X,Y) & red(Y,Z) & red(X,Z))).
fof(a4,axiom,! [X,Y,Z,U] : (X = Y | red(X,Y) | X = Z | red(X,Z) | X = U | red(X,U) | Y = Z | red(Y,Z) | Y = U | red(Y,U) | Z = U | red(Z,U))).
