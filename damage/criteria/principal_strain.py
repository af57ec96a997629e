"""The nominal strain of the worst material fibre, among those that are the most stretched at some instant.

Following one fibre, and not the largest principal value, sees a stretch that turns at a steady size.
"""

import numpy as np
from numba import njit

from damage.criteria.planes import path_amplitude
from damage.criteria.tensors import COLUMNS, ROWS, diagonalize, unpack
from rubberlife_base.arrays import Floats


@njit(cache=True, fastmath=True)
def worst_fibres(log_stretch: Floats, severity: Floats) -> tuple[Floats, Floats]:
    """Each point's strain along that fibre, (points, instants), zero while it is shortened; and its direction."""
    points, instants, _ = log_stretch.shape
    paths, normals = np.zeros((points, instants)), np.zeros((points, 3))
    matrix, axes, path = np.empty((3, 3)), np.empty((3, 3)), np.empty(instants)
    excess, fibres, stretched = np.empty((6, instants)), np.empty((instants, 3)), np.empty(instants, dtype=np.bool_)
    for point in range(points):
        excess[:] = 0.0  # U^2 - 1, its shear entries doubled
        for instant in range(instants):
            unpack(log_stretch[point, instant], matrix)
            diagonalize(matrix, axes)
            largest = 0
            for axis in range(3):
                largest = axis if matrix[axis, axis] > matrix[largest, largest] else largest
                growth = np.expm1(2 * matrix[axis, axis])
                for entry in range(6):
                    excess[entry, instant] += (
                        (1 + entry // 3) * growth * axes[ROWS[entry], axis] * axes[COLUMNS[entry], axis]
                    )
            stretched[instant] = matrix[largest, largest] > 1e-12  # or its axes are round-off
            for row in range(3):
                fibres[instant, row] = axes[row, largest]
        best, normals[point, 0] = -1.0, 1.0
        for candidate in range(instants):
            if not stretched[candidate]:
                continue
            x, y, z = fibres[candidate, 0], fibres[candidate, 1], fibres[candidate, 2]
            for instant in range(instants):
                growth = x * x * excess[0, instant] + y * y * excess[1, instant] + z * z * excess[2, instant]
                growth += x * y * excess[3, instant] + y * z * excess[4, instant] + x * z * excess[5, instant]
                growth = max(growth, 0.0)
                path[instant] = growth / (1 + np.sqrt(1 + growth))
            amplitude = path_amplitude(path, 0, instants - 1, severity)
            if amplitude > best:
                best, normals[point, 0], normals[point, 1], normals[point, 2] = amplitude, x, y, z
                for instant in range(instants):
                    paths[point, instant] = path[instant]
    return paths, normals
