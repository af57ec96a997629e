"""The plane in which a part is shown."""

from dataclasses import dataclass

import numpy as np

from rubberlife.solving.solution import Solution
from rubberlife_base.arrays import Floats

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


def plane_of(solution: Solution, through: list[float] | None) -> Plane:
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
    heights = plane.height(mesh.points)[mesh.cells] - nudge(plane, mesh.points)
    met = (heights.min(axis=1) < 0) & (heights.max(axis=1) >= 0)
    return sum(bool(met[cells].any()) for cells in mesh.regions.values()), int(met.sum())


def nudge(plane: Plane, points: Floats) -> float:
    """A hair's breadth into the part: a plane through a node often runs along faces, where it would cut nothing."""
    heights = plane.height(points)
    return 1e-6 * float(np.ptp(heights)) * (1 if heights.max() >= -heights.min() else -1)
