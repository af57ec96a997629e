"""Abaqus's element names. Letters after the count of nodes (H, R, I, M, T) say nothing about the shape."""

import re

from meshes.importing import shapes
from meshes.importing.mixed import Block
from meshes.importing.shapes import Shape
from rubberlife_base.arrays import Indices

_SOLIDS = {
    **dict.fromkeys((4, 10), shapes.TETRAHEDRON),
    **dict.fromkeys((5, 13), shapes.PYRAMID),
    **dict.fromkeys((6, 15), shapes.WEDGE),
    **dict.fromkeys((8, 20), shapes.HEXAHEDRON),
}
_FACES = {**dict.fromkeys((3, 6), shapes.TRIANGLE), **dict.fromkeys((4, 8, 9), shapes.QUADRILATERAL)}
_LINES = dict.fromkeys((2, 3), shapes.LINE)
# The pattern of a family, its shapes by count of nodes, and what to add to the number in the name for that count.
_FAMILIES = (
    (r"[DA]?C3D(\d+)", _SOLIDS, 0),
    (r"(?:CPS|CPEG?|CG?AX|DC2D|DCAX|S|STRI|M3D|SFM3D|R3D)(\d)", _FACES, 0),
    (r"(?:T[23]D|R2D|RAX|RB[23]D)(\d)", _LINES, 0),
    (r"(?:B[23]|SAX|MG?AX|SFMG?AX)(\d)", _LINES, 1),
)
WITHOUT_VOLUME = re.compile(r"MASS|ROTARYI|SPRING|DASHPOT|CONN|DCOUP|HEATCAP|GAP")


def element_shape(name: str) -> tuple[Shape, int] | None:
    """The shape and its count of nodes, or None for an element that is not known."""
    for pattern, known, more in _FAMILIES:
        if (match := re.match(pattern, name)) and (count := int(match[1]) + more) in known:
            return known[count], count
    return None


def element_block(shape: Shape, nodes: Indices) -> Block:
    if shape == shapes.LINE and nodes.shape[1] == 3:
        nodes = nodes[:, [0, 2, 1]]  # Abaqus lists a line's middle node between its ends.
    return Block(shape, nodes, shape.parts[shape.corners : nodes.shape[1]])
