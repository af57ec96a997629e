"""Amplitudes of tensor histories, given in a frame that turns with the material.

A history has the shape (points, instants, 6), in the order xx, yy, zz, xy, yz, xz, with tensor shear.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from damage import array_checks
from damage.criteria.tensors import COLUMNS, ROWS, diagonalize, turned_entry
from rubberlife_base.arrays import Floats, Indices
from rubberlife_base.errors import InputError


@dataclass(frozen=True, eq=False)
class Chord:
    """Half the longest chord of each point's deviatoric path, and the two instants at its ends, (points, 2)."""

    amplitude: Floats
    instants: Indices


def von_mises(tensors: Floats) -> Floats:
    """sqrt(3/2 dev:dev). Two thirds of it is the equivalent strain of a strain tensor."""
    deviator = tensors - tensors[..., :3].mean(axis=-1, keepdims=True) * [1, 1, 1, 0, 0, 0]
    return np.sqrt(1.5 * deviator**2 @ [1, 1, 1, 2, 2, 2])


def stress_amplitude(stress: ArrayLike) -> Chord:
    """The von Mises amplitude: the greatest sqrt(3/2 s:s) / 2, with s the deviator of a difference of two instants."""
    squares, instants = _longest_chords(array_checks.tensor_history("stress", stress))
    return Chord(np.sqrt(1.5 * squares) / 2, instants)


def strain_amplitude(strain: ArrayLike) -> Chord:
    """The equivalent amplitude: the greatest sqrt(2/3 e:e) / 2, with e the deviator of a difference of two instants."""
    squares, instants = _longest_chords(array_checks.tensor_history("strain", strain))
    return Chord(np.sqrt(squares / 1.5) / 2, instants)


def corotate(deformation_gradient: ArrayLike, cauchy_stress: ArrayLike) -> tuple[Floats, Floats]:
    """R^T sigma R and ln U, where F = R U: from two arrays (..., 3, 3) to two arrays (..., 6)."""
    gradient = array_checks.finite("deformation_gradient", deformation_gradient)
    stress = array_checks.finite("cauchy_stress", cauchy_stress)
    if gradient.shape[-2:] != (3, 3) or gradient.shape != stress.shape:
        raise InputError(
            f"deformation gradients and stresses must share a shape (..., 3, 3), not {gradient.shape}, {stress.shape}"
        )
    turned, log_stretch, inverted = _corotate(
        np.ascontiguousarray(gradient).reshape(-1, 3, 3), np.ascontiguousarray(stress).reshape(-1, 3, 3)
    )
    if inverted:
        raise InputError(f"{inverted} deformation gradients have no positive determinant: the material is inverted")
    shape = (*gradient.shape[:-2], 6)
    return turned.reshape(shape), log_stretch.reshape(shape)


@njit(cache=True)
def fill_deviators(tensors: Floats, path: Floats) -> None:
    """`path`, (instants, 5), gets the deviators in an orthonormal basis."""
    for instant in range(len(tensors)):
        tensor = tensors[instant]
        path[instant, 0] = (tensor[0] - tensor[1]) / np.sqrt(2.0)
        path[instant, 1] = (tensor[0] + tensor[1] - 2 * tensor[2]) / np.sqrt(6.0)
        for axis in range(2, 5):
            path[instant, axis] = np.sqrt(2.0) * tensor[axis + 1]


@njit(cache=True)
def longest_chord(path: Floats) -> tuple[float, int, int]:
    """Its squared length, and the instants at its ends."""
    longest, one, other = 0.0, 0, 0
    for first in range(len(path)):
        for second in range(first + 1, len(path)):
            square = 0.0
            for axis in range(5):
                square += (path[first, axis] - path[second, axis]) ** 2
            if square > longest:
                longest, one, other = square, first, second
    return longest, one, other


@njit(cache=True)
def _longest_chords(history: Floats) -> tuple[Floats, Indices]:
    points, count, _ = history.shape
    squares, instants, path = np.zeros(points), np.zeros((points, 2), dtype=np.int64), np.empty((count, 5))
    for point in range(points):
        fill_deviators(history[point], path)
        squares[point], instants[point, 0], instants[point, 1] = longest_chord(path)
    return squares, instants


@njit(cache=True)
def _corotate(gradients: Floats, stresses: Floats) -> tuple[Floats, Floats, int]:
    turned, log_stretch, inverted = np.zeros((len(gradients), 6)), np.zeros((len(gradients), 6)), 0
    squared, axes, rotation = np.empty((3, 3)), np.empty((3, 3)), np.empty((3, 3))
    for index in range(len(gradients)):
        gradient, volume = gradients[index], 0.0
        for i in range(3):
            j, k = (i + 1) % 3, (i + 2) % 3
            volume += gradient[0, i] * (gradient[1, j] * gradient[2, k] - gradient[1, k] * gradient[2, j])
            for column in range(3):
                squared[i, column] = rotation[i, column] = 0.0
                for row in range(3):
                    squared[i, column] += gradient[row, i] * gradient[row, column]
        diagonalize(squared, axes)
        if volume <= 0 or min(squared[0, 0], squared[1, 1], squared[2, 2]) <= 0:
            inverted += 1
            continue
        for axis in range(3):
            stretch = np.sqrt(squared[axis, axis])
            strain = np.log(stretch)
            for i in range(3):
                image = gradient[i, 0] * axes[0, axis] + gradient[i, 1] * axes[1, axis] + gradient[i, 2] * axes[2, axis]
                for j in range(3):
                    rotation[i, j] += image / stretch * axes[j, axis]
            for entry in range(6):
                log_stretch[index, entry] += strain * axes[ROWS[entry], axis] * axes[COLUMNS[entry], axis]
        for entry in range(6):
            turned[index, entry] = turned_entry(stresses[index], rotation, ROWS[entry], COLUMNS[entry])
    return turned, log_stretch, inverted
