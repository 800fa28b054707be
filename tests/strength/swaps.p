% 3 swaps in an array are undone by the same swaps in reverse.
% Status: Theorem
cnf(a1,axiom,get(put(A,I,V),I) = V).
cnf(a2,axiom,I = J | get(put(A,I,V),J) = get(A,J)).
cnf(a3,axiom,swap(A,I,J) = put(put(A,I,get(A,J)),J,get(A,I))).
fof(goal,conjecture,get(swap(swap(swap(swap(swap(swap(a,i0,j0),i1,j1),i2,j2),i2,j2),i1,j1),i0,j0),k) = get(a,k)).
