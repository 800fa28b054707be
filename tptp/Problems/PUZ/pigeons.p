% Problem : Three pigeons do not fit into two holes.
% Status  : Unsatisfiable
cnf(two_holes,axiom,(hole(P) = left | hole(P) = right)).
cnf(alone,axiom,(hole(P) != hole(Q) | P = Q)).
cnf(first_second,axiom,first != second).
cnf(first_third,axiom,first != third).
cnf(second_third,axiom,second != third).
