"""Hot spots: connected sets of points whose life is nearly as short as that of the worst among them."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from rubberlife_base.arrays import Floats, Indices

LIFE_RATIO = 1.3


@dataclass(frozen=True, eq=False)
class HotSpot:
    worst: int
    points: Indices


def find_hot_spots(lives: Floats, cells: Indices, most: int) -> list[HotSpot]:
    """Shortest life first. `cells` lists the points of each cell, which are neighbours.

    A dip in life counts only if a ridge of `LIFE_RATIO` times its life parts it from every worse one.
    """
    corners = cells.shape[1]
    links = (np.repeat(cells, corners, axis=1).ravel(), np.tile(cells, corners).ravel())
    graph = sparse.csr_array((np.ones(len(links[0]), dtype=bool), links), (len(lives),) * 2)
    least_nearby = np.minimum.reduceat(lives[graph.indices], graph.indptr[:-1])
    dips = np.flatnonzero(np.isfinite(lives) & (lives <= least_nearby))
    spots: list[HotSpot] = []
    claimed = np.zeros(len(lives), dtype=bool)
    for dip in dips[np.argsort(lives[dips], kind="stable")]:
        if claimed[dip]:
            continue
        low = np.flatnonzero(lives <= LIFE_RATIO * lives[dip])
        basin = low[breadth_first_order(graph[low][:, low], np.searchsorted(low, dip), return_predecessors=False)]
        if not claimed[basin].any():
            spots.append(HotSpot(int(dip), np.sort(basin)))
        claimed[basin] = True
        if len(spots) == most:
            break
    return spots
