% Problem : Who is a grandparent of Cleo?
% Status  : Theorem
fof(grandparents,axiom,! [X,Y,Z] : ((parent(X,Y) & parent(Y,Z)) => grandparent(X,Z))).
fof(ada_ben,axiom,parent(ada,ben)).
fof(ben_cleo,axiom,parent(ben,cleo)).
fof(who,question,? [X] : grandparent(X,cleo)).
