% Problem : Socrates is mortal.
% Status  : Theorem
fof(men_are_mortal,axiom,! [X] : (man(X) => mortal(X))).
fof(socrates_is_a_man,axiom,man(socrates)).
fof(hemlock_is_a_plant,axiom,plant(hemlock)).
fof(goal,conjecture,mortal(socrates)).
