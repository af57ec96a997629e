"""gmsh's element types."""

from meshes.importing.shapes import (
    HEXAHEDRON,
    LINE,
    POINT,
    PYRAMID,
    QUADRILATERAL,
    TETRAHEDRON,
    TRIANGLE,
    WEDGE,
    Corners,
    Shape,
    parts,
)
from rubberlife_base.errors import InputError

# What each shape's nodes after its corners are the middles of, as far as a type has them.
_MIDDLES = {
    LINE: parts("01"),
    TRIANGLE: parts("01 12 20"),
    QUADRILATERAL: parts("01 12 23 30 0123"),
    TETRAHEDRON: parts("01 12 02 03 23 13"),
    WEDGE: parts("01 02 03 12 14 25 34 35 45 0134 0235 1245"),
    HEXAHEDRON: parts("01 03 04 12 15 23 26 37 45 47 56 67 0123 0145 0347 1256 2367 4567 01234567"),
    PYRAMID: parts("01 03 04 12 14 23 24 34 0123"),
}
# Nodes an element, by shape and type number.
_UP_TO_QUADRATIC = {
    POINT: {15: 1},
    LINE: {1: 2, 8: 3},
    TRIANGLE: {2: 3, 9: 6},
    QUADRILATERAL: {3: 4, 16: 8, 10: 9},
    TETRAHEDRON: {4: 4, 11: 10},
    WEDGE: {6: 6, 18: 15, 13: 18},
    HEXAHEDRON: {5: 8, 17: 20, 12: 27},
    PYRAMID: {7: 5, 19: 13, 14: 14},
}
_HIGHER = {
    LINE: {26: 4, 27: 5, 28: 6},
    TRIANGLE: {20: 9, 21: 10, 22: 12, 23: 15, 24: 15, 25: 21},
    QUADRILATERAL: {36: 16, 37: 25, 38: 36, 39: 12},
    TETRAHEDRON: {29: 20, 30: 35, 31: 56},
    WEDGE: {90: 40, 91: 75},
    HEXAHEDRON: {92: 64, 93: 125},
}


def element_type(number: int) -> tuple[Shape, int, tuple[Corners, ...]]:
    """The shape, its count of nodes and the parts that have middle nodes."""
    for shape, counts in _UP_TO_QUADRATIC.items():
        if number in counts:
            return shape, counts[number], _MIDDLES.get(shape, ())[: counts[number] - shape.corners]
    for shape, counts in _HIGHER.items():
        if number in counts:
            return shape, counts[number], ()
    raise InputError(f"it has elements of gmsh type {number}; mesh it with linear or quadratic elements")
