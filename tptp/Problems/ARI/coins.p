% Status : Theorem
% Coins of 3 and 5 cannot make 7.
tff(threes_type,type,threes: $int).
tff(fives_type,type,fives: $int).
tff(counts,axiom,($greatereq(threes,0) & $greatereq(fives,0))).
tff(no_seven,conjecture,$sum($product(3,threes),$product(5,fives)) != 7).
