"""Cracking energy density on one material plane, summed along a history.

    dWc = (t n) . (D n) - min(n . t n, 0) (n . D n),      n = U^-1 N / |U^-1 N|,      D = sym(dU U^-1)

After Mars (Rubber Chem. Technol. 75, 2002).
t is the Kirchhoff stress, U the stretch, and N the plane's normal in the undeformed rubber. The second term takes away
the opening work of a normal traction that presses the crack shut.

Wc is no function of the state: round a loop it may rise by more than it falls. Rises and falls are then scaled in
opposite senses until they balance, so a single peak has the mean of its rise and its fall as its range.
"""

import numpy as np
from numba import njit

from damage.criteria.straight_route import neo_hooke_through
from damage.criteria.tensors import (
    COLUMNS,
    ROWS,
    contracted,
    diagonalize,
    fill_stretch_squared,
    quadratic_form,
    turned,
    turned_entry,
    unpack,
)
from rubberlife_base.arrays import Floats

_STEPS_ACROSS = 32  # The longest chord of the strain's path.
_SQUARE_ON = 0.3  # A step that does less than this share of the work that it could is too oblique to be scaled by it.
# Rows of a point's table, which has a column a step. Each tensor A is kept as U^-1 A U^-1, to be taken along N.
_UNIT, _WORK, _PULL, _OPENING, _TABLE_ROWS = 0, 6, 12, 18, 24


@njit(cache=True)
def in_short_steps(stress: Floats, log_stretch: Floats, energy: Floats) -> tuple[Floats, Floats, Floats]:
    """A closed history with further instants on the straight way in ln U from each instant to the next."""
    count, across = len(energy), 0.0
    for one in range(count):
        for other in range(one):
            across = max(across, _distance(log_stretch[one], log_stretch[other]))
    pieces = np.ones(count, dtype=np.int64)
    for one in range(count):
        if across > 0:
            share = _distance(log_stretch[one], log_stretch[(one + 1) % count]) / across
            pieces[one] = max(int(np.ceil(_STEPS_ACROSS * share - 1e-6)), 1)
    total, at = pieces.sum(), 0
    stresses, strains, energies = np.empty((total + 1, 6)), np.empty((total + 1, 6)), np.empty(total + 1)
    for one in range(count):
        other, end = (one + 1) % count, at + pieces[one]
        stresses[at], strains[at], energies[at] = stress[one], log_stretch[one], energy[one]
        stresses[end], strains[end], energies[end] = stress[other], log_stretch[other], energy[other]
        if pieces[one] > 1:
            _fill_states(stresses[at : end + 1], strains[at : end + 1])
            _fill_energies(stresses[at : end + 1], strains[at : end + 1], energies[at : end + 1])
        at = end
    return stresses[:total], strains[:total], energies[:total]


@njit(cache=True)
def _distance(one: Floats, other: Floats) -> float:
    square = 0.0
    for entry in range(6):
        square += (1 + entry // 3) * (one[entry] - other[entry]) ** 2
    return np.sqrt(square)


@njit(cache=True)
def _fill_states(stress: Floats, log_stretch: Floats) -> None:
    """Between the first row and the last, the stress bows as a neo-Hooke solid's would, and a free face stays free."""
    last, squared = len(stress) - 1, np.empty_like(stress)
    for row in range(last + 1):
        for entry in range(6):
            if 0 < row < last:
                log_stretch[row, entry] = _blend(log_stretch[0, entry], log_stretch[last, entry], row / last)
        fill_stretch_squared(log_stretch[row], squared[row])
    moduli, weights, first_free = _neo_hooke_at(stress[0], log_stretch[0])
    last_modulus, last_weight, last_free = _neo_hooke_at(stress[last], log_stretch[last])
    modulus = (moduli * weights + last_modulus * last_weight) / (weights + last_weight + 1e-300)
    for row in range(1, last):
        share = row / last
        pressure = first_free ** (1 - share) * last_free**share - _blend(first_free, last_free, share)
        for entry in range(6):
            bow = squared[row, entry] - _blend(squared[0, entry], squared[last, entry], share)
            straight = _blend(stress[0, entry], stress[last, entry], share)
            stress[row, entry] = straight + modulus * (bow - pressure if entry < 3 else bow)


@njit(cache=True)
def _blend(first: float, last: float, share: float) -> float:
    return first + share * (last - first)


@njit(cache=True)
def _neo_hooke_at(stress: Floats, log_stretch: Floats) -> tuple[float, float, float]:
    """The modulus, how far it is to be trusted, and the squared stretch across a free face."""
    matrix, axes = np.empty((3, 3)), np.empty((3, 3))
    unpack(log_stretch, matrix)
    diagonalize(matrix, axes)
    strains = np.array([matrix[0, 0], matrix[1, 1], matrix[2, 2]])
    modulus, free = neo_hooke_through(np.exp(2 * strains), turned(stress.reshape(1, 6), axes)[0])
    return modulus, strains.var(), free


@njit(cache=True)
def _fill_energies(stress: Floats, log_stretch: Floats, energy: Floats) -> None:
    """Between the first row and the last, by the work done on the way."""
    last, middle, step = len(energy) - 1, np.empty(6), np.empty(6)
    done, most = np.zeros(last + 1), 0.0
    for row in range(last):
        most += _fill_step(stress, log_stretch, row, row + 1, middle, step)
        done[row + 1] = done[row] + contracted(middle, step)
    gain = energy[last] - energy[0]
    scale = _scale_to(gain, done[last], most)
    for row in range(1, last):
        energy[row] = energy[0] + scale * done[row] + row / last * (gain - scale * done[last])


@njit(cache=True)
def _fill_step(stress: Floats, log_stretch: Floats, one: int, other: int, middle: Floats, step: Floats) -> float:
    """The Kirchhoff stress halfway and the step in ln U. Returns the most work that a step of its length could do."""
    log_volume = 0.0
    for axis in range(3):
        log_volume += (log_stretch[one, axis] + log_stretch[other, axis]) / 2
    for entry in range(6):
        middle[entry] = np.exp(log_volume) * (stress[one, entry] + stress[other, entry]) / 2
        step[entry] = log_stretch[other, entry] - log_stretch[one, entry]
    deviator_squared = contracted(middle, middle) - (middle[0] + middle[1] + middle[2]) ** 2 / 3
    return np.sqrt(max(deviator_squared, 0.0) * contracted(step, step))


@njit(cache=True)
def _scale_to(gain: float, work: float, most: float) -> float:
    """The factor that makes a step's work the gain in strain energy, which mends the error of a long step."""
    return min(max(1 + (gain - work) * work / (max(abs(work), _SQUARE_ON * most) ** 2 + 1e-300), 1 / 3), 3.0)


@njit(cache=True)
def step_table(stress: Floats, log_stretch: Floats, energy: Floats) -> Floats:
    """The middle of the step from each instant to the next, and from the last to the first."""
    count = len(energy)
    table, middle, step, halfway = np.empty((_TABLE_ROWS, count)), np.empty(6), np.empty(6), np.empty(6)
    strain, axes, matrix, tensors = np.empty((3, 3)), np.empty((3, 3)), np.empty((3, 3)), np.empty((4, 3, 3))
    for one in range(count):
        other = (one + 1) % count
        most = _fill_step(stress, log_stretch, one, other, middle, step)
        scale = _scale_to(energy[other] - energy[one], contracted(middle, step), most)
        for entry in range(6):
            halfway[entry], middle[entry] = log_stretch[one, entry] + step[entry] / 2, scale * middle[entry]
        unpack(halfway, strain)
        diagonalize(strain, axes)
        _fill_principal_tensors(middle, step, strain, axes, matrix, tensors)
        for axis in range(3):
            shrink = np.exp(-strain[axis, axis])
            for row in range(3):
                matrix[axis, row] = shrink * axes[row, axis]
        for row in range(_TABLE_ROWS):
            table[row, one] = turned_entry(tensors[row // 6], matrix, ROWS[row % 6], COLUMNS[row % 6])
    return table


@njit(cache=True)
def _fill_principal_tensors(
    stress: Floats, step: Floats, strain: Floats, axes: Floats, scratch: Floats, tensors: Floats
) -> None:
    """1, sym(t D), t and D, in the principal `axes` of the diagonal `strain`."""
    unit, work, pull, rate = tensors[0], tensors[1], tensors[2], tensors[3]
    unpack(stress, scratch)
    for entry in range(6):
        i, j = ROWS[entry], COLUMNS[entry]
        unit[i, j] = unit[j, i] = 1.0 if i == j else 0.0
        pull[i, j] = pull[j, i] = turned_entry(scratch, axes, i, j)
    unpack(step, scratch)
    for entry in range(6):
        i, j = ROWS[entry], COLUMNS[entry]
        gap = strain[i, i] - strain[j, j]
        rate[i, j] = rate[j, i] = turned_entry(scratch, axes, i, j) * (np.sinh(gap) / gap if gap else 1.0)
    for i in range(3):
        for j in range(3):
            work[i, j] = 0.0
            for k in range(3):
                work[i, j] += (pull[i, k] * rate[k, j] + rate[i, k] * pull[k, j]) / 2


@njit(cache=True, fastmath=True, error_model="numpy")
def fill_cracking_energy(table: Floats, x: float, y: float, z: float, closed: bool, path: Floats) -> None:
    """Wc at each instant, less its value at the first."""
    drift, way = 0.0, 1e-300
    for step in range(len(path)):
        unit = 1 / quadratic_form(table, _UNIT, step, x, y, z)
        pressing = min(quadratic_form(table, _PULL, step, x, y, z), 0.0) * unit
        opening = quadratic_form(table, _OPENING, step, x, y, z)
        path[step] = (quadratic_form(table, _WORK, step, x, y, z) - pressing * opening) * unit
    for step in range(len(path)):
        drift, way = drift + path[step], way + abs(path[step])
    excess, total = drift / way if closed else 0.0, 0.0
    for step in range(len(path)):
        path[step], total = total, total + path[step] - excess * abs(path[step])
