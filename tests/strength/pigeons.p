% No injection takes 7 elements to 6.
% Status: Unsatisfiable
fof(a1,axiom,$distinct(p0,p1,p2,p3,p4,p5,p6)).
fof(a2,axiom,! [X] : (pigeon(X) => (hole(X) = h0 | hole(X) = h1 | hole(X) = h2 | hole(X) = h3 | hole(X) = h4 | hole(X) = h5))).
fof(a3,axiom,pigeon(p0) & pigeon(p1) & pigeon(p2) & pigeon(p3) & pigeon(p4) & pigeon(p5) & pigeon(p6)).
fof(a4,axiom,! [X,Y] : (hole(X) = hole(Y) => X = Y)).
