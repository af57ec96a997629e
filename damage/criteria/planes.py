"""What the criteria with a crack plane share: the damage of a scalar path, and directions to try.

A set of cycles is given as `spans`, the first and last instant of each, (cycles, 2), with their `counts`.
"""

import numpy as np
from numba import njit

from damage.mean_correction import MeanCorrection
from rubberlife_base.arrays import Floats, Indices


def severity_table(correction: MeanCorrection | None) -> Floats:
    """Corrected amplitude over peak at even steps of R from 0 to 1: the correction in a form that a kernel can use."""
    ratios = np.linspace(0.0, 1.0, 401)
    return (1 - ratios) / 2 * (correction.factor(ratios) if correction else 1.0)


@njit(cache=True, fastmath=True)
def path_amplitude(path: Floats, first: int, last: int, severity: Floats) -> float:
    """The corrected amplitude between two instants of a path that is nowhere negative."""
    low = high = path[first]
    for instant in range(first + 1, last + 1):
        low, high = min(low, path[instant]), max(high, path[instant])
    if high <= low:
        return 0.0
    place = low / high * (len(severity) - 1)
    row = min(int(place), len(severity) - 2)
    return high * (severity[row] + (place - row) * (severity[row + 1] - severity[row]))


@njit(cache=True, fastmath=True)
def path_damage(path: Floats, spans: Indices, counts: Floats, severity: Floats, exponent: float) -> float:
    """A number that rises with the damage that the cycles do."""
    total = 0.0
    for cycle in range(len(spans)):
        amplitude = path_amplitude(path, spans[cycle, 0], spans[cycle, 1], severity)
        total += counts[cycle] * amplitude**exponent if len(spans) > 1 else amplitude
    return total


def hemisphere(count: int) -> Floats:
    """The three axes, then `count` directions spread evenly on a spiral."""
    height = (np.arange(count) + 0.5) / count
    turn, radius = np.pi * (3 - np.sqrt(5)) * np.arange(count), np.sqrt(1 - height**2)
    return np.vstack([np.eye(3), np.column_stack([radius * np.cos(turn), radius * np.sin(turn), height])])
