"""The questions that every life answers, whether it is a forecast, a fit or a system."""

import math
from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from rubberlife_base import checks
from rubberlife_base.arrays import Floats
from rubberlife_base.errors import AnalysisError, InputError

# Searches cover 1e-48 to 1e48 units of time: what comes sooner is "at once", and later "never".
_DECADES = 48
# Cumulative hazards that cut a life into pieces over each of which survival changes gently.
_HAZARD_STEPS = np.array([1e-12, 1e-8, 1e-5, 1e-3, 0.01, 0.05, 0.15, 0.35, 0.7, 1.2, 2, 3, 5, 8, 13, 20, 30, 50, 100])


def as_times(time: ArrayLike) -> Floats:
    times = np.asarray(time, dtype=float)
    if np.isnan(times).any():
        raise InputError("a time must be a number, not NaN")
    return times


def as_probabilities(probability: ArrayLike) -> Floats:
    shares = np.asarray(probability, dtype=float)
    outside = ~((shares >= 0.0) & (shares <= 1.0))
    if outside.any():
        raise InputError(f"a probability must lie between 0 and 1, not {shares[outside].flat[0]:g}; B10 is 0.1")
    return shares


def cumulative_hazard_of(failed: Floats, surviving: Floats) -> Floats:
    """H = -ln S, from the smaller and so more exact of the two tails."""
    with np.errstate(divide="ignore"):
        return np.where(failed < 0.5, -np.log1p(-failed), -np.log(surviving))


class Life(ABC):
    """The distribution of a time to failure. Times and probabilities may be numbers or arrays.

    A subclass supplies `survival` and `density`, and overrides whatever else it knows in closed form.
    """

    @property
    def time_unit(self) -> str:
        return "hours"

    @abstractmethod
    def survival(self, time: ArrayLike) -> Floats:
        """Probability of no failure up to `time`."""

    @abstractmethod
    def density(self, time: ArrayLike) -> Floats:
        """Probability of failure a unit of time."""

    def quantile(self, probability: ArrayLike) -> Floats:
        """Time by which this share has failed; infinite if it never does."""
        with np.errstate(divide="ignore"):
            return time_at_hazard(self, -np.log1p(-as_probabilities(probability)))

    def mean(self) -> float:
        """Mean time to failure; infinite if a share never fails."""
        return area_under_survival(self)

    def failure_probability(self, time: ArrayLike) -> Floats:
        return 1.0 - self.survival(time)

    def cumulative_hazard(self, time: ArrayLike) -> Floats:
        """H = -ln S."""
        return cumulative_hazard_of(self.failure_probability(time), self.survival(time))

    def log_density(self, time: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(self.density(time))

    def hazard(self, time: ArrayLike) -> Floats:
        """Failure rate of the survivors, h = f / S; infinite once none is left."""
        spent = self.cumulative_hazard(time)
        with np.errstate(invalid="ignore", over="ignore"):
            return np.where(np.isinf(spent), np.inf, np.exp(self.log_density(time) + spent))

    def b(self, percent: float) -> float:
        """Time by which `percent` have failed: `b(10)` is B10."""
        checks.between("percent", percent, 0.0, 100.0)
        return float(self.quantile(percent / 100.0))

    def gamma_percent(self, gamma: float) -> float:
        """Time that `gamma` percent survive: the 90% life is B10."""
        checks.between("gamma", gamma, 0.0, 100.0)
        return self.b(100.0 - gamma)


def time_at_hazard(life: Life, cumulative_hazard: ArrayLike) -> Floats:
    """The time, from zero on, at which H reaches each value: a root in ln H against ln t, which is nearly a line.

    A grid of decades brackets it for Brent's method (1973), or for Chandrupatla's (1997) where there are several.
    """
    from scipy.optimize import brentq, elementwise

    wanted = np.asarray(cumulative_hazard, dtype=float)
    times = np.where(wanted > 0.0, np.inf, 0.0)
    sought = (wanted > 0.0) & np.isfinite(wanted)
    if not sought.any():
        return times
    targets = np.log(wanted[sought])

    def excess(log_time: Floats, target: Floats | float) -> Floats:
        with np.errstate(over="ignore"):
            return np.log(np.clip(life.cumulative_hazard(np.exp(log_time)), 1e-305, 1e305)) - target

    # Widen the grid only as far as needed, so that few lives are ever asked about absurd times.
    for decades in (8, 16, _DECADES):
        grid = math.log(10.0) * np.arange(-decades, decades + 1.0)
        levels = np.maximum.accumulate(excess(grid, 0.0))
        if levels[0] < targets.min() and targets.max() <= levels[-1]:
            break
    if np.isnan(levels).any():
        raise AnalysisError(f"the survival of this {type(life).__name__} is not a number at some times")
    upper = np.searchsorted(levels, targets)
    found = np.where(upper == 0, 0.0, np.inf)
    inside = (upper > 0) & (upper < grid.size)
    # The margin keeps a root that sits on a grid point inside its bracket, whatever the rounding.
    low, high, goals = grid[upper[inside] - 1] - 1e-3, grid[upper[inside]] + 1e-3, targets[inside]
    if goals.size == 1:  # much less overhead than the array solver
        found[inside] = math.exp(brentq(lambda x: excess(x, goals[0]).item(), low[0], high[0], xtol=1e-13, maxiter=500))
    elif goals.size:
        roots = elementwise.find_root(excess, (low, high), args=(goals,), tolerances={"xatol": 1e-13, "xrtol": 1e-15})
        # A bracket can fail only where H is flat at the target to within rounding, and then its end will do.
        found[inside] = np.exp(np.where(roots.status == -1, high, roots.x))
    times[sought] = found
    return times


def area_under_survival(life: Life) -> float:
    """Mean life = integral of S dt, by tanh-sinh quadrature (Takahasi and Mori, 1974) on pieces of ln t."""
    from scipy.integrate import tanhsinh

    knots = np.minimum(time_at_hazard(life, _HAZARD_STEPS), 10.0**_DECADES)
    areas = knots * life.survival(knots)
    if areas[-1] > 1e-6 * areas.max():  # t S(t) does not die away, so the integral diverges
        return math.inf
    if knots[-1] == 0.0:
        return 0.0
    edges = np.log(np.unique(np.maximum(knots, 10.0**-_DECADES)))
    edges = edges[np.diff(edges, prepend=-np.inf) > 1e-11]
    start = math.exp(edges[0])
    if edges.size == 1:
        return start
    pieces = tanhsinh(
        lambda x: np.exp(x) * life.survival(np.exp(x).ravel()).reshape(x.shape),
        edges[:-1],
        edges[1:],
        atol=1e-12 * float(areas.max()),
        rtol=1e-10,
        maxlevel=7,
    )
    area = start * life.survival(start / 2.0).item() + float(pieces.integral.sum())
    if not pieces.error.sum() <= 1e-4 * area:
        raise AnalysisError(f"the mean of this {type(life).__name__} did not converge; use its quantiles instead")
    return area
