// A cell with its nucleus. cell.msh comes from: gmsh -2 cell.geo
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 1.5, 1};
Disk(2) = {0.4, 0, 0, 0.45};
BooleanDifference(3) = { Surface{1}; Delete; }{ Surface{2}; };
Physical Surface("cytosol") = {3};
Physical Surface("nucleus") = {2};
Physical Curve("membrane") = CombinedBoundary{ Surface{2, 3}; };
Mesh.MeshSizeMax = 0.2;
