"""Finds the nodes, facets and regions of a mesh at given places."""

from collections.abc import Callable, Sequence

import numpy as np

from meshes.mesh import Mesh, area_vectors
from meshes.wording import listed, point_table, shown
from rubberlife_base import checks
from rubberlife_base.arrays import Floats, Indices, Mask
from rubberlife_base.errors import InputError

Where = Callable[..., object]
Span = float | tuple[float, float]
Point = Sequence[float]


def contents(mesh: Mesh) -> str:
    spans = ", ".join(
        f"{axis} = {values.min():.6g} to {values.max():.6g}" for axis, values in zip("xyz", mesh.points.T, strict=False)
    )
    boundaries = listed([*mesh.boundaries, *mesh.node_sets])
    return f"The mesh spans {spans} mm; regions: {listed(mesh.regions)}; boundaries: {boundaries}"


def meeting(points: Floats, where: Where) -> Mask:
    arguments = "x, y, z"[: 3 * points.shape[1] - 2]
    try:
        return np.array([bool(where(*point)) for point in points.tolist()], dtype=bool)
    except TypeError as error:
        raise InputError(
            f"`where` must be a function of ({arguments}), as in lambda {arguments}: x > 0 ({error})"
        ) from error


def all_nodes_meet(mesh: Mesh, facets: Indices, where: Where | None) -> Mask:
    meets = np.ones(len(mesh.points), dtype=bool)
    if where is not None:
        nodes = np.unique(facets)
        meets[nodes] = meeting(mesh.points[nodes], where)
    return np.asarray(meets[facets].all(axis=1))


def within_span(values: Floats, name: str, span: Span, slack: float) -> Mask:
    limits = list(span) if isinstance(span, tuple | list) and len(span) == 2 else [span]
    for limit in limits:
        checks.finite(name, limit, "mm")
    return (values >= np.min(limits) - slack) & (values <= np.max(limits) + slack)


def at_radius(mesh: Mesh, faces: Indices, radius: Span, axis: str, slack: float) -> Mask:
    checks.one_of("axis", axis, "xyz")
    across = mesh.positions[faces] * [letter != axis for letter in "xyz"]
    radii = np.linalg.norm(across, axis=2)
    exact = within_span(radii, "radius", radius, slack)
    if mesh.dimension == 2 and axis != "z":
        return np.asarray(exact.all(axis=1))
    # Cutting a flat-sided cell leaves one node of each new face on the cylinder and the others on chords inside it.
    normals, outward = area_vectors(mesh.positions, faces), across.mean(axis=1)
    facing = np.abs((normals * outward).sum(axis=1)) > 0.9 * np.linalg.norm(normals, axis=1) * np.linalg.norm(
        outward, axis=1
    )
    chord = 2 * np.linalg.norm(across[:, :, None] - across[:, None], axis=3).max(axis=(1, 2))
    sunk = np.min(radius) - radii.min(axis=1)
    on_chords = (
        exact.any(axis=1) & (radii.max(axis=1) <= np.max(radius) + slack) & (2 * np.min(radius) * sunk <= chord**2)
    )
    return np.asarray(exact.all(axis=1) | (facing & on_chords))


def distances_to_pieces(points: Floats, start: Floats, end: Floats) -> Floats:
    """From points to straight pieces."""
    step = end - start
    share = np.clip(((points - start) * step).sum(axis=-1) / np.maximum((step**2).sum(axis=-1), 1e-300), 0, 1)
    return np.asarray(np.linalg.norm(points - start - share[..., None] * step, axis=-1))


def nearest_outer_node(mesh: Mesh, point: Point) -> int:
    place, ends = point_table("a point on the outline", point, 2)[0], mesh.points[mesh.skin]
    distances = distances_to_pieces(place, ends[:, 0], ends[:, 1])
    facet = distances.argmin()
    node = mesh.skin[facet, np.linalg.norm(ends[facet] - place, axis=1).argmin()]
    if distances[facet] > max(np.linalg.norm(ends[facet, 1] - ends[facet, 0]), 0.01 * mesh.size):
        raise InputError(
            f"{shown(place)} is not on the outline, whose nearest node is {shown(mesh.points[node])}. {contents(mesh)}"
        )
    return int(node)


def region_at(mesh: Mesh, point: Floats) -> str:
    """The smallest region that has the point in it."""
    sides = mesh.sides.reshape(-1, mesh.corners // 2)
    normals = area_vectors(mesh.positions, sides)[:, : mesh.dimension]
    beyond = ((point - mesh.points[sides].mean(axis=1)) * normals).sum(axis=1)
    beyond = (beyond / np.maximum(np.linalg.norm(normals, axis=1), 1e-300)).reshape(len(mesh.cells), -1).max(axis=1)
    homes = set()
    for cell in np.flatnonzero(beyond <= 1e-9 * mesh.size):
        sizes = {name: len(cells) for name, cells in mesh.regions.items() if cell in cells}
        homes |= set(sorted(sizes, key=sizes.__getitem__)[:1])
    if len(homes) != 1:
        fault = f"on the border of {listed(sorted(homes))}; move it into one" if homes else "in no region"
        raise InputError(f"the point {shown(point)} lies {fault}. {contents(mesh)}")
    return homes.pop()
