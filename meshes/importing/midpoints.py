"""Midpoint subdivision, by which any mix of shapes becomes quadrilaterals or hexahedra that conform."""

from dataclasses import replace

import numpy as np

from meshes.importing.mixed import Block, MixedMesh, node_keys, row_numbers
from meshes.importing.shapes import HEXAHEDRON, LINE, POINT, QUADRILATERAL, WEDGE, Corners, Shape
from rubberlife_base.arrays import Floats, Indices, Mask

BOXES = (POINT, LINE, QUADRILATERAL, HEXAHEDRON)


def cut_at_midpoints(mixed: MixedMesh) -> MixedMesh:
    """Nodes keep their numbers. An element's children, one for each corner, follow one another and keep its label."""
    tables = _number_parts(mixed)
    points = np.zeros((max(len(mixed.points), *(table.max() + 1 for table in tables)), mixed.points.shape[1]))
    # Straight elements go first, so that a curved neighbour has the last word on what they share.
    for block, table in sorted(
        zip(mixed.blocks, tables, strict=True), key=lambda pair: (bool(pair[0].middles), pair[0].shape.dimension)
    ):
        points[table] = _midpoints(mixed.points, block)
    points[: len(mixed.points)] = mixed.points
    blocks = [
        Block(
            BOXES[block.shape.dimension],
            table[:, block.shape.children].reshape(-1, 2**block.shape.dimension),
            labels=None if block.labels is None else np.repeat(block.labels, block.shape.corners),
        )
        for block, table in zip(mixed.blocks, tables, strict=True)
    ]
    parents = np.concatenate([np.full(len(block.nodes), block.shape.corners) for block in mixed.blocks])
    firsts = np.cumsum(parents) - parents
    groups = {name: _runs(firsts[members], parents[members]) for name, members in mixed.groups.items()}
    node_sets = _grown_sets(mixed, tables, len(points))
    return replace(mixed, points=points, blocks=blocks, groups=groups, node_sets=node_sets)


def _runs(starts: Indices, lengths: Indices) -> Indices:
    return np.repeat(starts - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())


def _number_parts(mixed: MixedMesh) -> list[Indices]:
    """For each block, the node in the middle of every part of every element. Neighbours agree on it."""
    keys, next_inside = [], len(mixed.points)
    for block in mixed.blocks:
        shared = [node_keys(block.nodes[:, part]) for part in block.shape.parts[: -1 if block.shape.faces else None]]
        if block.shape.faces:
            shared.append(node_keys(next_inside + np.arange(len(block.nodes))[:, None]))
            next_inside += len(block.nodes)
        keys.append(np.stack(shared, axis=1).reshape(-1, 4))
    numbers = [flat.reshape(len(block.nodes), -1) for block, flat in zip(mixed.blocks, row_numbers(keys), strict=True)]
    nodes = np.full(max(table.max() for table in numbers) + 1, -1)
    for block, table in zip(mixed.blocks, numbers, strict=True):
        nodes[table[:, [block.shape.part(*part) for part in block.middles]]] = block.nodes[:, block.shape.corners :]
    for block, table in zip(mixed.blocks, numbers, strict=True):
        nodes[table[:, : block.shape.corners]] = block.corners
    new = nodes < 0
    nodes[new] = len(mixed.points) + np.arange(new.sum())
    return [nodes[table] for table in numbers]


def _midpoints(points: Floats, block: Block) -> Floats:
    """The middle of each part, by the serendipity map: mean of corners + sum over edges of N (midside - mid-chord)."""
    shape = block.shape
    means = np.array([[(corner in part) / len(part) for corner in range(shape.corners)] for part in shape.parts])
    places = means @ points[block.corners]
    for column, edge in enumerate(block.middles, shape.corners):
        if len(edge) == 2:
            bulge = points[block.nodes[:, column]] - points[block.nodes[:, edge]].mean(axis=1)
            places += np.array([_shape_function(shape, edge, part) for part in shape.parts])[:, None] * bulge[:, None]
    return places


def _shape_function(shape: Shape, edge: Corners, part: Corners) -> float:
    """N, the quadratic shape function of an edge's midside node, in the middle of a part."""
    if not set(edge) <= set(part):
        return 0.0
    if shape.dimension == 3 and len(part) == shape.corners:
        return (1 / 3 if abs(edge[0] - edge[1]) == 3 else 2 / 9) if shape == WEDGE else 1 / 4
    return {2: 1.0, 3: 4 / 9, 4: 1 / 2}[len(part)]


def _grown_sets(mixed: MixedMesh, tables: list[Indices], count: int) -> dict[str, Indices]:
    """A new node joins a set that has all the corners around it; but a set on the skin stays on the skin.

    A set that consists of whole cells is taken to mean their bulk, even where all its nodes are outer ones.
    """
    if not mixed.node_sets:
        return {}
    cells = [
        (block.shape, table)
        for block, table in zip(mixed.blocks, tables, strict=True)
        if block.shape.dimension == mixed.dimension
    ]
    inside, used = _inside(cells, count), mixed.cell_nodes
    grown: dict[str, Indices] = {}
    for name, nodes in mixed.node_sets.items():
        member = np.zeros(count, dtype=bool)
        member[nodes] = True
        filled = [block.nodes[member[block.corners].all(axis=1)].ravel() for block in mixed.cell_blocks]
        bulky = inside[nodes].any() or np.isin(np.intersect1d(nodes, used), np.concatenate(filled)).all()
        allowed = (np.arange(count) >= len(mixed.points)) & (~inside | bulky)
        for shape, table in cells:
            touched = table[member[table[:, : shape.corners]].any(axis=1)]
            for place, part in enumerate(shape.parts):
                middles = touched[member[touched[:, part]].all(axis=1), place]
                member[middles[allowed[middles]]] = True
        grown[name] = np.flatnonzero(member)
    return grown


def _inside(cells: list[tuple[Shape, Indices]], count: int) -> Mask:
    """Nodes of cells that lie on no outer side."""
    uses = sum(
        np.bincount(table[:, shape.part(*side)], minlength=count) for shape, table in cells for side in shape.sides
    )
    inside = np.zeros(count, dtype=bool)
    for _, table in cells:
        inside[table] = True
    for shape, table in cells:
        for side in shape.sides:
            outer = table[np.asarray(uses)[table[:, shape.part(*side)]] == 1]
            inside[outer[:, [place for place, part in enumerate(shape.parts) if set(part) <= set(side)]]] = False
    return inside
