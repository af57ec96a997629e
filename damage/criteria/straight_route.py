"""The cracking energy of a state that is reached straight from the undeformed rubber: H(s) = s H, for s from 0 to 1.

Along the route the stress grows to the state's own as a neo-Hooke solid's would, a free face stays free, and the work
is scaled to the state's strain energy. It is a function of the state alone, and gives a cycle its level.
"""

import numpy as np
from numba import njit

from damage.criteria.tensors import COLUMNS, ROWS, diagonalize, turned_entry, unpack
from rubberlife_base.arrays import Floats

_ROUTE = (0.5 - np.sqrt(0.15), 0.5, 0.5 + np.sqrt(0.15))  # Gauss points in s
_WEIGHTS = (5 / 18, 8 / 18, 5 / 18)
# Rows of a point's table, which has a column an instant so that the loop over instants runs on vector registers.
# After the principal axes and strains, each Gauss point has nine rows: its weighted stress, then its U^-1.
_AXES, _STRAIN, _NODES, _TABLE_ROWS = 0, 9, 12, 39


@njit(cache=True)
def route_table(stress: Floats, log_stretch: Floats, energy: Floats) -> Floats:
    """Each instant in the principal axes of its stretch."""
    table = np.empty((_TABLE_ROWS, len(energy)))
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
        modulus, free = neo_hooke_through(squares, kirchhoff)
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
    return table


@njit(cache=True)
def neo_hooke_through(squares: Floats, stress: Floats) -> tuple[float, float]:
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
def fill_route_energy(table: Floats, x: float, y: float, z: float, path: Floats) -> None:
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
