"""gmsh's element types, after "Node ordering" and "MSH file format" in its reference manual."""

from functools import cache

from meshes.importing import shapes
from meshes.importing.shapes import Corners, Shape, parts
from rubberlife_base.errors import InputError

# By shape: the nodes an element of each type number, and what the nodes after the corners are the middles of.
_TYPES = {
    shapes.POINT: ({15: 1}, ""),
    shapes.LINE: ({1: 2, 8: 3, 26: 4, 27: 5, 28: 6}, "01"),
    shapes.TRIANGLE: ({2: 3, 9: 6, 20: 9, 21: 10, 22: 12, 23: 15, 24: 15, 25: 21}, "01 12 20"),
    shapes.QUADRILATERAL: ({3: 4, 16: 8, 10: 9, 36: 16, 37: 25, 38: 36, 39: 12}, "01 12 23 30 0123"),
    shapes.TETRAHEDRON: ({4: 4, 11: 10, 29: 20, 30: 35, 31: 56}, "01 12 02 03 23 13"),
    shapes.WEDGE: ({6: 6, 18: 15, 13: 18, 90: 40, 91: 75}, "01 02 03 12 14 25 34 35 45 0134 0235 1245"),
    shapes.HEXAHEDRON: (
        {5: 8, 17: 20, 12: 27, 92: 64, 93: 125},
        "01 03 04 12 15 23 26 37 45 47 56 67 0123 0145 0347 1256 2367 4567 01234567",
    ),
    shapes.PYRAMID: ({7: 5, 19: 13, 14: 14}, "01 03 04 12 14 23 24 34 0123"),
}


@cache
def element_type(number: int) -> tuple[Shape, int, tuple[Corners, ...]]:
    """The shape, its count of nodes and the parts that have midside nodes; none for an order above the second."""
    for shape, (counts, order) in _TYPES.items():
        if number in counts:
            middles, extra = parts(order), counts[number] - shape.corners
            return shape, counts[number], middles[:extra] if extra <= len(middles) else ()
    raise InputError(f"it has elements of gmsh type {number}; mesh it with linear or quadratic elements")
