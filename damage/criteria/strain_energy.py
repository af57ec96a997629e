"""Strain energy density from stress and strain alone, for histories that come without it."""

import numpy as np
from numba import njit

from damage.criteria.tensors import contracted, diagonalize, unpack
from rubberlife_base.arrays import Floats


@njit(cache=True)
def estimated_energy(stress: Floats, log_stretch: Floats) -> Floats:
    """mJ an undeformed mm^3, (points, instants). Exact at small strain, and for incompressible neo-Hooke at any.

    With Kirchhoff stress t and H = ln U it is (k dev t : dev H + tr t tr H / 3) / 2, where k is what a neo-Hooke
    solid would have at the same stretches.
    """
    energy, matrix, axes = np.empty(stress.shape[:2]), np.empty((3, 3)), np.empty((3, 3))
    for point in range(stress.shape[0]):
        for instant in range(stress.shape[1]):
            cauchy, strain = stress[point, instant], log_stretch[point, instant]
            log_volume, work = strain[0] + strain[1] + strain[2], contracted(cauchy, strain)
            bulk_work = (cauchy[0] + cauchy[1] + cauchy[2]) * log_volume / 3
            unpack(strain, matrix)
            diagonalize(matrix, axes)
            stored, linear = 0.0, 0.0
            for axis in range(3):
                distortion = matrix[axis, axis] - log_volume / 3
                growth = np.expm1(2 * distortion)
                stored += growth - 2 * distortion
                linear += growth * distortion
            shape = stored / linear if linear > 1e-14 else 1.0
            energy[point, instant] = np.exp(log_volume) * (shape * (work - bulk_work) + bulk_work) / 2
    return energy
