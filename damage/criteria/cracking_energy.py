"""Cracking energy density, and the search for the material plane on which it does the most damage.

    dWc = (t n) . (dH n) - min(n . t n, 0) (n . dH n),      n = U^-1 N / |U^-1 N|

After Mars (Rubber Chem. Technol. 75, 2002).
t is the Kirchhoff stress, H = ln U, and N the plane's normal in the undeformed rubber. The second term takes away
the opening work of a normal traction that presses the crack shut.

Summed along a history, Wc depends on the route: it drifts round a closed elastic cycle and needs many instants and
the whole preloading. So each instant is reached here by a route of its own, straight from the undeformed state:
H(s) = s H for s from 0 to 1. Along it the stress grows to the instant's own as a neo-Hooke solid's would, a free face
stays free, and the work is scaled to the instant's strain energy. Wc is then a function of the state alone, and as
good with two instants as with a hundred.
"""

import numpy as np
from numba import njit

from damage.criteria.planes import hemisphere, path_damage
from damage.criteria.tensors import COLUMNS, ROWS, diagonalize, turned_entry, unpack
from rubberlife_base.arrays import Floats, Indices

_ROUTE = (0.5 - np.sqrt(0.15), 0.5, 0.5 + np.sqrt(0.15))  # Gauss points in s
_WEIGHTS = (5 / 18, 8 / 18, 5 / 18)
# Rows of a point's table, which has a column an instant so that the loop over instants runs on vector registers.
# After the principal axes and strains, each Gauss point has nine rows: its weighted stress, then its U^-1.
_AXES, _STRAIN, _NODES, _TABLE_ROWS = 0, 9, 12, 39
_SMOOTH_SEARCH, _RIDGED_SEARCH = (96, 4), (1500, 8)  # coarse directions, and how many of them are refined


@njit(cache=True)
def _fill_table(stress: Floats, log_stretch: Floats, energy: Floats, table: Floats) -> None:
    """Each instant in the principal axes of its stretch."""
    matrix, axes, cauchy, kirchhoff = np.empty((3, 3)), np.empty((3, 3)), np.empty((3, 3)), np.empty(6)
    squares = np.empty(3)  # of the stretches, without the change of volume
    for instant in range(len(energy)):
        unpack(log_stretch[instant], matrix)
        unpack(stress[instant], cauchy)
        diagonalize(matrix, axes)
        log_volume = matrix[0, 0] + matrix[1, 1] + matrix[2, 2]
        for entry in range(6):
            kirchhoff[entry] = np.exp(log_volume) * turned_entry(cauchy, axes, ROWS[entry], COLUMNS[entry])
        for axis in range(3):
            squares[axis] = np.exp(2 * (matrix[axis, axis] - log_volume / 3))
            table[_STRAIN + axis, instant] = matrix[axis, axis]
            for row in range(3):
                table[_AXES + 3 * axis + row, instant] = axes[row, axis]
        modulus, free = _neo_hooke_through(squares, kirchhoff)
        work = 0.0
        for node in range(3):
            share, top = _ROUTE[node], _NODES + 9 * node
            for entry in range(6):
                table[top + entry, instant] = share * kirchhoff[entry]
            for axis in range(3):
                table[top + axis, instant] += modulus * (
                    squares[axis] ** share - free**share - share * (squares[axis] - free)
                )
                table[top + 6 + axis, instant] = np.exp(-share * matrix[axis, axis])
                work += _WEIGHTS[node] * table[top + axis, instant] * matrix[axis, axis]
        # The limits matter only near zero strain, where the ratio is round-off or interpolation error.
        scale = min(max(energy[instant] / work, 0.0), 3.0) if work > 0 else 1.0
        for node in range(3):
            for entry in range(6):
                table[_NODES + 9 * node + entry, instant] *= scale * _WEIGHTS[node]


@njit(cache=True)
def _neo_hooke_through(squares: Floats, stress: Floats) -> tuple[float, float]:
    """Fit stress = modulus * (squared stretch - free) to the principal values, with `free` kept among the squares."""
    middle, mean_stress = (squares[0] + squares[1] + squares[2]) / 3, (stress[0] + stress[1] + stress[2]) / 3
    product, spread = 0.0, 0.0
    for axis in range(3):
        product += (squares[axis] - middle) * (stress[axis] - mean_stress)
        spread += (squares[axis] - middle) ** 2
    if product <= 0 or spread < 1e-16:
        return 0.0, 1.0
    least, greatest = min(squares[0], squares[1], squares[2]), max(squares[0], squares[1], squares[2])
    return product / spread, min(max(middle - mean_stress * spread / product, least), greatest)


@njit(cache=True, fastmath=True, error_model="numpy")
def _fill_path(table: Floats, x: float, y: float, z: float, path: Floats) -> None:
    for t in range(len(path)):
        first = table[_AXES, t] * x + table[_AXES + 1, t] * y + table[_AXES + 2, t] * z
        second = table[_AXES + 3, t] * x + table[_AXES + 4, t] * y + table[_AXES + 5, t] * z
        third = table[_AXES + 6, t] * x + table[_AXES + 7, t] * y + table[_AXES + 8, t] * z
        work = _work(table, t, _NODES, first, second, third)
        work += _work(table, t, _NODES + 9, first, second, third)
        work += _work(table, t, _NODES + 18, first, second, third)
        path[t] = max(work, 0.0)


@njit(inline="always")
def _work(table: Floats, t: int, top: int, first: float, second: float, third: float) -> float:
    a, b, c = table[top + 6, t] * first, table[top + 7, t] * second, table[top + 8, t] * third
    pull_a = table[top, t] * a + table[top + 3, t] * b + table[top + 5, t] * c
    pull_b = table[top + 3, t] * a + table[top + 1, t] * b + table[top + 4, t] * c
    pull_c = table[top + 5, t] * a + table[top + 4, t] * b + table[top + 2, t] * c
    move_a, move_b, move_c = table[_STRAIN, t] * a, table[_STRAIN + 1, t] * b, table[_STRAIN + 2, t] * c
    unit = 1.0 / (a * a + b * b + c * c)
    pressing = min(pull_a * a + pull_b * b + pull_c * c, 0.0) * unit
    opening = move_a * a + move_b * b + move_c * c
    return (pull_a * move_a + pull_b * move_b + pull_c * move_c - pressing * opening) * unit


@njit(cache=True, fastmath=True)
def _climb(
    table: Floats,
    cycles: tuple[Indices, Floats, Floats, float],
    path: Floats,
    normal: Floats,
    damage: float,
    step: float,
    finest: float,
) -> float:
    """Move `normal` uphill by a compass search that turns at each try, so that it can follow a ridge."""
    x, y, z = normal[0], normal[1], normal[2]
    u, v, w = (0.0, -z, y) if abs(x) < 0.7 else (-y, x, 0.0)
    misses = 0
    for _ in range(300):
        along = u * x + v * y + w * z
        u, v, w = u - along * x, v - along * y, w - along * z
        length = np.sqrt(u * u + v * v + w * w)
        u, v, w = u / length, v / length, w / length
        shrink = 1 / np.sqrt(1 + step * step)
        a, b, c = (x + step * u) * shrink, (y + step * v) * shrink, (z + step * w) * shrink
        _fill_path(table, a, b, c, path)
        trial = path_damage(path, *cycles)
        if trial > damage * (1 + 1e-12):
            x, y, z, damage, misses, step = a, b, c, trial, 0, 1.3 * step
            continue
        cosine, sine = -0.737369, 0.675490  # of the golden angle
        u, v, w = (
            cosine * u + sine * (y * w - z * v),
            cosine * v + sine * (z * u - x * w),
            cosine * w + sine * (x * v - y * u),
        )
        misses += 1
        if misses == 6:
            step, misses = step / 2, 0
            if step < finest:
                break
    normal[0], normal[1], normal[2] = x, y, z
    return damage


def critical_planes(
    stress: Floats, log_stretch: Floats, energy: Floats, cycles: tuple[Indices, Floats, Floats, float]
) -> tuple[Floats, Floats]:
    """Wc on each point's critical plane, (points, instants), and that plane's undeformed normal.

    `cycles` are the spans, counts, severity table and exponent of `path_damage`.
    """
    # Where a mean protects, the worst planes lie on narrow ridges along which Wc just relaxes to zero.
    severity = cycles[2]
    ridged = (severity < 0.999 * np.linspace(severity[0], 0, severity.size)).any()
    directions, starts = _RIDGED_SEARCH if ridged else _SMOOTH_SEARCH
    return _search(stress, log_stretch, energy, cycles, hemisphere(directions), starts)


@njit(cache=True)
def _search(
    stress: Floats,
    log_stretch: Floats,
    energy: Floats,
    cycles: tuple[Indices, Floats, Floats, float],
    coarse: Floats,
    starts: int,
) -> tuple[Floats, Floats]:
    spacing = np.sqrt(2 * np.pi / len(coarse))
    neighbourly = np.cos(1.3 * spacing)
    points, instants = energy.shape
    paths, normals = np.empty((points, instants)), np.empty((points, 3))
    table, damages, frame = np.empty((_TABLE_ROWS, instants)), np.empty(len(coarse)), np.empty((3, 3))
    for point in range(points):
        _fill_table(stress[point], log_stretch[point], energy[point], table)
        _turn_to_own_frame(table, log_stretch[point], int(np.argmax(energy[point])), frame)
        path, best, normal = paths[point], -1.0, coarse[0].copy()
        for index in range(len(coarse)):
            _fill_path(table, coarse[index, 0], coarse[index, 1], coarse[index, 2], path)
            damages[index] = path_damage(path, *cycles)
        for _ in range(starts):
            top = np.argmax(damages)
            start, damage = coarse[top].copy(), damages[top]
            for index in range(len(coarse)):
                if (
                    abs(start[0] * coarse[index, 0] + start[1] * coarse[index, 1] + start[2] * coarse[index, 2])
                    > neighbourly
                ):
                    damages[index] = -1.0
            damage = _climb(table, cycles, path, start, damage, spacing / 2, spacing / 12)
            if damage > best:
                best, normal = damage, start
        _climb(table, cycles, path, normal, best, spacing / 8, 2e-4)
        _fill_path(table, normal[0], normal[1], normal[2], path)
        for row in range(3):
            normals[point, row] = frame[row, 0] * normal[0] + frame[row, 1] * normal[1] + frame[row, 2] * normal[2]
    return paths, normals


@njit(cache=True)
def _turn_to_own_frame(table: Floats, log_stretch: Floats, peak: int, frame: Floats) -> None:
    """Restate the table in the principal axes of the peak, ordered and signed by the history itself.

    The search then takes the same steps however the part is turned, and starts on the exact plane of a plain tension.
    """
    total, matrix = np.zeros(6), np.empty((3, 3))
    for instant in range(len(log_stretch)):
        for entry in range(6):
            total[entry] += log_stretch[instant, entry]
    unpack(total, matrix)
    for axis in range(3):
        rank = 0
        for other in range(3):
            gap = table[_STRAIN + other, peak] - table[_STRAIN + axis, peak]
            rank += gap > 0 or (gap == 0 and other < axis)
        for row in range(3):
            frame[row, rank] = table[_AXES + 3 * axis + row, peak]
    for axis in range(1, 3):
        if turned_entry(matrix, frame, 0, axis) < 0:
            for row in range(3):
                frame[row, axis] *= -1
    for instant in range(len(log_stretch)):
        for top in range(_AXES, _AXES + 9, 3):
            x, y, z = table[top, instant], table[top + 1, instant], table[top + 2, instant]
            for axis in range(3):
                table[top + axis, instant] = x * frame[0, axis] + y * frame[1, axis] + z * frame[2, axis]
