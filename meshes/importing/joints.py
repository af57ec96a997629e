"""Whether cells that touch are joined. Cells that only touch would part under load without a word."""

from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from meshes.importing.mixed import MixedMesh, node_keys, row_numbers
from meshes.wording import shown
from rubberlife_base.arrays import Floats, Indices

_COINCIDENT = 1e-6  # Of the mesh's size: files carry seven digits or more.


def _components(pairs: Indices, count: int) -> Indices:
    graph = coo_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(count, count))
    return np.asarray(connected_components(graph, directed=False)[1])


def _tolerance(mixed: MixedMesh) -> float:
    return _COINCIDENT * float(np.linalg.norm(mixed.extent))


def _coincident_nodes(mixed: MixedMesh, nodes: Indices) -> Indices:
    return nodes[KDTree(mixed.points[nodes]).query_pairs(_tolerance(mixed), output_type="ndarray")]


def joined(mixed: MixedMesh) -> MixedMesh:
    """With coincident nodes merged."""
    piece = _components(_coincident_nodes(mixed, np.arange(len(mixed.points))), len(mixed.points))
    first = np.unique(piece, return_index=True)[1][piece]
    return replace(
        mixed,
        blocks=[replace(block, nodes=first[block.nodes]) for block in mixed.blocks],
        node_sets={name: np.unique(first[nodes]) for name, nodes in mixed.node_sets.items()},
    )


def pieces(mixed: MixedMesh) -> list[Floats]:
    """The lowest and highest corner of the box around each piece that shares no node with the rest."""
    links = [block.nodes[:, [0, other]] for block in mixed.cell_blocks for other in range(1, block.nodes.shape[1])]
    nodes = mixed.cell_nodes
    piece = _components(np.concatenate(links), len(mixed.points))[nodes]
    order = np.argsort(piece)
    parts = np.split(mixed.points[nodes[order]], np.flatnonzero(np.diff(piece[order])) + 1)
    return [np.array([part.min(axis=0), part.max(axis=0)]) for part in parts]


def unmerged_interface(mixed: MixedMesh) -> str | None:
    """Says where cells touch without being joined, if anywhere."""
    pairs = _coincident_nodes(mixed, mixed.cell_nodes)
    if len(pairs):
        return (
            f"{len(pairs)} pairs of nodes lie in one place but are not joined, the first at "
            f"{shown(mixed.points[pairs[0, 0]])}; pass join=True to bond the cells there, or join=False to leave a cut"
        )
    boxes, tolerance = np.array(pieces(mixed)), _tolerance(mixed)
    advice = "mesh them with shared nodes, or pass join=False to leave them apart"
    for place, (low, high) in enumerate(boxes[:-1], 1):
        gaps = np.maximum(boxes[place:, 0] - high, low - boxes[place:, 1]).max(axis=1)
        if (gaps < tolerance).any():
            return f"the mesh is in {len(boxes)} pieces that lie against each other but share no nodes; {advice}"
    where = _nonconforming_side(mixed)
    return None if where is None else f"cells meet at {shown(where)} with sides that do not match; {advice}"


def _nonconforming_side(mixed: MixedMesh) -> Floats | None:
    """A hanging node on a neighbour's outer edge, or a triangle against half of a quadrilateral."""
    sides = mixed.sides
    numbers = row_numbers([node_keys(side) for side in sides])
    uses = np.bincount(np.concatenate(numbers))
    outer = [side[uses[number] == 1] for side, number in zip(sides, numbers, strict=True)]
    triangles = {frozenset(row) for side in outer if side.shape[1] == 3 for row in side.tolist()}
    for row in (row for side in outer if side.shape[1] == 4 and triangles for row in side.tolist()):
        if any(frozenset(row) - {corner} in triangles for corner in row):
            return np.asarray(mixed.points[row].mean(axis=0))
    edges = np.concatenate([np.stack([side, np.roll(side, 1, axis=1)], axis=2).reshape(-1, 2) for side in outer])
    edges = edges[edges[:, 0] != edges[:, 1]]
    if not len(edges):
        return None
    nodes, (start, end) = mixed.points[np.unique(edges)], mixed.points[edges.T]
    lengths = np.linalg.norm(end - start, axis=1)[:, None]
    near = nodes[KDTree(nodes).query((start + end) / 2, k=min(3, len(nodes)))[1]]
    legs = [np.linalg.norm(near - tip[:, None], axis=2) for tip in (start, end)]
    hanging = (legs[0] + legs[1] < (1 + 1e-8) * lengths) & (np.minimum(*legs) > 0.01 * lengths)
    return near[hanging][0] if hanging.any() else None
