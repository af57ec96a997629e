"""The loaded part, cut open among its surroundings, as plain arrays for the renderer."""

from dataclasses import dataclass, replace
from functools import singledispatch
from itertools import cycle
from typing import NamedTuple

import numpy as np

from damage.criteria.amplitude import von_mises
from fem.shapes import Kinematics, cell_volumes
from meshes.mesh import Mesh
from meshes.revolve import frames, revolve
from rubberlife.pictures.cut import Plane, cut_of, inner_lines
from rubberlife.pictures.palette import LINES, METAL, STRAIN, region_colours, value_range
from rubberlife.pictures.surroundings import Layers, plates, rim, road_of
from rubberlife.results.grids import layout_of
from rubberlife.results.record import Record, meshed
from rubberlife.solving.solution import Solution
from rubberlife.solving.tire_solution import TireSolution
from rubberlife_base.arrays import Floats, Indices, Mask

_ROAD = "#e6e8eb"
_WIDEST_SECTOR = 5.0  # degrees


@dataclass(frozen=True, eq=False)
class Body:
    """Hexahedra or lines. With `values` by cell, `colour` names a scale. What has a `level` above 0 is cut away."""

    points: Floats
    cells: Indices
    colour: str
    values: Floats | None = None
    limits: tuple[float, float] | None = None
    level: Floats | None = None


@dataclass(frozen=True, eq=False)
class Scene:
    bodies: list[Body]
    toward_camera: Floats
    up: Floats


def shown_strain(solution: Solution) -> Floats:
    """The equivalent strain of each cell at the most deformed frame."""
    instants = solution.instants_at(solution.most_deformed_frame)
    return 2 / 3 * von_mises(solution.strain[:, instants]).mean(axis=1)


def strain_limits(solution: Solution) -> tuple[float, float]:
    """A few cells at a singular edge are not to take up the whole scale."""
    sizes = cell_volumes(solution.mesh, Kinematics.PLANE_STRAIN)  # Areas, in a section.
    top = np.quantile(shown_strain(solution), 0.998, weights=sizes, method="inverted_cdf")
    return value_range(np.array([0.0, top]))


def standing_sectors(solution: Solution, frame: int) -> Mask:
    """Of a round part with a wedge taken out."""
    angles, (start, width) = solution.ring_angles, solution.wedge(frame)
    return ((angles[1:] + angles[:-1]) / 2 - start) % 360 > width


class Viewpoint(NamedTuple):
    """Directions for a camera that looks into the cut, and the normal of the plane that first clips the part."""

    toward_camera: Floats
    up: Floats
    clip: Floats


@singledispatch
def viewpoint(solution: Solution, plane: Plane) -> Viewpoint:
    sideways = 0.62 if solution.is_round else 0.5
    return Viewpoint(plane.facing + sideways * plane.right + 0.4 * plane.up, plane.up, plane.facing)


@viewpoint.register
def _from_ahead(solution: TireSolution, plane: Plane) -> Viewpoint:
    return Viewpoint(*np.array([[1.0, -0.62, 0.2], [0.0, 0.0, 1.0], [0.0, -1.0, 0.0]]))


def scene_of(result: Record) -> Scene:
    solution, _ = meshed(result)
    view = viewpoint(solution, cut_of(result).plane)
    return Scene([_trimmed(body) for body in _bodies(solution, result) if len(body.cells)], view.toward_camera, view.up)


@singledispatch
def _bodies(solution: Solution, result: Record) -> list[Body]:
    return _cut_open(result, plates(result, solution.most_deformed_frame))


@_bodies.register
def _on_road(solution: TireSolution, result: Record) -> list[Body]:
    road, solution = road_of(result), _rounded(solution)
    result, frame = replace(result, solution=solution), solution.most_deformed_frame
    diameter, width, _ = np.ptp(layout_of(result).rest, axis=0)
    ground = Body(*road.slab(0.8 * diameter, 1.5 * width, 0.02 * diameter), _ROAD)
    return [*_cut_open(result, rim(solution, frame)), ground, *_cords(solution, standing_sectors(solution, frame))]


def _cut_open(result: Record, backing: Layers) -> list[Body]:
    (solution, fields), layout, plane = meshed(result), layout_of(result), cut_of(result).plane
    frame, standing = solution.most_deformed_frame, np.ones(len(layout.cells), dtype=bool)
    metal = [Body(points, cells, METAL) for points, cells in backing]
    part = Body(layout.loaded, layout.corners, STRAIN)
    if solution.is_round:
        sectors = standing_sectors(solution, frame)
        standing = sectors.repeat(len(fields.cells))
        metal = [_revolved(body, solution.ring_angles, sectors) for body in metal]
    elif solution.mesh.dimension == 2:
        part, *metal = (_extruded(body, 0.4 * solution.mesh.size) for body in (part, *metal))
    else:
        metal = [_mirrored(body) for body in metal] if solution.copies == 2 else metal
        heights = plane.height(part.points)
        middle = (heights.min() + heights.max()) / 2 - 1e-5 * np.ptp(heights)
        part, *metal = (replace(body, level=plane.height(body.points) - middle) for body in (part, *metal))
    if len(fields.region_names) == 1:
        strain = shown_strain(solution)[layout.cells[standing]]
        bodies = [replace(part, cells=part.cells[standing], values=strain, limits=strain_limits(solution))]
    else:
        bodies = [
            replace(part, cells=part.cells[standing & (fields.regions[layout.cells] == number)], colour=colour)
            for number, colour in enumerate(region_colours(fields))
        ]
    return bodies + metal


def _rounded(solution: TireSolution) -> TireSolution:
    """With planes put between its widest sectors, whose corners would show. Only its shape and strain follow."""
    angles = solution.frame_angles
    parts = np.ceil(np.diff(angles) / _WIDEST_SECTOR).astype(int)
    sector = np.arange(len(parts)).repeat(parts)
    share = np.concatenate([np.arange(count) / count for count in parts])

    def between(values: Floats) -> Floats:
        weight = share.reshape(-1, *[1] * (values.ndim - 1))
        return np.concatenate([(1 - weight) * values[sector] + weight * values[sector + 1], values[-1:]])

    return replace(
        solution,
        frame_angles=between(angles),
        displacement=between(solution.displacement),
        strain=solution.strain[:, sector],
    )


def _cords(solution: Solution, sectors: Mask) -> list[Body]:
    """On the two faces of the wedge, lifted off them a little."""
    bodies = []
    for plane in np.flatnonzero(sectors != np.roll(sectors, 1)):
        lift = np.array([0, 0, -0.3 if sectors[plane] else 0.3])
        points = (solution.mesh.positions + solution.displacement[plane] + lift) @ frames(solution.ring_angles)[plane].T
        bodies += [Body(points, lines, colour) for lines, colour in zip(inner_lines(solution).values(), cycle(LINES))]
    return bodies


def _revolved(body: Body, angles: Floats, sectors: Mask) -> Body:
    ring = revolve(Mesh(np.maximum(body.points[:, :2], [0, -np.inf]), body.cells, {}), angles).solid
    return replace(body, points=ring.points, cells=ring.cells[sectors.repeat(len(body.cells))])


def _extruded(body: Body, depth: float) -> Body:
    points = np.vstack([body.points - [0, 0, depth], body.points])
    return replace(body, points=points, cells=np.hstack([body.cells, len(body.points) + body.cells]))


def _mirrored(body: Body) -> Body:
    cells = np.vstack([body.cells, len(body.points) + np.roll(body.cells, 4, axis=1)])
    return replace(body, points=np.vstack([body.points, body.points * [1, 1, -1]]), cells=cells)


def _trimmed(body: Body) -> Body:
    """With only the points that its cells use."""
    used, cells = np.unique(body.cells, return_inverse=True)
    level = None if body.level is None else body.level[used]
    return replace(body, points=body.points[used], cells=cells.reshape(body.cells.shape), level=level)
