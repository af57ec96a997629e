"""Meshes STEP and IGES files."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from meshes.gmsh_model import gmsh_model
from meshes.importing.cad.drawing import Drawing, Entity, bounding_box, glued, polyline, refuse_gaps, refuse_strays
from meshes.importing.cad.free_shapes import free_shapes, outside, with_their_chains
from meshes.importing.cad.loading import KINDS, file_name, load
from meshes.importing.cad.meshing import OPTIONS, Finer, meshed
from meshes.importing.convert import Names
from meshes.importing.soundness import section_axes
from meshes.mesh import Mesh
from meshes.quality import inverted_cells
from meshes.wording import listed, point_table
from rubberlife_base import checks
from rubberlife_base.arrays import Floats
from rubberlife_base.errors import InputError

_TOLERANCE = 1e-4  # Of the part's size.


@dataclass(frozen=True)
class CadContents:
    """`items` has the kind, measure and centre of each name."""

    dimension: int
    bounds: Floats
    names: Names
    items: dict[str, dict[str, Any]]
    faults: list[str]


def mesh_cad(
    path: str | Path,
    cell_size: float,
    *,
    finer: Sequence[Finer] = (),
    only: Sequence[str] | None = None,
    lines: Mapping[str, Sequence[Sequence[float]]] | None = None,
    scale: float = 1.0,
    axes: str = "xy",
    tolerance: float | None = None,
) -> Mesh:
    """A solid, or a flat section whose radius and axis are the file's `axes`, in cells of about `cell_size` mm.

    Each volume or face is a region, and each face or curve a boundary; `only` names the regions to mesh. `lines` are
    polylines to add to a section as inner boundaries. Gaps under `tolerance` mm are closed. The file's own unit is
    converted to millimetres; `scale` corrects a file that declares the wrong one.
    """
    checks.positive("scale", scale)
    with gmsh_model(OPTIONS) as gmsh:
        drawn = load(gmsh, Path(path))
        bodies = _chosen(drawn, only)
        try:
            columns = _columns(gmsh, bodies, axes)
            if tolerance is None:
                tolerance = scale * _default_tolerance(gmsh, drawn)
            checks.not_negative("tolerance", tolerance, "mm")
            borders = _prune(gmsh, drawn, bodies, tolerance / scale)[0]
            if lines and len(columns) == 3:
                raise InputError("it is a solid, and `lines` applies only to sections")
            origin = bounding_box(gmsh, bodies).mean(axis=0)
            for name, points in (lines or {}).items():
                places = np.tile(origin, (len(table := point_table(name, points, 2, 2)), 1))
                places[:, columns] = table / scale
                borders |= dict.fromkeys(polyline(gmsh, name, places), name)
            drawing = _clipped(gmsh, glued(gmsh, bodies, borders, tolerance / scale), lines or ())
            mesh = meshed(gmsh, drawing, cell_size, finer, columns, scale)
            refuse_strays(mesh, lines or {})
            refuse_gaps(mesh)
        except InputError as error:
            raise InputError(f"cannot mesh {path}: {error}") from error
    return _squared_up(mesh, tolerance)


def _squared_up(mesh: Mesh, tolerance: float) -> Mesh:
    """A section that ends at its axis or its mid-plane ends there exactly, or revolving or mirroring leaves a gap."""
    if mesh.dimension == 3:
        return mesh
    ends_there = (mesh.points.min(axis=0) >= -tolerance) | (mesh.points.max(axis=0) <= tolerance)
    outer, points = np.unique(mesh.skin), mesh.points.copy()
    points[outer] = np.where(ends_there & (np.abs(points[outer]) <= tolerance), 0.0, points[outer])
    result = replace(mesh, points=points)
    if len(inverted_cells(result)):
        raise InputError(f"cells at x = 0 or y = 0 are thinner than the tolerance of {tolerance:g} mm; lower it")
    return result


def cad_contents(path: Path) -> CadContents:
    with gmsh_model(OPTIONS) as gmsh:
        bodies, faults = load(gmsh, path), []
        dimension, bounds = next(iter(bodies))[0], bounding_box(gmsh, bodies)
        tolerance = _default_tolerance(gmsh, bodies)
        items = {
            name: _item(gmsh, dimension, [tag for (_, tag), own in bodies.items() if own == name])
            for name in bodies.values()
        }
        regions, boundaries = dict.fromkeys(items, 0), {}
        borders, left_out = _prune(gmsh, bodies, bodies, tolerance)
        try:
            boundaries = _clipped(gmsh, glued(gmsh, bodies, borders, tolerance), ()).boundaries
            _columns(gmsh, dict.fromkeys(gmsh.model.getEntities(dimension), ""), "xy")
        except InputError as error:
            faults.append(str(error))
        items |= {name: _item(gmsh, dimension - 1, tags) for name, tags in boundaries.items()}
    notes = [f"free {KINDS[dimension - 1]}s that lead outside the part are left out: {listed(left_out)}"]
    names = Names(regions, dict.fromkeys(boundaries, 0), {}, notes if left_out else [])
    return CadContents(dimension, bounds, names, items, faults)


def _item(gmsh: Any, dimension: int, tags: list[int]) -> dict[str, Any]:
    sizes = [abs(gmsh.model.occ.getMass(dimension, tag)) for tag in tags]
    centre = np.average([gmsh.model.occ.getCenterOfMass(dimension, tag) for tag in tags], axis=0, weights=sizes)
    measure = ("length_mm", "area_mm2", "volume_mm3")[dimension - 1]
    return {"kind": KINDS[dimension], measure: sum(sizes), "centre_mm": (centre.round(6) + 0.0).tolist()}


def _default_tolerance(gmsh: Any, bodies: dict[Entity, str]) -> float:
    return _TOLERANCE * float(np.linalg.norm(np.ptp(bounding_box(gmsh, bodies), axis=0)))


def _columns(gmsh: Any, bodies: dict[Entity, str], axes: str) -> list[int]:
    if next(iter(bodies))[0] == 2:
        return section_axes(np.ptp(bounding_box(gmsh, bodies), axis=0), axes)
    if axes != "xy":
        raise InputError("it is a solid, and `axes` applies only to sections")
    return [0, 1, 2]


def _chosen(bodies: dict[Entity, str], only: Sequence[str] | None) -> dict[Entity, str]:
    if only is None:
        return bodies
    if isinstance(only, str) or not len(only):
        raise InputError(f"`only` must be a list of regions; there are: {listed(bodies.values())}")
    for name in only:
        checks.one_of("region", name, dict.fromkeys(bodies.values()))
    return {body: name for body, name in bodies.items() if name in only}


def _prune(
    gmsh: Any, bodies: dict[Entity, str], chosen: dict[Entity, str], tolerance: float
) -> tuple[dict[Entity, str], list[str]]:
    """Remove what is not to be meshed. Returns the curves or faces left, and the names of the free ones removed."""
    level = next(iter(bodies))[0] - 1
    free = free_shapes(gmsh, level)
    # Numbered before anything is cut or removed, so that a name means the same whatever the options.
    names = {
        entity: file_name(gmsh, entity) or f"{'free_' * (entity in free)}{KINDS[level]}_{entity[1]}"
        for entity in gmsh.model.getEntities(level)
    }
    strays = with_their_chains(gmsh, outside(gmsh, free, list(bodies), tolerance), free, tolerance)
    gmsh.model.occ.remove([*(body for body in bodies if body not in chosen), *strays], recursive=True)
    gmsh.model.occ.synchronize()
    kept = {entity: names[entity] for entity in gmsh.model.getEntities(level) if gmsh.model.occ.getMass(*entity)}
    return kept, [names[shape] for shape in strays]


def _clipped(gmsh: Any, drawing: Drawing, whole: Collection[str]) -> Drawing:
    """Without the pieces of free curves or faces that lay in regions which are not meshed, but for those in `whole`."""
    bodies = gmsh.model.getEntities(drawing.dimension)
    borders = gmsh.model.getBoundary(bodies, combined=False, oriented=False)
    borders += [inner for body in bodies for inner in gmsh.model.mesh.getEmbedded(*body)]
    attached = {tag for dimension, tag in borders if dimension == drawing.dimension - 1}
    kept = {
        name: [tag for tag in tags if tag in attached or name in whole] for name, tags in drawing.boundaries.items()
    }
    return replace(drawing, boundaries={name: tags for name, tags in kept.items() if tags})
