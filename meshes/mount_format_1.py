"""The mount's mesh in format 1. Wear that was stored on it is carried on there, so it must not change."""

import math

import numpy as np

from meshes.blocks import BlockGrid, Division
from meshes.mesh import Mesh
from rubberlife_base.arrays import Floats, Indices

_GROWTH = 1.25
_RAYS_AN_EIGHTH = 4


def upper_half_of_format_1(radius: float, top: float, edge_cell: float, refine: float) -> Mesh:
    """The fan fills about a square at the edge; a plain block fills what is left toward the axis or the mid-plane."""
    edge = np.array([radius, top])
    square = min(radius, top)
    fan = np.where(edge > 1.3 * square, square, edge)
    rest = edge - fan

    def corner_line(size: Floats) -> Floats:
        return edge - size * np.array([[1, 0], [1, 1], [0, 1]])

    sizes = [1e-4 * edge_cell * np.ones(2), fan]
    across = [Division.graded(square, edge_cell, _GROWTH)]
    regions = {(0, 0): "rubber", (1, 0): "rubber"}
    rungs = {"plate": [(0, 0)], "side": [(2, 0)]}
    if rest.any():
        span = int(rest.argmax())
        sizes.append(edge)
        across.append(Division(min(math.ceil(rest.max() / square * _RAYS_AN_EIGHTH), 40)))
        regions[span, 1] = "rubber"
        rungs["side" if span else "plate"].append((2 * span, 1))
    lines = np.array([corner_line(size) for size in sizes])
    along = [Division(_RAYS_AN_EIGHTH)] * 2
    half = BlockGrid([lines[:, :2], lines[:, 1:]], along, across, regions, {"tip": [(0, 0), (1, 0)]}, rungs).mesh(
        refine
    )
    tip = half.nodes("tip")
    points, welded = half.points.copy(), np.arange(len(half.points))
    points[tip], welded[tip] = edge, tip[0]
    kept, welded = np.unique(welded, return_inverse=True)
    boundaries: dict[str, Indices] = {name: welded[half.boundaries[name]] for name in rungs}
    return Mesh(points[kept], welded[half.cells[:, ::-1]], half.regions, boundaries)
