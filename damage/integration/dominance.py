"""The few points of a field that can ever be its worst."""

import numpy as np

from rubberlife_base.arrays import Floats, Indices

_MOST_PIVOTS = 400


def not_dominated(severities: Floats) -> Indices:
    """The Pareto front: rows that no other equals or exceeds in every column. Of a very large one, some more too."""
    varying = severities[:, (severities != severities[0]).any(axis=0)]
    if varying.shape[1] <= 1:
        return np.array([varying.argmax() if varying.size else 0])
    # In order of the sum of ranks, a row can be dominated only by an earlier one.
    ranks = sum(np.unique(column, return_inverse=True)[1] for column in varying.T)
    rest = np.argsort(-ranks, kind="stable")
    kept: list[int] = []
    while rest.size and len(kept) < _MOST_PIVOTS:
        kept.append(rest[0])
        rest = rest[(varying[rest] > varying[rest[0]]).any(axis=1)]
    return np.sort(np.append(kept, rest))
