"""Averages over a material length, which give a singular edge an amplitude that does not depend on the mesh.

    mean at x = integral of w A dV / integral of w dV,      w = exp(-(distance from x / length)^2)

This is the nonlocal average of Pijaudier-Cabot and Bazant (1987), with the distance taken through the material.
"""

import numpy as np
from numba import njit
from scipy import sparse

from damage.fields.detours import Outlines, detours, is_hidden, outlines_of
from rubberlife_base import checks
from rubberlife_base.arrays import Floats, Indices

_CUT_OFF = 4.0  # Standard deviations.
_POINTS_AT_ONCE = 2048


def averaging_matrix(
    points: Floats, pieces: Indices, sides: Indices, neighbours: Indices, sizes: Floats, length: float
) -> sparse.csr_array:
    """Maps a value a piece (a cell or a facet) to its mean about each of the `points`, which are the pieces' corners.

    `sides` is (piece, side, corner), `neighbours` has the piece beyond each side or -1, and `sizes` are volumes or
    areas. A piece counts as a Gaussian with its own second moments, so the weight is integrated over it in closed form,
    however long or thin it is. What no path within reach leads to, such as rubber behind a plate, has no weight.
    """
    checks.positive("the material length", length, "mm")
    points = np.pad(points.astype(float), ((0, 0), (0, 3 - points.shape[1])))
    centres = points[pieces].mean(axis=1)
    arms = points[pieces] - centres[:, None]
    spread = np.einsum("pci,pcj->pij", arms, arms) / (3 * pieces.shape[1]) + length**2 / 2 * np.eye(3)
    precision, heights = np.linalg.inv(spread), sizes / np.sqrt(np.linalg.det(spread))
    # A collapsed cell has corners far out in its Gaussian, and must still reach them.
    reach = np.maximum(_CUT_OFF**2, 1.01**2 * ((arms @ precision) * arms).sum(axis=2).max(axis=1))
    owners = sparse.csr_array((np.ones(pieces.size), (pieces.ravel(), np.arange(len(pieces)).repeat(pieces.shape[1]))))
    outlines, blocks = outlines_of(centres, points[sides], neighbours), []
    for first in range(0, len(points), _POINTS_AT_ONCE):
        block = slice(first, first + _POINTS_AT_ONCE)
        own = owners[block].indptr.astype(int), owners[block].indices.astype(int)
        rows = _rows(points[block], *own, outlines, precision, reach, heights, float(length))
        blocks.append(sparse.csr_array(rows, (len(rows[2]) - 1, len(pieces))))
    return sparse.vstack(blocks, format="csr")


@njit(cache=True)
def _rows(
    points: Floats,
    own_starts: Indices,
    own: Indices,
    outlines: Outlines,
    precision: Floats,
    reach: Floats,
    heights: Floats,
    length: float,
) -> tuple[Floats, Indices, Indices]:
    """Floods outward from each point's own pieces. `seats` are where, from the point, each piece's weight sits."""
    centres, neighbours, count = outlines.centres, outlines.neighbours, len(reach)
    seen, rank = np.full(count, -1), np.empty(count, np.int64)
    waiting, found, seats = np.empty(count, np.int64), np.empty(count, np.int64), np.empty((count, 3))
    weights, columns, starts = np.empty(count), np.empty(count, np.int32), np.zeros(len(points) + 1, np.int32)
    for index, point in enumerate(points):
        first, touching = starts[index], own_starts[index + 1] - own_starts[index]
        if first + count > len(weights):
            weights, columns = np.concatenate((weights, weights)), np.concatenate((columns, columns))
        waiting[:touching] = own[own_starts[index] : own_starts[index + 1]]
        seen[waiting[:touching]] = index
        head, tail, met, shadowed = 0, touching, 0, False
        while head < tail:
            piece, head, square = waiting[head], head + 1, 0.0
            x, y, z = centres[piece, 0] - point[0], centres[piece, 1] - point[1], centres[piece, 2] - point[2]
            for axis, offset in enumerate((x, y, z)):
                pull = precision[piece, axis, 0] * x + precision[piece, axis, 1] * y + precision[piece, axis, 2] * z
                seats[met, axis], square = length**2 / 2 * pull, square + pull * offset
            rank[piece] = met if square < reach[piece] else -1
            if rank[piece] < 0:
                continue
            found[met], weights[first + met], met = piece, heights[piece] * np.exp(-square / 2), met + 1
            if head > touching and not shadowed and outlines.can_hide[piece]:
                shadowed = is_hidden(outlines, piece, -x, -y, -z)
            for side in range(neighbours.shape[1]):
                other = neighbours[piece, side]
                if other >= 0 and seen[other] != index:
                    seen[other], waiting[tail], tail = index, other, tail + 1
        row = weights[first : first + met]
        if shadowed:
            row *= np.exp(-detours(outlines, point, found[:met], touching, rank, seats) / length**2)
        row /= row.sum()
        columns[first : first + met], starts[index + 1] = found[:met], first + met
    return weights[: starts[-1]].copy(), columns[: starts[-1]].copy(), starts
