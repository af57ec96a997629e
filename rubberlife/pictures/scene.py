"""The loaded part, cut open among its surroundings, as plain arrays for the renderer."""

from dataclasses import dataclass, replace
from itertools import cycle

import numpy as np

from fem.shapes import Kinematics, cell_volumes
from meshes.mesh import Mesh
from meshes.revolve import frames, revolve
from rubberlife.pictures.cut import cut_of, inner_lines
from rubberlife.pictures.palette import LINES, METAL, STRAIN, region_colours, value_range
from rubberlife.pictures.plane import Plane
from rubberlife.pictures.surroundings import plates, road_of
from rubberlife.result import Result
from rubberlife.results.grids import layout_of, meshed, most_deformed_frame, ring_angles, von_mises
from rubberlife.solving.solution import Solution
from rubberlife_base.arrays import Floats, Indices, Mask

_ROAD = "#e6e8eb"
_TIRE_OPENING, _OPENING, _WIDEST_SECTOR = 125.0, 105.0, 5.0  # degrees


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
    pixels: tuple[int, int] = (1400, 1400)


def shown_strain(solution: Solution) -> Floats:
    """The equivalent strain of each cell at the most deformed frame; for a tire, of the sectors on both sides of it."""
    frame = most_deformed_frame(solution)
    instants = [frame - 1, frame] if solution.rolling else [frame]
    return 2 / 3 * von_mises(solution.strain[:, instants]).mean(axis=1)


def strain_limits(solution: Solution) -> tuple[float, float]:
    """A few cells at a singular edge are not to take up the whole scale."""
    sizes = cell_volumes(solution.mesh, Kinematics.PLANE_STRAIN)  # Areas, in a section.
    top = np.quantile(shown_strain(solution), 0.998, weights=sizes, method="inverted_cdf")
    return value_range(np.array([0.0, top]))


def standing_sectors(solution: Solution, frame: int) -> Mask:
    """Of a revolved part with a wedge taken out. A tire's wedge starts at the plane `frame`."""
    angles = ring_angles(solution)
    ahead = ((angles[1:] + angles[:-1]) / 2 - angles[frame if solution.rolling else 0]) % 360
    return ahead > (_TIRE_OPENING if solution.rolling else _OPENING)


def viewpoint(solution: Solution, plane: Plane) -> tuple[Floats, Floats]:
    """The direction toward a camera that looks into the cut, and the upward one."""
    if solution.rolling:
        return np.array([1.0, -0.62, 0.2]), np.array([0.0, 0.0, 1.0])
    sideways = 0.62 if solution.model_kinematics is Kinematics.AXISYMMETRIC else 0.5
    return plane.facing + sideways * plane.right + 0.4 * plane.up, plane.up


def scene_of(result: Result) -> Scene:
    road = road_of(result) if meshed(result)[0].rolling else None
    result = _rounded(result) if road else result
    (solution, fields), layout, plane = meshed(result), layout_of(result), cut_of(result).plane
    frame, standing = most_deformed_frame(solution), np.ones(len(layout.cells), dtype=bool)
    metal = [Body(points, cells, METAL) for points, cells in plates(result, frame)]
    part = Body(layout.loaded, layout.corners, STRAIN)
    if solution.model_kinematics is Kinematics.AXISYMMETRIC:
        sectors = standing_sectors(solution, frame)
        standing = sectors.repeat(len(fields.cells))
        metal = [_revolved(body, ring_angles(solution), sectors) for body in metal]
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
    if road:
        diameter, width, _ = np.ptp(layout.rest, axis=0)
        bodies += [Body(*road.slab(0.8 * diameter, 1.5 * width, 0.02 * diameter), _ROAD)]
        bodies += _cords(solution, standing_sectors(solution, frame))
    return Scene([_trimmed(body) for body in bodies + metal if len(body.cells)], *viewpoint(solution, plane))


def _rounded(result: Result) -> Result:
    """A tire with planes put between its widest sectors, whose corners would show. Only its shape and strain follow."""
    solution, _ = meshed(result)
    angles = solution.frame_angles
    parts = np.ceil(np.diff(angles) / _WIDEST_SECTOR).astype(int)
    sector = np.arange(len(parts)).repeat(parts)
    share = np.concatenate([np.arange(count) / count for count in parts])

    def between(values: Floats) -> Floats:
        weight = share.reshape(-1, *[1] * (values.ndim - 1))
        return np.concatenate([(1 - weight) * values[sector] + weight * values[sector + 1], values[-1:]])

    finer = replace(
        solution,
        frame_angles=between(angles),
        displacement=between(solution.displacement),
        strain=solution.strain[:, sector],
    )
    return replace(result, solution=finer)


def _cords(solution: Solution, sectors: Mask) -> list[Body]:
    """On the two faces of the wedge, lifted off them a little."""
    bodies = []
    for plane in np.flatnonzero(sectors != np.roll(sectors, 1)):
        lift = np.array([0, 0, -0.3 if sectors[plane] else 0.3])
        points = (solution.mesh.positions + solution.displacement[plane] + lift) @ frames(ring_angles(solution))[
            plane
        ].T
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
