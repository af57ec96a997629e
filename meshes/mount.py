"""The section of a cylindrical mount bonded between two plates."""

import math

import numpy as np

from meshes.mesh import Mesh
from meshes.mirror import mirrored
from meshes.mount_format_1 import upper_half_of_format_1
from rubberlife_base.arrays import Floats, Indices

_GROWTH = 1.3
_GROWTH_BEYOND_THE_FAN = 1.5
_RAYS_AN_EIGHTH = 4
_FAN_SHARE = 0.25  # Of the radius or of half the height, whichever is less.
_WIDEST, _TALLEST = 1 / 6, 1 / 8  # Of the radius.
_NARROWEST = 0.5  # Of the diameter. A narrower waist gets no finer cells.


def mount_section(
    diameter: float, height: float, waist_diameter: float, edge_cell: float, refine: float, format_1: bool = False
) -> Mesh:
    """Region `rubber`; boundaries `bottom` (y = 0), `top` and `side`. The side is a parabola through the waist.

    Cells fan out from each bonded edge, starting at `edge_cell`. Under compression the rubber's right angle there
    opens to a straight one: a fan shares that out, where a single corner cell would turn inside out.
    """
    # Stress gathers at a waist as its area shrinks, and the cells there shrink likewise.
    finer = float(np.clip(waist_diameter / diameter, _NARROWEST, 1.0)) ** 2
    half = diameter / 2, height / 2, edge_cell, refine
    whole = mirrored(upper_half_of_format_1(*half) if format_1 else _upper_half(*half, finer))
    radius, y = whole.points.T
    narrowing = 1 + (waist_diameter / diameter - 1) * (1 - (2 * y / height) ** 2)
    plates = whole.boundaries["plate"]
    above = y[plates[:, 0]] > 0
    boundaries = {"bottom": plates[~above], "top": plates[above], "side": whole.boundaries["side"]}
    return Mesh(np.column_stack([radius * narrowing, y + height / 2]), whole.cells, whole.regions, boundaries)


def _upper_half(radius: float, top: float, edge_cell: float, refine: float, finer: float) -> Mesh:
    """A grid, with a fan in place of the square at its edge. The fan's rays run on as thin layers along the faces."""
    fan, rays = _FAN_SHARE * min(radius, top) * finer, _refined(_RAYS_AN_EIGHTH, refine)

    def grid_lines(length: float, largest: float) -> Floats:
        beyond = _graded(length - fan, fan / _RAYS_AN_EIGHTH, _GROWTH_BEYOND_THE_FAN, largest * radius, refine)
        return np.concatenate([np.linspace(0, fan, rays + 1)[:-1], fan + beyond])

    from_edge = np.stack(
        np.meshgrid(grid_lines(radius, _WIDEST), grid_lines(top, _TALLEST * finer), indexing="ij"), axis=2
    )
    grid = np.arange(from_edge.size // 2).reshape(from_edge.shape[:2])
    points = from_edge.reshape(-1, 2)
    outline = np.concatenate([grid[rays, :rays], grid[rays::-1, rays]])
    scales = _graded(fan, edge_cell, _GROWTH, np.inf, refine)[1:-1] / fan
    inner = len(points) + np.arange(len(scales) * len(outline)).reshape(-1, len(outline))
    rings = np.vstack([np.full(len(outline), grid[0, 0]), inner, outline])
    points = np.vstack([points, *(scale * points[outline] for scale in scales)])

    cells = np.vstack([_quadrilaterals(block) for block in (rings, grid[rays:], grid[: rays + 1, rays:])])
    faces = {"plate": [*rings[:-1, 0], *grid[rays:, 0]], "side": [*rings[:-1, -1], *grid[0, rays:]]}
    used = np.unique(cells)
    return Mesh(
        [radius, top] - points[used],
        np.searchsorted(used, cells),
        {"rubber": np.arange(len(cells))},
        {name: np.searchsorted(used, np.column_stack([nodes[:-1], nodes[1:]])) for name, nodes in faces.items()},
    )


def _graded(length: float, first: float, growth: float, largest: float, refine: float) -> Floats:
    """Nodes from 0 to `length`. Cells start at `first` at most, and grow by `growth` each, up to `largest`."""
    rate = math.log(growth)
    at_start = first * rate / (growth - 1)
    growing = np.clip((largest - at_start) / rate, 0, length)
    growing_cells = math.log1p(rate * growing / at_start) / rate
    cells = growing_cells + (length - growing) / largest
    counts = np.linspace(0, cells, _refined(math.ceil(cells), refine) + 1)
    nodes = at_start / rate * np.expm1(rate * np.minimum(counts, growing_cells))
    nodes += np.maximum(counts - growing_cells, 0) * min(largest, length)
    return np.append(nodes[:-1], length)


def _refined(cells: int, refine: float) -> int:
    return max(1, math.ceil(cells * refine - 1e-9))


def _quadrilaterals(nodes: Indices) -> Indices:
    return np.stack([nodes[:-1, :-1], nodes[1:, :-1], nodes[1:, 1:], nodes[:-1, 1:]], axis=2).reshape(-1, 4)
