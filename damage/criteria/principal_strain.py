"""The tensile nominal strain of a material fibre.

Following one fibre, and not the largest principal value, sees a stretch that turns at a steady size, and one that
swings beside a greater steady one.
"""

import numpy as np
from numba import njit

from damage.criteria.tensors import fill_stretch_squared, quadratic_form
from rubberlife_base.arrays import Floats


@njit(cache=True)
def fibre_table(log_stretch: Floats) -> Floats:
    """U^2 - 1, with a column an instant."""
    table = np.empty_like(log_stretch)
    for instant in range(len(log_stretch)):
        fill_stretch_squared(log_stretch[instant], table[instant])
    return np.ascontiguousarray(table.T)


@njit(cache=True, fastmath=True, error_model="numpy")
def fill_fibre_strain(table: Floats, x: float, y: float, z: float, path: Floats) -> None:
    """Zero while the fibre is shortened."""
    for instant in range(len(path)):
        growth = max(quadratic_form(table, 0, instant, x, y, z), 0.0)
        path[instant] = growth / (1 + np.sqrt(1 + growth))
