"""The search for the material plane, or the fibre, on which all the cycles of a history do the most damage."""

from typing import NamedTuple

import numpy as np
from numba import njit

from damage.criteria.counting import Counting, Tally, count_path, no_cycles, note_cycles, steady_amplitude, tally_for
from damage.criteria.cracking_energy import fill_cracking_energy, in_short_steps, step_table
from damage.criteria.principal_strain import fibre_table, fill_fibre_strain
from damage.criteria.straight_route import fill_route_energy, route_table
from damage.criteria.tensors import diagonalize, largest_principal, turned, turned_entry, unpack
from rubberlife_base.arrays import Floats

_SMOOTH_SEARCH, _RIDGED_SEARCH = (96, 4), (1500, 8)  # coarse directions, and how many of them are refined


class _Point(NamedTuple):
    """One point's tables, and room for its path on one plane. A fibre's `route` and `floor` are empty."""

    is_fibre: bool
    table: Floats
    route: Floats
    path: Floats
    floor: Floats
    tally: Tally


def hemisphere(count: int) -> Floats:
    """The three axes, then `count` directions spread evenly on a spiral."""
    height = (np.arange(count) + 0.5) / count
    turn, radius = np.pi * (3 - np.sqrt(5)) * np.arange(count), np.sqrt(1 - height**2)
    return np.vstack([np.eye(3), np.column_stack([radius * np.cos(turn), radius * np.sin(turn), height])])


def critical_planes(
    stress: Floats, log_stretch: Floats, energy: Floats | None, counting: Counting
) -> tuple[Floats, Floats]:
    """Rows of point, amplitude, mean, count and span on each point's critical plane, and its undeformed normal.

    The measure is the cracking energy; or, without `energy`, the strain of the fibre along the normal.
    """
    # Where a mean protects, the worst planes lie on narrow ridges along which the measure just relaxes to zero.
    severity = counting.severity[counting.severity.size // 2 :]
    ridged = (severity < 0.999 * np.linspace(severity[0], 0, severity.size)).any()
    directions, starts = _RIDGED_SEARCH if ridged else _SMOOTH_SEARCH
    energies = np.empty((len(stress), 0)) if energy is None else energy
    rows, normals = _search(stress, log_stretch, energies, counting, hemisphere(directions), starts)
    return rows, _signed(normals)


def _signed(normal: Floats) -> Floats:
    """Of a plane's two normals, the one whose largest entry is positive."""
    return normal * np.sign(np.take_along_axis(normal, np.abs(normal).argmax(axis=1, keepdims=True), axis=1))


@njit(cache=True)
def _search(
    stress: Floats, log_stretch: Floats, energy: Floats, counting: Counting, coarse: Floats, starts: int
) -> tuple[Floats, Floats]:
    rows, normals = no_cycles(), np.empty((len(stress), 3))
    for index in range(len(stress)):
        frame = _own_frame(log_stretch[index])
        point = _point(turned(stress[index], frame), turned(log_stretch[index], frame), energy[index], counting)
        x, y, z = _best_normal(point, counting, coarse, starts)
        note_cycles(rows, index, point.tally.cycles, _count_on(point, counting, x, y, z, len(point.floor)))
        for row in range(3):
            normals[index, row] = frame[row, 0] * x + frame[row, 1] * y + frame[row, 2] * z
    return np.array(rows), normals


@njit(cache=True)
def _point(stress: Floats, log_stretch: Floats, energy: Floats, counting: Counting) -> _Point:
    is_fibre = len(energy) == 0
    if counting.closed and not is_fibre:
        stress, log_stretch, energy = in_short_steps(stress, log_stretch, energy)
    table = fibre_table(log_stretch) if is_fibre else step_table(stress, log_stretch, energy)
    route = route_table(stress, log_stretch, energy)
    instants = len(log_stretch)
    return _Point(is_fibre, table, route, np.empty(instants), np.empty(len(energy)), tally_for(instants, counting))


@njit(cache=True, inline="always")
def _count_on(point: _Point, counting: Counting, x: float, y: float, z: float, floor_size: int) -> int:
    floor = point.floor[:floor_size]
    if point.is_fibre:
        fill_fibre_strain(point.table, x, y, z, point.path)
    else:
        fill_cracking_energy(point.table, x, y, z, counting.closed, point.path)
        fill_route_energy(point.route, x, y, z, floor)
    return count_path(point.path, floor, counting, point.tally)


@njit(cache=True)
def _amplitude_on(point: _Point, counting: Counting, x: float, y: float, z: float) -> float:
    found = _count_on(point, counting, x, y, z, len(point.floor) if counting.corrected else 0)
    return steady_amplitude(point.tally.cycles, found, counting)


@njit(cache=True)
def _best_normal(point: _Point, counting: Counting, coarse: Floats, starts: int) -> tuple[float, float, float]:
    spacing = np.sqrt(2 * np.pi / len(coarse))
    neighbourly = np.cos(1.3 * spacing)
    amplitudes, best, normal = np.empty(len(coarse)), -1.0, coarse[0].copy()
    for index in range(len(coarse)):
        amplitudes[index] = _amplitude_on(point, counting, coarse[index, 0], coarse[index, 1], coarse[index, 2])
    for _ in range(starts):
        top = np.argmax(amplitudes)
        start, amplitude = coarse[top].copy(), amplitudes[top]
        for index in range(len(coarse)):
            cosine = start[0] * coarse[index, 0] + start[1] * coarse[index, 1] + start[2] * coarse[index, 2]
            if abs(cosine) > neighbourly:
                amplitudes[index] = -1.0
        amplitude = _climb(point, counting, start, amplitude, spacing / 2, spacing / 12)
        if amplitude > best:
            best, normal = amplitude, start
    _climb(point, counting, normal, best, spacing / 8, 2e-4)
    return normal[0], normal[1], normal[2]


@njit(cache=True, fastmath=True)
def _climb(point: _Point, counting: Counting, normal: Floats, amplitude: float, step: float, finest: float) -> float:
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
        trial = _amplitude_on(point, counting, a, b, c)
        if trial > amplitude * (1 + 1e-12):
            x, y, z, amplitude, misses, step = a, b, c, trial, 0, 1.3 * step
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
    return amplitude


@njit(cache=True)
def _own_frame(log_stretch: Floats) -> Floats:
    """The principal axes of the greatest stretch, ordered and signed by the history itself.

    The search then takes the same steps however the part is turned, and starts on the exact plane of a plain tension.
    """
    peak, greatest = 0, -np.inf
    for instant in range(len(log_stretch)):
        stretch = largest_principal(log_stretch[instant])
        if stretch > greatest:
            peak, greatest = instant, stretch
    matrix, axes, frame = np.empty((3, 3)), np.empty((3, 3)), np.empty((3, 3))
    unpack(log_stretch[peak], matrix)
    diagonalize(matrix, axes)
    for axis in range(3):
        rank = 0
        for other in range(3):
            gap = matrix[other, other] - matrix[axis, axis]
            rank += gap > 0 or (gap == 0 and other < axis)
        for row in range(3):
            frame[row, rank] = axes[row, axis]
    unpack(log_stretch.sum(axis=0), matrix)
    for axis in range(1, 3):
        if turned_entry(matrix, frame, 0, axis) < 0:
            for row in range(3):
                frame[row, axis] *= -1
    return frame
