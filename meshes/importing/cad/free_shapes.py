"""Sorts a drawing's free curves into those within the part, such as cords, and the rest, such as a rim or a road."""

from typing import Any

import numpy as np

from meshes.importing.cad.drawing import Entity
from rubberlife_base.arrays import Floats


def free_shapes(gmsh: Any, dimension: int) -> list[Entity]:
    """The curves that bound no face, or the faces that bound no volume."""
    return [entity for entity in gmsh.model.getEntities(dimension) if not len(gmsh.model.getAdjacencies(*entity)[0])]


def outside(gmsh: Any, shapes: list[Entity], bodies: list[Entity], tolerance: float) -> list[Entity]:
    """Those that reach outside the bodies, judged at sample points: cutting shapes by each other takes far longer."""
    boxes = np.array([gmsh.model.getBoundingBox(*body) for body in bodies])

    def covered(point: Floats) -> bool:
        near = ((boxes[:, :3] - tolerance <= point) & (point <= boxes[:, 3:] + tolerance)).all(axis=1)
        nearby = [bodies[place] for place in np.flatnonzero(near)]
        return any(_in(gmsh, body, point, tolerance) for body in nearby) or any(
            np.linalg.norm(gmsh.model.getClosestPoint(*curve, point)[0] - point) <= tolerance
            for curve in gmsh.model.getBoundary(nearby, combined=False, oriented=False)
            if curve[0] == 1
        )

    return [shape for shape in shapes if not all(map(covered, _samples(gmsh, shape)))]


def with_their_chains(gmsh: Any, chosen: list[Entity], shapes: list[Entity], tolerance: float) -> list[Entity]:
    """The chosen shapes and all that hang on them end to end: a stretch of a rim may dip into the rubber."""
    corners = {
        shape: np.reshape(
            [gmsh.model.getValue(*end, []) for end in gmsh.model.getBoundary([shape], False, False, True)], (-1, 3)
        )
        for shape in shapes
    }
    found = list(chosen)
    for shape in found:  # Grows as it is walked.
        found += [
            other
            for other in shapes
            if other not in found
            and (np.linalg.norm(corners[shape][:, None] - corners[other], axis=2) <= tolerance).any()
        ]
    return found


def _samples(gmsh: Any, shape: Entity) -> Floats:
    low, high = gmsh.model.getParametrizationBounds(*shape)
    steps = [np.linspace(start, end, 33 if shape[0] == 1 else 9) for start, end in zip(low, high, strict=True)]
    grid = np.stack(np.meshgrid(*steps), axis=-1).reshape(-1, shape[0])
    kept = [place for place in grid if shape[0] == 1 or gmsh.model.isInside(*shape, place, True)]
    return np.reshape([gmsh.model.getValue(*shape, place) for place in kept], (-1, 3))


def _in(gmsh: Any, body: Entity, point: Floats, tolerance: float) -> bool:
    if body[0] == 3:
        return bool(gmsh.model.isInside(*body, point))
    # Given x, y and z, gmsh would test against the surface that the face was trimmed from.
    nearest, parameters = gmsh.model.getClosestPoint(*body, point)
    return bool(np.linalg.norm(nearest - point) <= tolerance and gmsh.model.isInside(*body, parameters, True))
