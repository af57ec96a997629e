"""A result as flat polygons in a plane: its section, or a cut through its solid mesh."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from rubberlife.results.record import Record, meshed
from rubberlife.solving.solution import Solution
from rubberlife_base.arrays import Floats, Indices

_EDGES = np.array([[0, 1], [1, 2], [2, 3], [3, 0], [4, 5], [5, 6], [6, 7], [7, 4], [0, 4], [1, 5], [2, 6], [3, 7]])
_AXES = np.eye(3)
_NAMES = "xyz"


@dataclass(frozen=True, eq=False)
class Plane:
    """Through `origin`, from which `right` and `up` measure. `labels` name those two, without their unit."""

    origin: Floats
    right: Floats
    up: Floats
    labels: tuple[str, str]
    name: str = "the section"

    @property
    def facing(self) -> Floats:
        """Toward the reader."""
        return np.cross(self.right, self.up)

    def flat(self, positions: Floats) -> Floats:
        return (positions - self.origin) @ np.column_stack([self.right, self.up])

    def height(self, positions: Floats) -> Floats:
        return (positions - self.origin) @ self.facing


@dataclass(frozen=True, eq=False)
class Cut:
    plane: Plane
    points: Floats  # (point, 2), undeformed.
    polygons: Indices  # One with fewer corners than the rest repeats its last.
    cells: Indices  # The mesh's cell of each polygon.
    regions: Indices
    weights: sparse.csr_array  # From the points of the result's fields to these.

    def moved(self, displacement: Floats) -> Floats:
        """The points under a displacement of the fields' points; what leaves the plane is projected back."""
        return self.points + self.plane.flat(self.plane.origin + self.weights @ displacement)

    def upside_down(self) -> "Cut":
        return replace(self, plane=replace(self.plane, up=-self.plane.up), points=self.points * [1, -1])

    def borders(self, by_region: bool = True) -> Indices:
        """The sides that belong to one polygon only, within a region or within a compound."""
        sides = np.sort(np.stack([self.polygons, np.roll(self.polygons, -1, axis=1)], axis=2).reshape(-1, 2))
        owners = self.regions.repeat(self.polygons.shape[1]) * by_region
        keys, uses = np.unique(np.column_stack([sides, owners]), axis=0, return_counts=True)
        return keys[(uses == 1) & (keys[:, 0] != keys[:, 1]), :2]


def cut_of(result: Record, spot: int = 0) -> Cut:
    """A solid mesh is cut through this hot spot, or through its middle if it has none."""
    solution, fields = meshed(result)
    spots = result.summary["hot_spots"]
    plane = _plane_of(solution, spots[spot]["position_mm"] if spots else None)
    positions = solution.mesh.positions[fields.nodes]
    cells: Indices
    if solution.mesh.dimension == 2:
        polygons, cells = fields.cells, np.arange(len(fields.cells))
        weights = sparse.eye_array(len(positions), format="csr")
    else:
        polygons, cells, weights = _sliced(positions, fields.cells, plane)
    return Cut(plane, plane.flat(weights @ positions), polygons, cells, fields.regions[cells], weights)


def _sliced(positions: Floats, hexahedra: Indices, plane: Plane) -> tuple[Indices, Indices, sparse.csr_array]:
    heights = plane.height(positions) - _nudge(plane, positions)
    above = heights > 0
    cells = np.flatnonzero(above[hexahedra].any(axis=1) & ~above[hexahedra].all(axis=1))
    edges = np.sort(hexahedra[cells][:, _EDGES], axis=2)
    crossed = above[edges[..., 0]] != above[edges[..., 1]]
    ends, numbers = np.unique(edges[crossed], axis=0, return_inverse=True)
    share = heights[ends[:, 0]] / (heights[ends[:, 0]] - heights[ends[:, 1]])
    entries = np.column_stack([1 - share, share]).ravel(), (np.arange(len(ends)).repeat(2), ends.ravel())
    weights = sparse.csr_array(entries, shape=(len(ends), len(positions)))
    corners = np.zeros(crossed.shape, dtype=int)
    corners[crossed] = numbers.ravel()
    flat, counts = plane.flat(weights @ positions)[corners], crossed.sum(axis=1, keepdims=True)
    away = flat - (flat * crossed[..., None]).sum(axis=1, keepdims=True) / counts[..., None]
    order = np.argsort(np.where(crossed, np.arctan2(away[..., 1], away[..., 0]), np.inf), axis=1)
    order = np.take_along_axis(order, np.minimum(np.arange(counts.max()), counts - 1), axis=1)
    return np.take_along_axis(corners, order, axis=1), cells, weights


def inner_lines(solution: Solution) -> dict[str, Indices]:
    """The named lines inside a section, which is where cord layers lie."""
    mesh = solution.mesh
    named = mesh.boundaries if mesh.dimension == 2 else {}
    return {name: facets for name, facets in named.items() if len(facets) and not len(mesh.on_skin(name))}


def _plane_of(solution: Solution, through: list[float] | None) -> Plane:
    """A section's own plane. A solid is cut `through` a point, along any axis it has."""
    if solution.mesh.dimension == 2:
        (across, right), (upward, up) = solution.section_axes.items()
        return Plane(np.zeros(3), _AXES[right], _AXES[up], (across, upward))
    points = solution.mesh.points
    whole = np.vstack([points, points * [1, 1, -1]]) if solution.copies == 2 else points
    middle = (whole.min(axis=0) + whole.max(axis=0)) / 2
    spot = middle if through is None else np.asarray(through, dtype=float)
    for axis in (1, 2, 0):
        across = np.delete(whole - middle, axis, axis=1)
        if np.abs(across).max(axis=0).min() > 0.95 * np.linalg.norm(across, axis=1).max():
            return _along_axis(axis, middle, spot, solution.mesh.size)
    return max((_square_to(normal, spot) for normal in (2, 0, 1)), key=lambda plane: _shows(solution, plane))


def _along_axis(axis: int, middle: Floats, spot: Floats, size: float) -> Plane:
    first, second = (other for other in range(3) if other != axis)
    away = spot - middle
    if abs(away[second]) < 1e-6 * size:
        return _square_to(second, spot, axis)
    if abs(away[first]) < 1e-6 * size:
        return _square_to(first, spot, axis)
    angle = np.arctan2(away[second], away[first])
    right = np.cos(angle) * _AXES[first] + np.sin(angle) * _AXES[second]
    name = f"the cut along the axis, {np.degrees(angle):.0f}° from {_NAMES[first]} toward {_NAMES[second]}"
    return Plane(middle * (1 - _AXES[axis]), right, _AXES[axis], ("from the axis", _NAMES[axis]), name)


def _square_to(normal: int, spot: Floats, up: int | None = None) -> Plane:
    up = (2 if normal == 1 else 1) if up is None else up
    right = 3 - normal - up
    name = f"the cut {_NAMES[normal]} = {round(spot[normal], 1) + 0.0:g} mm"
    return Plane(spot * _AXES[normal], _AXES[right], _AXES[up], (_NAMES[right], _NAMES[up]), name)


def _shows(solution: Solution, plane: Plane) -> tuple[int, int]:
    """How many regions the plane meets, and how many cells deep the mesh is in it."""
    mesh = solution.mesh
    heights = plane.height(mesh.points)[mesh.cells] - _nudge(plane, mesh.points)
    met = (heights.min(axis=1) < 0) & (heights.max(axis=1) >= 0)
    return sum(bool(met[cells].any()) for cells in mesh.regions.values()), int(met.sum())


def _nudge(plane: Plane, points: Floats) -> float:
    """A hair's breadth into the part: a plane through a node often runs along faces, where it would cut nothing."""
    heights = plane.height(points)
    return 1e-6 * float(np.ptp(heights)) * (1 if heights.max() >= -heights.min() else -1)
