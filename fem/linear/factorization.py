"""What Newton's method asks of a direct solver."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack

from fem.compiled import blas_for
from fem.linear.matrix import SymmetricMatrix
from rubberlife_base.arrays import Floats, Indices
from rubberlife_base.errors import AnalysisError

_LARGEST_BACKWARD_ERROR = 1e-9

InterfaceForces = Callable[[Floats], Floats]


class LinearSolveError(AnalysisError):
    """The tangent is singular, or the solver's answer does not satisfy it."""


class Factorization(ABC):
    """Factors of a matrix, with `compliance`, the block of its inverse on a sorted `interface` of unknowns.

    Contact is then a small dense problem on the interface, and the large matrix stays symmetric under friction.
    """

    name: str

    def __init__(self, matrix: SymmetricMatrix, interface: Indices) -> None:
        self.matrix, self.interface = matrix, interface
        self.compliance: Floats = np.zeros((0, 0))
        self.negative_pivots = 0

    @abstractmethod
    def factorize(self) -> None: ...

    @abstractmethod
    def _substitute(self, load: Floats, interface_forces: InterfaceForces) -> Floats: ...

    def close(self) -> None:  # noqa: B027
        """Give the factors' memory back."""

    def solve(self, load: Floats, interface_forces: InterfaceForces) -> Floats:
        """Solve K x = load + f, where `interface_forces` maps the interface's motion under `load` alone to f."""
        total = load.copy()

        def recorded(free_motion: Floats) -> Floats:
            forces = interface_forces(free_motion)
            total[self.interface] += forces
            return forces

        solution = self._substitute(load, recorded)
        error = self.matrix.backward_error(solution, total, float(np.abs(load).max()))
        if not error < _LARGEST_BACKWARD_ERROR:
            raise LinearSolveError(f"the {self.name} solver returned an answer with a backward error of {error:.1e}")
        return solution


def symmetric_inverse(matrix: Floats) -> Floats:
    if not matrix.size:
        return matrix
    with blas_for(len(matrix)):
        factor, failed = lapack.dpotrf(matrix.T, lower=True)
        if not failed:
            lower = lapack.dpotri(factor, lower=True, overwrite_c=True)[0]
            return lower.T + np.tril(lower, -1)
        try:
            return np.linalg.inv(matrix)
        except np.linalg.LinAlgError as error:
            raise LinearSolveError("the stiffness at the contact surface is singular") from error
