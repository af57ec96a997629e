"""Roots of many rising functions at once."""

from collections.abc import Callable

import numpy as np

from rubberlife_base.arrays import Floats, Indices
from rubberlife_base.errors import AnalysisError


def rising_roots(
    residual: Callable[[Floats, Indices], Floats],
    guess: Floats,
    slope: Floats | float,
    low: Floats | float,
    high: Floats | float,
    tolerance: float,
) -> Floats:
    """Where each function crosses zero between `low` and `high`, by the secant method safeguarded by bisection.

    `residual(values, which)` evaluates the functions numbered `which`; it may jump, be flat or be infinite.
    `slope` is a rough one for the first step. The search ends when a residual is within `tolerance` of zero or the
    bracket has closed; where there is no crossing, it closes on the nearer end.
    """
    roots, which = np.array(guess, dtype=float), np.arange(guess.size)
    low, high, slope = (np.broadcast_to(values, guess.shape) for values in (low, high, slope))
    value, previous = np.clip(guess, low, high), None
    for iteration in range(400):
        miss = residual(value, which)
        low, high = np.where(miss < 0, value, low), np.where(miss < 0, high, value)
        close = np.abs(miss) <= tolerance
        roots[which] = np.where(close, value, high)
        keep = ~close & (high - low > 1e-12 * np.maximum(1.0, np.abs(value)))
        if not keep.any():
            return roots
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):  # a failed secant gives way to bisection
            if previous is not None:
                slope = (miss - previous[1]) / (value - previous[0])
            step = value - miss / slope
        trusted = (step > low) & (step < high) & (iteration < 8 or iteration % 2 == 1)
        previous = value[keep], miss[keep]
        value = np.where(trusted, step, (low + high) / 2)[keep]
        which, low, high, slope = which[keep], low[keep], high[keep], slope[keep]
    raise AnalysisError("a root search did not converge")
