"""Shapes in gmsh's OpenCASCADE kernel, glued so that neighbours share their borders, with their names."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from meshes.importing.joints import pieces as separate_pieces
from meshes.importing.midpoints import BOXES
from meshes.importing.mixed import Block, MixedMesh
from meshes.importing.soundness import signed_area
from meshes.lines import chains
from meshes.mesh import Mesh
from meshes.wording import shown
from rubberlife_base.arrays import Floats
from rubberlife_base.errors import InputError

_CRACK = 1e-3  # Width of a hole, over its perimeter.
Entity = tuple[int, int]  # Dimension and tag.


@dataclass(frozen=True)
class Drawing:
    """Tags of the volumes or faces in each region, and of the faces or curves in each boundary."""

    dimension: int
    regions: dict[str, list[int]]
    boundaries: dict[str, list[int]]


def bounding_box(gmsh: Any, entities: Iterable[Entity]) -> Floats:
    """Its lowest and its highest corner."""
    boxes = np.array([gmsh.model.getBoundingBox(*entity) for entity in entities])
    return np.array([boxes[:, :3].min(axis=0), boxes[:, 3:].max(axis=0)])


def glued(gmsh: Any, bodies: dict[Entity, str], borders: dict[Entity, str], tolerance: float) -> Drawing:
    """Boolean fragments (imprint and merge). A body that lies wholly inside another takes its place there."""
    occ, names = gmsh.model.occ, bodies | borders
    dimension = next(iter(bodies))[0]
    gmsh.option.setNumber("Geometry.ToleranceBoolean", tolerance)
    try:
        offspring = occ.fragment(list(names), [])[1] if len(names) > 1 else [list(names)]
    except Exception as error:  # gmsh raises nothing more specific.
        raise InputError(
            f"its shapes cannot be joined ({error}); look for ones that cross, or change `tolerance`"
        ) from error
    occ.synchronize()
    pieces = {entity: [tag for _, tag in found] for entity, found in zip(names, offspring, strict=True)}
    regions: dict[str, list[int]] = defaultdict(list)
    boundaries: dict[str, list[int]] = defaultdict(list)
    for body, name in bodies.items():
        own = set(pieces[body])
        if not own:
            raise InputError(f"{name} is thinner than the tolerance of {tolerance:g}; lower `tolerance`")
        for other in bodies:
            theirs = set(pieces[other])
            if other != body and theirs < set(pieces[body]):
                own -= theirs
            elif other != body and theirs & set(pieces[body]) and not theirs > set(pieces[body]):
                raise InputError(
                    f"{name} and {bodies[other]} overlap; regions must only touch, or lie one inside the other"
                )
        regions[name] += sorted(own)
    for border, name in borders.items():
        boundaries[name] += pieces[border]
    return Drawing(dimension, dict(regions), dict(boundaries))


def polyline(gmsh: Any, name: str, places: Floats) -> list[Entity]:
    """Draw straight lines from place to place; it closes if the last place is the first."""
    if (repeated := ~np.diff(places, axis=0).any(axis=1)).any():
        raise InputError(f"{name} has point number {repeated.argmax() + 1} twice in a row")
    tags = {place: gmsh.model.occ.addPoint(*place) for place in dict.fromkeys(map(tuple, places.tolist()))}
    return [(1, gmsh.model.occ.addLine(tags[start], tags[end])) for start, end in pairwise(map(tuple, places.tolist()))]


def refuse_strays(mesh: Mesh, lines: Iterable[str]) -> None:
    for name in lines:
        if name not in mesh.boundaries:
            raise InputError(
                f"the line {name!r} does not lie wholly in or on the section, "
                f"which spans {shown(mesh.points.min(axis=0))} to {shown(mesh.points.max(axis=0))}"
            )


def refuse_gaps(mesh: Mesh) -> None:
    """Shapes that were meant to touch but do not leave separate pieces, or a hole as thin as a crack."""
    boxes = separate_pieces(MixedMesh(mesh.points, [Block(BOXES[mesh.dimension], mesh.cells)]))
    if len(boxes) > 1:
        spans = "; ".join(f"{shown(low)} to {shown(high)}" for low, high in boxes[:4])
        raise InputError(f"it is in {len(boxes)} separate pieces ({spans}); close the gaps, or raise `tolerance`")
    for _, loop in chains(mesh.points, mesh.skin) if mesh.dimension == 2 else ():
        corners = mesh.points[loop[:, 0]]
        length = np.linalg.norm(mesh.points[loop[:, 1]] - corners, axis=1).sum()
        width = 2 * abs(signed_area(corners)) / length
        if width < _CRACK * length and np.ptp(corners, axis=0).sum() < np.ptp(mesh.points, axis=0).sum():
            raise InputError(
                f"there is a gap about {width:.2g} mm wide between its faces near {shown(corners.mean(axis=0))}; "
                "close it, or raise `tolerance`"
            )
