% Status : CounterSatisfiable
% Every door has a key, but no one key need open them all.
tff(door_type,type,door: $tType).
tff(key_type,type,key: $tType).
tff(opens_type,type,opens: (key * door) > $o).
tff(each_door,axiom,! [D: door] : ? [K: key] : opens(K,D)).
tff(master_key,conjecture,? [K: key] : ! [D: door] : opens(K,D)).
