"""STEP and IGES files, and drawings made in code, meshed with gmsh."""
