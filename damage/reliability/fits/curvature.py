"""Derivatives of a log-likelihood by differences, with steps that follow its own width in every direction."""

from collections.abc import Callable

import numpy as np

from rubberlife_base.arrays import Floats

Function = Callable[[Floats], float]
_STEP = 4e-3  # in standard errors


def gradient(function: Function, point: Floats, basis: Floats) -> Floats:
    """Slopes along the columns b of `basis`, by central differences: (f(x + h b) - f(x - h b)) / 2h."""
    steps = 0.1 * _STEP * basis.T
    return np.array([function(point + step) - function(point - step) for step in steps]) / (0.2 * _STEP)


def _hessian(function: Function, point: Floats, basis: Floats) -> Floats:
    steps, middle = _STEP * basis.T, function(point)

    def second_difference(step: Floats) -> float:
        return function(point + step) + function(point - step) - 2.0 * middle

    hessian = np.diag([second_difference(step) for step in steps])
    for row in range(point.size):
        for other in range(row):
            both = second_difference(steps[row] + steps[other]) - hessian[row, row] - hessian[other, other]
            hessian[row, other] = hessian[other, row] = both / 2.0
    return hessian / _STEP**2


def covariance_root(function: Function, peak: Floats) -> Floats | None:
    """B such that B B' is the covariance, the inverse of the observed information; None if this is no peak."""
    basis = 0.03 * np.eye(peak.size)
    for _ in range(12):
        with np.errstate(invalid="ignore"):
            hessian = _hessian(function, peak, basis)
        if not np.isfinite(hessian).all():
            basis = basis / 100.0
            continue
        curvatures, directions = np.linalg.eigh(-hessian)
        basis = basis @ directions / np.sqrt(np.maximum(np.abs(curvatures), 1e-4))
        if (np.abs(np.abs(curvatures) - 1.0) < 0.3).all():
            return basis if (curvatures > 0.0).all() else None
    return None


def newton_maximum(function: Function, point: Floats) -> Floats | None:
    """The peak near `point` by Newton's method, x += B B' grad f, with steps cut to half a standard error; or None."""
    for _ in range(12):
        basis = covariance_root(function, point)
        if basis is None:
            return None
        slopes = gradient(function, point, basis)
        distance = float(np.linalg.norm(slopes))
        if not np.isfinite(distance):
            return None
        point = point + basis @ slopes / max(1.0, 2.0 * distance)
        if distance < 1e-4:
            return point
    return None
