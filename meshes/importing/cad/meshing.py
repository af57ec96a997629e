"""Meshes a drawing with gmsh."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from meshes.importing.cad.drawing import Drawing
from meshes.importing.convert import solver_mesh
from meshes.importing.mixed import MixedMesh, Numbering
from meshes.importing.msh import Elements, grouped
from meshes.importing.soundness import as_section, inverted
from meshes.lines import oriented
from meshes.mesh import Mesh
from meshes.quality import inverted_cells
from meshes.wording import point_table, shown
from rubberlife_base import checks
from rubberlife_base.errors import AnalysisError, InputError

_GROWTH = 0.3  # Of the cell size, for each unit of distance.
_MOST_CELLS = 5e6
OPTIONS = {
    "Geometry.ToleranceBoolean": 0,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.MeshSizeFromCurvature": 6,
    "Mesh.MeshSizeMin": 0,
    "Mesh.MeshSizeMax": 1e22,
    "Mesh.LcIntegrationPrecision": 1e-5,
    "Mesh.MinimumCurveNodes": 2,
    "Mesh.Algorithm": 6,
    "Mesh.RecombineAll": 0,
    "Mesh.RecombinationAlgorithm": 0,
    "Mesh.ElementOrder": 2,
    "Mesh.SecondOrderIncomplete": 1,
}


@dataclass(frozen=True)
class Finer:
    """Cells of about `cell_size` within `radius` of any of the points, growing gradually from there. All in mm."""

    points: Sequence[Sequence[float]] | Sequence[float]
    cell_size: float
    radius: float = 0.0

    def __post_init__(self) -> None:
        point_table("Finer", self.points)
        checks.positive("the finer cell size", self.cell_size, "mm")
        checks.not_negative("the radius of finer cells", self.radius, "mm")


def meshed(
    gmsh: Any, drawing: Drawing, cell_size: float, finer: Sequence[Finer], columns: list[int], scale: float = 1.0
) -> Mesh:
    """gmsh makes quadratic elements of twice the size, so that the nodes added by cutting them lie on the geometry.

    The mesh's coordinates are the drawing's `columns` times `scale`.
    """
    _set_sizes(gmsh, drawing, cell_size, finer, columns, scale)
    if drawing.dimension == 2:
        # Right-angled triangles, paired greedily: on thin layers this gives fewer and squarer cells than Blossom.
        gmsh.option.setNumber("Mesh.Algorithm", 8)
        gmsh.option.setNumber("Mesh.RecombineAll", 1)
    try:
        gmsh.model.mesh.generate(drawing.dimension)
    except Exception as error:  # gmsh raises nothing more specific.
        raise AnalysisError(f"gmsh could not mesh the geometry ({error}); try another cell size") from error
    finally:
        gmsh.model.mesh.removeSizeCallback()
    mixed = _elements(gmsh, drawing)
    mixed = replace(mixed, points=mixed.points * scale)
    mesh = solver_mesh(_straightened(as_section(mixed, columns) if drawing.dimension == 2 else mixed))
    if len(bad := inverted_cells(mesh)):
        place = shown(mesh.points[mesh.cells[bad[0]]].mean(axis=0))
        raise AnalysisError(
            f"gmsh made {len(bad)} flat or inverted cells, the first at {place}; ask for finer cells there"
        )
    if drawing.dimension == 3:
        return mesh
    return replace(mesh, boundaries={name: oriented(mesh, facets) for name, facets in mesh.boundaries.items()})


def _set_sizes(
    gmsh: Any, drawing: Drawing, cell_size: float, finer: Sequence[Finer], columns: list[int], scale: float
) -> None:
    checks.positive("cell_size", cell_size, "mm")
    checks.instance("finer", finer, list, tuple)
    tags = [tag for members in drawing.regions.values() for tag in members]
    measure = sum(abs(gmsh.model.occ.getMass(drawing.dimension, tag)) for tag in tags)
    cells = measure * (scale / cell_size) ** drawing.dimension
    if cells > _MOST_CELLS:
        raise InputError(
            f"cells of {cell_size:g} mm would number over {cells:.1g}; check cell_size and the unit of length"
        )
    box = scale * np.reshape(gmsh.model.getBoundingBox(-1, -1), (2, 3))[:, columns]
    spots = []
    for wish in finer:
        checks.instance("an entry of finer", wish, Finer)
        points = point_table("Finer", wish.points, drawing.dimension)
        outside = np.maximum(box[0] - points, points - box[1]).max(axis=1) > wish.radius + cell_size
        if outside.any():
            raise InputError(
                f"finer cells at {shown(points[outside][0])} miss the part, "
                f"which spans {shown(box[0])} to {shown(box[1])}"
            )
        spots.append((points, wish))

    def size(dimension: int, tag: int, x: float, y: float, z: float, by_curvature: float) -> float:
        place, wanted = scale * np.array([x, y, z])[columns], cell_size
        for points, wish in spots:
            distance = np.linalg.norm(points - place, axis=1).min()
            wanted = min(wanted, wish.cell_size + _GROWTH * max(distance - wish.radius, 0.0))
        return min(2 * wanted / scale, max(by_curvature, wanted / scale / 2))

    gmsh.model.mesh.setSizeCallback(size)


def _elements(gmsh: Any, drawing: Drawing) -> MixedMesh:
    """Taken as from a file in which each region and boundary is a physical group. Names keep the drawing's order."""
    found: Elements = []
    names: dict[tuple[int, int], str] = {}
    for dimension, named in ((drawing.dimension, drawing.regions), (drawing.dimension - 1, drawing.boundaries)):
        names |= {(dimension, group): name for group, name in enumerate(named, 1)}
        for entity, group in sorted((tag, group) for group, tags in enumerate(named.values(), 1) for tag in tags):
            numbers, labels, nodes = gmsh.model.mesh.getElements(dimension, entity)
            if not len(numbers) and dimension == drawing.dimension:
                name = names[dimension, group]
                raise AnalysisError(f"gmsh left {name} without cells; try another cell size or tolerance")
            for number, own, flat in zip(numbers, labels, nodes, strict=True):
                rows = np.column_stack([own, flat.reshape(len(own), -1)]).astype(np.int64)
                found.append((number, np.insert(rows, [1, 1], [group, entity], axis=1)))
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    mixed = grouped(coordinates.reshape(-1, 3), Numbering(tags.astype(np.int64)), found, names)
    return replace(mixed, groups={name: mixed.groups[name] for name in names.values() if name in mixed.groups})


def _straightened(mixed: MixedMesh) -> MixedMesh:
    """Where a curved side folds a thin element over, that element gets straight sides."""
    while True:
        points = mixed.points.copy()
        for block, bad in zip(mixed.cell_blocks, inverted(mixed), strict=True):
            for column, edge in enumerate(block.middles, block.shape.corners):
                points[block.nodes[bad, column]] = points[block.nodes[bad][:, edge]].mean(axis=1)
        if np.array_equal(points, mixed.points):
            return mixed
        mixed = replace(mixed, points=points)
