"""Meshes a section that is typed in a script as polygons."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from meshes.gmsh_model import gmsh_model
from meshes.importing.cad.drawing import Entity, glued, polyline, refuse_gaps, refuse_strays
from meshes.importing.cad.meshing import OPTIONS, Finer, meshed
from meshes.importing.soundness import signed_area
from meshes.mesh import Mesh
from meshes.wording import point_table, shown
from rubberlife_base import checks
from rubberlife_base.arrays import Floats
from rubberlife_base.errors import InputError

Points = Sequence[Sequence[float]] | Floats


def mesh_polygons(
    regions: Mapping[str, Points],
    cell_size: float,
    *,
    lines: Mapping[str, Points] | None = None,
    holes: Mapping[str, Points] | None = None,
    finer: Sequence[Finer] = (),
    tolerance: float = 1e-4,
) -> Mesh:
    """Quadrilaterals of about `cell_size` mm on polygons of points (x, y), which may run either way round.

    Polygons that touch are bonded, and one inside another takes its place there. `lines` are polylines along edges or
    through the inside that become boundaries; so does the rim of each of the `holes`. Gaps under `tolerance` mm close.
    """
    checks.not_negative("tolerance", tolerance, "mm")
    if not isinstance(regions, Mapping) or not regions:
        raise InputError('give the polygons by name, as in {"rubber": [(0, 0), (50, 0), (50, 20), (0, 20)]}')
    lines, holes = lines or {}, holes or {}
    if twice := set(holes) & {*regions, *lines}:
        raise InputError(f"a hole needs a name of its own, but {min(twice)!r} is also a region or a line")
    with gmsh_model(OPTIONS) as gmsh:
        bodies = {_face(gmsh, name, points): name for name, points in {**regions, **holes}.items()}
        borders: dict[Entity, str] = {}
        for name, points in lines.items():
            places = np.pad(point_table(f"the line {name!r}", points, 2, 2), ((0, 0), (0, 1)))
            borders |= dict.fromkeys(polyline(gmsh, name, places), name)
        drawing = glued(gmsh, bodies, borders, tolerance)
        voids = {name: [(2, tag) for tag in drawing.regions[name]] for name in holes}
        rims = {
            name: [tag for _, tag in gmsh.model.getBoundary(faces, oriented=False)] for name, faces in voids.items()
        }
        solid = {name: drawing.regions[name] for name in regions}
        mesh = meshed(
            gmsh, replace(drawing, regions=solid, boundaries=drawing.boundaries | rims), cell_size, finer, [0, 1]
        )
    refuse_strays(mesh, [*lines, *holes])
    refuse_gaps(mesh)
    return mesh


def _face(gmsh: Any, name: str, points: Points) -> Entity:
    corners = point_table(f"the polygon {name!r}", points, 2, 3)
    if np.allclose(corners[0], corners[-1], rtol=0, atol=1e-9):
        corners = corners[:-1]
    _refuse_crossing(name, corners)
    if abs(signed_area(corners)) <= 1e-12 * np.ptp(corners, axis=0).max() ** 2:
        raise InputError(f"the polygon {name!r} has no area")
    edges = polyline(gmsh, name, np.pad(np.vstack([corners, corners[:1]]), ((0, 0), (0, 1))))
    return 2, gmsh.model.occ.addPlaneSurface([gmsh.model.occ.addCurveLoop([tag for _, tag in edges])])


def _refuse_crossing(name: str, corners: Floats) -> None:
    steps = np.roll(corners, -1, axis=0) - corners
    offsets = corners[None] - corners[:, None]
    sides = steps[:, None, 0] * offsets[..., 1] - steps[:, None, 1] * offsets[..., 0]  # Of each edge, each corner.
    straddles = sides * np.roll(sides, -1, axis=1) < -((1e-9 * np.ptp(corners, axis=0).max() ** 2) ** 2)
    if len(crossings := np.argwhere(straddles & straddles.T)):
        first, second = (shown(corners[edge]) for edge in crossings[0])
        raise InputError(
            f"the polygon {name!r} crosses itself, on the edges from {first} and {second}; list its corners in order"
        )
