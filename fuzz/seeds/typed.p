tff(list,type-datatype,list: $tType > $tType).
tff(nil,type-datatype_constructor,nil: !> [A: $tType] : list(A)).
tff(cons,type-datatype_constructor,cons: !> [A: $tType] : ((A * list(A)) > list(A))).
tff(stream,type-codatatype,stream: $tType).
tff(next,type-codatatype_constructor,next: ($o * stream) > stream).
tff(size,type,size: !> [A: $tType] : (list(A) > $int)).
tff(pair,type,pair: [$rat,$o]).
tff(size,axiom,! [A: $tType,X: A,L: list(A)] : size(A,cons(A,X,L)) = $sum(size(A,L),1)).
tff(round,axiom,! [X: $real] : ($is_rat(X) | $less($to_rat($round(X)),$quotient(1,3)))).
tff(sequent,axiom,[p,q] --> [pair = [1/2,p & q]]).
tff(goal,conjecture,! [B: $tType] : $let([r: $rat,b: $o,f: $int > $int],
    [[r,b] := $ite(p,pair,[2/1,$true]),f(N) := $remainder_t(N,size(B,nil(B)))],
    b => $greatereq(f(f($to_int(r))),-1))).
