"""The cycles of a deviatoric path: rainflow for a tensor.

The path is projected on each of its chords and counted there by rainflow, with no range taken as longer than that
chord. The first cycle is the greatest that any chord sees, which is the longest chord itself; the second is the
greatest second cycle, and so on. With a mean correction, cycles rank by their corrected amplitude.

So a proportional path has its rainflow cycles, a convex loop has one cycle, and a ripple across a large cycle counts at
its full size. Each rank is a maximum of continuous functions of the path, and none knows of axes or of a first instant.
"""

import numpy as np
from numba import njit

from damage.criteria.amplitude import fill_deviators, longest_chord
from damage.criteria.counting import (
    NOISE,
    Counting,
    Tally,
    above_noise,
    closed_cycles,
    corrected_amplitude,
    no_cycles,
    note_cycles,
    tally_for,
)
from damage.criteria.tensors import largest_principal
from rubberlife_base.arrays import Floats, Indices

_NEGLIGIBLE = 1e-6  # Of the greatest cycle's damage.
_MOST_ON_AN_ARC = 25  # Instants, of a cycle of one load, along which the history is smooth.
_MOST_FOR_ALL_CHORDS = 128  # Instants. Trying every chord costs their cube.


@njit(cache=True)
def tensor_cycles(history: Floats, scale: float, counting: Counting) -> Floats:
    """Rows of point, amplitude, mean, count and span. An amplitude is `scale` times half the length of a deviator."""
    instants = history.shape[1]
    rows, tally, path = no_cycles(), tally_for(instants, counting), np.empty((instants, 5))
    for point in range(len(history)):
        tensors = history[point]
        fill_deviators(tensors, path)
        for span in range(len(counting.spans)):
            if counting.closed:
                found = _count_loop(tensors, path, len(path), scale, counting, tally)
            else:
                visits, distinct = _out_and_back(path, counting.spans[span, 0], counting.spans[span, 1])
                found = _count_loop(tensors[visits], path[visits], distinct, scale, counting, tally)
            tally.cycles[:found, 2] *= counting.counts[span]
            tally.cycles[:found, 3] = span
            note_cycles(rows, point, tally.cycles, found)
    return np.array(rows)


@njit(cache=True, fastmath=True)
def _out_and_back(path: Floats, first: int, last: int) -> tuple[Indices, int]:
    """The instants of the loop, and how many of them are on the way out.

    If every step is within 45 degrees of the whole way, no chord sees a turn, and the two ends serve.
    """
    straight = True
    for instant in range(first, last):
        whole, step, along = 0.0, 0.0, 0.0
        for axis in range(5):
            way, move = path[last, axis] - path[first, axis], path[instant + 1, axis] - path[instant, axis]
            whole, step, along = whole + way * way, step + move * move, along + way * move
        straight = straight and (step <= 1e-16 * whole or (along > 0 and 2 * along * along >= whole * step))
    out = 2 if straight else min(last - first + 1, _MOST_ON_AN_ARC)
    visits = np.empty(2 * out - 2, dtype=np.int64)
    for place in range(out):
        visits[place] = visits[-place] = first + round(place * (last - first) / (out - 1))
    return visits, out


@njit(cache=True)
def _mean(tensors: Floats, one: int, other: int) -> float:
    return max(largest_principal(tensors[one] + tensors[other]) / 2, 0.0)


@njit(cache=True)
def _count_loop(tensors: Floats, path: Floats, distinct: int, scale: float, counting: Counting, tally: Tally) -> int:
    """Fill `tally.cycles`. Only the `distinct` first instants need be the ends of chords."""
    square, one, other = longest_chord(path[:distinct])
    longest, cycles = np.sqrt(square), tally.cycles
    cycles[0, 0], cycles[0, 1], cycles[0, 2] = scale * longest / 2, _mean(tensors, one, other), 1.0
    if len(path) < 3 or longest == 0:
        return 1
    gate = NOISE * np.sqrt((path**2).sum(axis=1).max())
    if not counting.corrected:
        gate = max(gate, longest * _NEGLIGIBLE ** (1 / counting.exponent) / 2)
    centred = path - path[one]
    chords = _all_chords(distinct) if distinct <= _MOST_FOR_ALL_CHORDS else _likely_chords(centred, tally)
    chords[0, 0], chords[0, 1] = one, other
    return _rank_cycles(tensors, centred, chords, gate, scale, counting, tally)


@njit(cache=True)
def _all_chords(instants: int) -> Indices:
    """After a first row that is left for the longest."""
    chords, row = np.empty((1 + instants * (instants - 1) // 2, 2), dtype=np.int64), 1
    for one in range(instants):
        for other in range(one):
            chords[row, 0], chords[row, 1] = one, other
            row += 1
    return chords


@njit(cache=True)
def _likely_chords(path: Floats, tally: Tally) -> Indices:
    """Those of the rainflow cycles along each principal axis of the path, after a first row as in `_all_chords`."""
    chords, offsets = np.empty((1, 2), dtype=np.int64), path - path.sum(axis=0) / len(path)
    spreads, axes = np.linalg.eigh(offsets.T @ offsets)
    for axis in range(5):
        if spreads[axis] > NOISE**2 * spreads[-1]:
            found = closed_cycles(offsets @ axes[:, axis].copy(), len(path), tally.stack, tally.pairs)
            chords = np.vstack((chords, tally.pairs[:found]))
    return chords


@njit(cache=True, fastmath=True)
def _rank_cycles(
    tensors: Floats, path: Floats, chords: Indices, gate: float, scale: float, counting: Counting, tally: Tally
) -> int:
    """Let each chord better the ranks in `tally.cycles`, which starts with the longest chord alone, and count them."""
    size, ranks, seen, pairs, cycles = len(path), 1, tally.loop, tally.pairs, tally.cycles
    columns = np.ascontiguousarray(np.vstack((path, path[:1])).T)
    best, own = np.zeros(size // 2 + 1), np.empty((size // 2 + 1, 4))  # own: its worth, then a row of `cycles`
    means = np.full((size, size) if counting.corrected else (0, 0), -1.0)
    needed = gate  # The least sum of lesser ranges that could better a rank, without a mean correction.
    for chord in range(len(chords)):
        length = _project(columns, chords[chord, 0], chords[chord, 1], gate, seen)
        if length <= gate or (not counting.corrected and _sum_of_lesser_ranges(seen, size) <= needed):
            continue
        count, found = 0, closed_cycles(seen, size, tally.stack, pairs)
        for cycle in range(found):
            one, other = pairs[cycle, 0], pairs[cycle, 1]
            extent = min(abs(seen[one] - seen[other]), length)
            if extent <= gate:
                continue
            amplitude, share = scale * extent / 2, 1.0 if cycle == found - 1 else above_noise(extent, gate)
            mean, worth = cycles[0, 1], amplitude
            if counting.corrected:
                if means[one, other] < 0:
                    means[one, other] = _mean(tensors, one, other)
                mean = means[one, other]
                worth = share * corrected_amplitude(amplitude, mean, counting.severity)
            _insert(own, count, (worth, amplitude, mean, share))
            count += 1
        for rank in range(0 if counting.corrected else 1, count):
            if own[rank, 0] > best[rank] * (1 + 1e-9):
                best[rank], ranks = own[rank, 0], max(ranks, rank + 1)
                cycles[rank, 0], cycles[rank, 1], cycles[rank, 2] = own[rank, 1], own[rank, 2], own[rank, 3]
        needed = ranks * gate
        for rank in range(1, ranks):
            needed = min(needed, rank * 2 * best[rank] / scale)
    return ranks


@njit(cache=True, fastmath=True, inline="always")
def _project(columns: Floats, one: int, other: int, gate: float, seen: Floats) -> float:
    """The chord's length. If it passes the gate, `seen` gets the path along it."""
    a, b = columns[0, one] - columns[0, other], columns[1, one] - columns[1, other]
    c, d = columns[2, one] - columns[2, other], columns[3, one] - columns[3, other]
    e = columns[4, one] - columns[4, other]
    length = np.sqrt(a * a + b * b + c * c + d * d + e * e)
    if length > gate:
        a, b, c, d, e = a / length, b / length, c / length, d / length, e / length
        for t in range(columns.shape[1]):
            seen[t] = a * columns[0, t] + b * columns[1, t] + c * columns[2, t] + d * columns[3, t] + e * columns[4, t]
    return length


@njit(cache=True, fastmath=True, inline="always")
def _sum_of_lesser_ranges(seen: Floats, size: int) -> float:
    """The way round a closed path is twice the sum of its rainflow ranges."""
    way, low, high = 0.0, seen[0], seen[0]
    for instant in range(size):
        way += abs(seen[instant + 1] - seen[instant])
    for instant in range(size):
        low, high = min(low, seen[instant]), max(high, seen[instant])
    return way / 2 - (high - low)


@njit(cache=True, inline="always")
def _insert(rows: Floats, count: int, row: tuple[float, float, float, float]) -> None:
    """Into `count` rows whose first entries fall."""
    while count and rows[count - 1, 0] < row[0]:
        for column in range(4):
            rows[count, column] = rows[count - 1, column]
        count -= 1
    for column in range(4):
        rows[count, column] = row[column]
