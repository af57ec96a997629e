"""What holds a part: its road, and metal where it is bonded. The model has these as conditions, not as cells."""

from dataclasses import dataclass

import numpy as np

from fem.shapes import Kinematics
from meshes.mesh import area_vectors
from rubberlife.results.grids import layout_of
from rubberlife.results.record import Record, meshed
from rubberlife.solving.solution import Solution
from rubberlife.solving.tire_solution import TireSolution
from rubberlife_base.arrays import Floats, Indices, Mask

_FLAT_RADIUS = 1e5  # mm
_THICKNESS, _OVERHANG = 0.02, 0.1  # Of the mesh's size.

Layers = list[tuple[Floats, Indices]]  # Points and cells.


@dataclass(frozen=True, eq=False)
class Road:
    """`axes` has rows that point forward, across and up; `top` is the road's highest line, under the axle."""

    top: Floats
    axes: Floats
    drum_radius: float | None

    @property
    def camber(self) -> float:
        return float(np.degrees(np.arcsin(self.axes[2, 1])))

    def slab(self, length: float, width: float, depth: float) -> tuple[Floats, Indices]:
        """Hexahedra under the tire."""
        along, drop = np.linspace(-length / 2, length / 2, 41), np.zeros(41)
        if radius := self.drum_radius:
            along, drop = radius * np.sin(along / radius), radius * (1 - np.cos(along / radius))
        ring = np.array([(-width / 2, -depth), (width / 2, -depth), (width / 2, 0), (-width / 2, 0)])
        local = np.array([(x, y, z - fall) for x, fall in zip(along, drop, strict=True) for y, z in ring])
        return self.top + local @ self.axes, 4 * np.arange(40)[:, None] + np.arange(8)


def road_of(result: Record) -> Road:
    """From the points that touch it, which lie on z = height + slope y - x^2 / (2 radius)."""
    (solution, fields), layout = meshed(result), layout_of(result)
    x, y, z = layout.loaded[solution.contact_pressure[layout.point_frames, fields.nodes[layout.points]] > 0].T
    terms = np.column_stack([np.ones_like(x), y - y.mean(), x**2])
    height, slope, bend = np.linalg.lstsq(terms, z, rcond=1e-9)[0]
    cos, sin = np.array([1.0, slope]) / np.hypot(1.0, slope)
    radius = -0.5 / (bend * cos) if bend < -0.5 / _FLAT_RADIUS else None
    middle = layout.rest[:, 1].min() + np.ptp(layout.rest[:, 1]) / 2
    top = np.array([0.0, middle, height + slope * (middle - y.mean())])
    return Road(top, np.array([[1, 0, 0], [0, cos, sin], [0, -sin, cos]]), radius)


def plates(result: Record, frame: int | None) -> Layers:
    """A layer of cells behind each bonded face of rubber, at a frame or unloaded, in the solved mesh's coordinates."""
    solution, fields = meshed(result)
    return _backing(solution, frame, fields.tiring_cells, _THICKNESS)


def rim(solution: TireSolution, frame: int | None) -> Layers:
    return _backing(solution, frame, np.ones(len(solution.mesh.cells), dtype=bool), _THICKNESS / 2)


def _backing(solution: Solution, frame: int | None, rubber: Mask, thickness: float) -> Layers:
    mesh, found = solution.mesh, []
    positions = mesh.positions if frame is None else mesh.positions + solution.displacement[frame]
    if solution.is_round:
        positions = positions * [1, 1, 0]
    for name in solution.bonded:
        rows = mesh.on_skin(name)
        facets = mesh.skin[rows[rubber[mesh.skin_owners[rows]]]]
        if not len(facets):
            continue
        nodes, local = np.unique(facets, return_inverse=True)
        local, points, normals = local.reshape(facets.shape), positions[nodes], np.zeros((len(nodes), 3))
        np.add.at(normals, local, area_vectors(positions, facets)[:, None])
        normals /= np.linalg.norm(normals, axis=1, keepdims=True) + 1e-300
        if np.ptp(normals, axis=0).max() < 1e-3 and _bulges_onto(solution, name):
            points = _widened(points, solution.copies == 2, solution.model_kinematics, _OVERHANG * mesh.size)
        behind = len(nodes) + (local if mesh.dimension == 3 else local[:, ::-1])
        found.append((np.vstack([points, points + thickness * mesh.size * normals]), np.hstack([local, behind])))
    return found


def _bulges_onto(solution: Solution, name: str) -> bool:
    """Whether rubber touches something in the plane of a flat bonded face, which must then overhang."""
    mesh, frame = solution.mesh, int(solution.contact_pressure.max(axis=1).argmax())
    positions, facets = mesh.positions + solution.displacement[frame], mesh.skin[mesh.on_skin(name)]
    normal = area_vectors(positions, facets).sum(axis=0)
    heights = (positions[solution.contact_pressure[frame] > 0] - positions[facets[0, 0]]) @ normal
    return bool((np.abs(heights) < 1e-4 * mesh.size * np.linalg.norm(normal)).any())


def _widened(points: Floats, half: bool, kinematics: Kinematics, overhang: float) -> Floats:
    middle = (points.min(axis=0) + points.max(axis=0)) / 2 * [kinematics is not Kinematics.AXISYMMETRIC, 1, not half]
    away = points - middle
    reach = np.linalg.norm(away, axis=1, keepdims=True)
    return points + away / (reach + 1e-300) * overhang * (reach - reach.min()) / (np.ptp(reach) + 1e-300)
