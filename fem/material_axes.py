"""The directions in which an anisotropic material sees each of its cells."""

import numpy as np

from fem.materials.linear import Orthotropic
from fem.materials.material import Material
from meshes.mesh import Mesh
from meshes.revolve import frames
from rubberlife_base.arrays import Floats, Indices
from rubberlife_base.errors import InputError

_CELLS_A_BATCH = 1024


def material_axes(mesh: Mesh, cells: Indices, material: Material) -> Floats | None:
    """Radial, axial and hoop directions (cell, 3, 3) as columns, turned about the hoop to follow the material's guide.

    None where the mesh's own directions will do.
    """
    guide = material.guide if isinstance(material, Orthotropic) else None
    if not material.cylindrical or (guide is None and mesh.dimension == 2):
        return None
    corners = mesh.cells[cells]
    axes = np.tile(np.eye(3), (len(cells), 1, 1))
    if guide is not None:
        tangent = _nearest_tangent(_in_section(mesh)[corners].mean(axis=1), _guide_segments(mesh, guide))
        axes[:, 0, 0], axes[:, 1, 0], axes[:, 0, 1], axes[:, 1, 1] = (
            tangent.imag,
            -tangent.real,
            tangent.real,
            tangent.imag,
        )
    if mesh.dimension == 2:
        return axes
    centres = mesh.points[corners].mean(axis=1)
    return frames(np.degrees(np.arctan2(centres[:, 2], centres[:, 0]))) @ axes


def _in_section(mesh: Mesh) -> np.ndarray:
    """Each node as radius + i * height."""
    radius = mesh.points[:, 0] if mesh.dimension == 2 else np.hypot(mesh.points[:, 0], mesh.points[:, 2])
    return radius + 1j * mesh.points[:, 1]


def _guide_segments(mesh: Mesh, guide: str) -> np.ndarray:
    """Start and end of each piece of the guide. As for cords, a facet's first two nodes run along the section."""
    ends = _in_section(mesh)[mesh.boundary(guide)[:, :2]]
    if not len(ends) or np.abs(ends[:, 1] - ends[:, 0]).min() <= 1e-9 * mesh.size:
        raise InputError(f"the guide {guide!r} must be a line of the section, or such a line revolved about the y axis")
    _, distinct = np.unique((ends / mesh.size).round(10), axis=0, return_index=True)
    return ends[distinct]


def _nearest_tangent(places: np.ndarray, segments: np.ndarray) -> np.ndarray:
    """The direction of the segment nearest to each place. Those that meet in the nearest corner share it."""
    starts, spans = segments[:, 0], segments[:, 1] - segments[:, 0]
    tangents = []
    for batch in np.array_split(places, len(places) // _CELLS_A_BATCH + 1):
        local = (batch[:, None] - starts) / spans
        distance = np.abs((local - local.real.clip(0, 1)) * spans)
        nearest = distance <= (1 + 1e-9) * distance.min(axis=1, keepdims=True)
        first = spans[nearest.argmax(axis=1), None]
        tangents.append((nearest * np.where((spans / first).real < 0, -spans, spans) / np.abs(spans)).sum(axis=1))
    tangent = np.concatenate(tangents)
    return tangent / np.abs(tangent)
