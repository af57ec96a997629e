"""Averages over a material length, which give a singular edge an amplitude that does not depend on the mesh."""

import numpy as np
from numba import njit
from scipy import sparse
from scipy.spatial import KDTree

from rubberlife_base import checks
from rubberlife_base.arrays import Floats, Indices

_CUT_OFF = 4.0  # Standard deviations.
_TARGETS_A_LEAF = 16
_BRANCHES = 64  # Of the tree of targets, filled one by one so that the rows being written stay in cache.


def averaging_matrix(targets: Floats, corners: Floats, sizes: Floats, length: float) -> sparse.csr_array:
    """Maps a value a piece (a cell or a facet) to its mean about each target, weighted by exp(-(distance / length)^2).

    `corners` is (piece, corner, coordinate) and `sizes` holds volumes or areas; every target must lie on some piece.
    A piece counts as a Gaussian with its own second moments, so the weight is integrated over it in closed form,
    however long or thin it is.
    """
    checks.positive("the material length", length, "mm")
    centres = corners.mean(axis=1)
    arms = corners - centres[:, None]
    spread = np.einsum("pci,pcj->pij", arms, arms) / (3 * corners.shape[1]) + length**2 / 2 * np.eye(corners.shape[2])
    variances, axes = np.linalg.eigh(spread)
    whiten, heights = axes / np.sqrt(variances)[:, None], sizes / np.sqrt(variances.prod(axis=1))
    # A collapsed cell has corners far out in its Gaussian, and must still reach them.
    reach = np.maximum(_CUT_OFF, 1.01 * np.linalg.norm(arms @ whiten, axis=2).max(axis=1))
    extents = reach[:, None] * np.sqrt(np.einsum("pii->pi", spread))
    order = KDTree(targets, _TARGETS_A_LEAF).indices
    ordered = _in_space(targets[order])
    search = (
        ordered,
        order,
        _boxes(ordered),
        _in_space(centres),
        _in_space(extents),
        _in_space(whiten),
        reach,
        heights,
    )
    starts = np.zeros(len(targets) + 1, np.int64)
    _weigh(*search, starts[1:], np.empty(0, np.int32), np.empty(0))
    starts = starts.cumsum()
    pieces, weights = np.empty(starts[-1], np.int32), np.empty(starts[-1])
    _weigh(*search, starts[:-1].copy(), pieces, weights)
    _normalize(starts, weights)
    starts = starts.astype(np.int32) if starts[-1] < 2**31 else starts  # Or SciPy would widen `pieces` too.
    return sparse.csr_array((weights, pieces, starts), (len(targets), len(centres)))


def _in_space(values: Floats) -> Floats:
    """With three coordinates always, the search's loops unroll."""
    return np.pad(np.ascontiguousarray(values, dtype=float), [(0, 0), *((0, 3 - size) for size in values.shape[1:])])


def _boxes(ordered: Floats) -> Floats:
    """Lowest and highest corner, as a binary tree in which box k holds boxes 2k and 2k + 1, down to the leaves."""
    leaves = 1 << (len(ordered) // _TARGETS_A_LEAF).bit_length()
    filled = np.pad(ordered, ((0, leaves * _TARGETS_A_LEAF - len(ordered)), (0, 0)), constant_values=np.nan)
    levels = [filled.reshape(2**level, -1, ordered.shape[1]) for level in (0, *range(leaves.bit_length()))]
    return np.concatenate([np.stack([np.fmin.reduce(each, 1), np.fmax.reduce(each, 1)], 1) for each in levels])


@njit(cache=True)
def _weigh(
    ordered: Floats,
    order: Indices,
    boxes: Floats,
    centres: Floats,
    extents: Floats,
    whiten: Floats,
    reach: Floats,
    heights: Floats,
    places: Indices,
    pieces: Indices,
    weights: Floats,
) -> None:
    """Enter each piece at the next of the `places` of every target in its reach. With empty `weights`, only count."""
    leaves, waiting = len(boxes) // 2, np.empty(64, np.int64)
    branches = min(leaves, _BRANCHES)
    for branch, piece in np.ndindex(branches, len(centres)):
        waiting[0], depth = branches + branch, 1
        x, y, z = centres[piece, 0], centres[piece, 1], centres[piece, 2]
        while depth:
            depth -= 1
            box, meets = waiting[depth], True
            for i in range(3):
                meets &= boxes[box, 0, i] <= centres[piece, i] + extents[piece, i]
                meets &= boxes[box, 1, i] >= centres[piece, i] - extents[piece, i]
            if meets and box < leaves:
                waiting[depth], waiting[depth + 1] = 2 * box, 2 * box + 1
                depth += 2
            elif meets:
                first = (box - leaves) * _TARGETS_A_LEAF
                for target in range(first, min(first + _TARGETS_A_LEAF, len(ordered))):
                    dx, dy, dz, square = ordered[target, 0] - x, ordered[target, 1] - y, ordered[target, 2] - z, 0.0
                    for j in range(3):
                        square += (dx * whiten[piece, 0, j] + dy * whiten[piece, 1, j] + dz * whiten[piece, 2, j]) ** 2
                    if square < reach[piece] ** 2:
                        place = places[order[target]]
                        places[order[target]] += 1
                        if len(weights):
                            pieces[place], weights[place] = piece, heights[piece] * np.exp(-square / 2)


@njit(cache=True)
def _normalize(starts: Indices, weights: Floats) -> None:
    for row in range(len(starts) - 1):
        own = weights[starts[row] : starts[row + 1]]
        own /= own.sum()
