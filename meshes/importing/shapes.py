"""The shapes of cells, each with the rule that cuts it at its midpoints into quadrilaterals or hexahedra."""

from dataclasses import dataclass
from functools import cached_property

Corners = tuple[int, ...]


def parts(text: str) -> tuple[Corners, ...]:
    """Edges, faces or cells, written as the digits of their corners: "01 12" is ((0, 1), (1, 2))."""
    return tuple(tuple(map(int, word)) for word in text.split())


@dataclass(frozen=True)
class Shape:
    """Corners are numbered as in gmsh and Abaqus, and `faces` run so that their normals point outward.

    `mirror` is the order of corners that turns a cell inside out. `corner_frames` serve simplices and wedges: each
    corner, then its neighbours in right-handed order.
    """

    name: str
    dimension: int
    mirror: Corners
    edges: tuple[Corners, ...] = ()
    faces: tuple[Corners, ...] = ()
    corner_frames: tuple[Corners, ...] = ()

    @property
    def corners(self) -> int:
        return len(self.mirror)

    @property
    def sides(self) -> tuple[Corners, ...]:
        return self.faces if self.dimension == 3 else self.edges

    @cached_property
    def parts(self) -> tuple[Corners, ...]:
        """Corners, edges, faces and the whole: subdivision has a node in the middle of each."""
        whole = (tuple(range(self.corners)),) if self.dimension else ()
        return (*((corner,) for corner in range(self.corners)), *self.edges, *self.faces, *whole)

    def part(self, *corners: int) -> int:
        """The place in `parts` of the smallest one that has these corners."""
        return next(place for place, part in enumerate(self.parts) if set(corners) <= set(part))

    @cached_property
    def children(self) -> list[list[int]]:
        """The nodes of the child at each corner, as places in `parts`. A box's children keep its axes."""
        if not self.corner_frames:
            return [[self.part(corner, other) for other in range(self.corners)] for corner in range(self.corners)]
        box = parts("0 01 012 02 03 013 0123 023")[: 2**self.dimension]
        return [[self.part(*(frame[leg] for leg in legs)) for legs in box] for frame in self.corner_frames]


POINT = Shape("point", 0, (0,))
LINE = Shape("line", 1, (1, 0))
TRIANGLE = Shape("triangle", 2, (0, 2, 1), parts("01 12 20"), corner_frames=parts("012 120 201"))
QUADRILATERAL = Shape("quadrilateral", 2, (0, 3, 2, 1), parts("01 12 23 30"))
TETRAHEDRON = Shape(
    "tetrahedron", 3, (0, 2, 1, 3), parts("01 12 20 03 13 23"), parts("021 013 123 203"), parts("0123 1203 2013 3021")
)
WEDGE = Shape(
    "wedge",
    3,
    (0, 2, 1, 3, 5, 4),
    parts("01 12 20 34 45 53 03 14 25"),
    parts("021 345 0143 1254 2035"),
    parts("0123 1204 2015 3540 4351 5432"),
)
HEXAHEDRON = Shape(
    "hexahedron",
    3,
    (0, 3, 2, 1, 4, 7, 6, 5),
    parts("01 12 23 30 45 56 67 74 04 15 26 37"),
    parts("0321 4567 0154 1265 2376 3047"),
)
# Read and counted, but never cut: the child at its apex would have eight faces.
PYRAMID = Shape("pyramid", 3, (0, 3, 2, 1, 4), parts("01 12 23 30 04 14 24 34"), parts("0321 014 124 234 304"))
