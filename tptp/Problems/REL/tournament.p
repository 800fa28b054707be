% Problem : Three players can each beat one of the others.
% Status  : Satisfiable
cnf(asymmetric,axiom,(~ beats(X,Y) | ~ beats(Y,X))).
cnf(each_wins,axiom,(beats(X,rock) | beats(X,paper) | beats(X,scissors))).
