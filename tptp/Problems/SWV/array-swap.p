% Problem : Swapping two cells of an array leaves the others alone.
% Status  : Theorem
tff(array,type,array: $tType).
tff(index,type,index: $tType).
tff(value,type,value: $tType).
tff(read,type,read: (array * index) > value).
tff(write,type,write: (array * index * value) > array).
tff(same_cell,axiom,! [A: array,I: index,V: value] : (read(write(A,I,V),I) = V)).
tff(other_cell,axiom,
    ! [A: array,I: index,J: index,V: value] : ((I != J) => (read(write(A,I,V),J) = read(A,J)))).
tff(goal,conjecture,
    ! [A: array,I: index,J: index,K: index] :
      ( ((K != I) & (K != J))
     => (read(write(write(A,I,read(A,J)),J,read(A,I)),K) = read(A,K)) )).
