"""gmsh's .msh files."""
