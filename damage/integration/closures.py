"""The distribution of consumed damage U, from its value for the median strength and the mean frequency.

    U = nominal * W,      W = exp(spread * Y) * (1 + cov * Z),      Y and Z standard normal

`spread` is the exponent times the deviation of ln strength, and `cov` the scatter of the weighted cycle count I.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from scipy.special import ndtr, ndtri

from damage.integration.roots import rising_roots
from rubberlife_base.arrays import Floats, Indices

_LEAST = 1e-300


def normal_score(below: Floats, above: Floats) -> Floats:
    """The standard normal value with these two tails, taken from the smaller and so more exact of them."""
    return np.where(below < above, 1.0, -1.0) * ndtri(np.minimum(below, above))


def _score(excess: Floats, deviation: Floats) -> Floats:
    """excess / deviation; without scatter, a step at zero."""
    scattered = deviation > 0
    with np.errstate(over="ignore"):
        return np.where(scattered, excess / np.where(scattered, deviation, 1.0), np.where(excess >= 0, np.inf, -np.inf))


@dataclass(frozen=True)
class Closure(ABC):
    spread: float

    @abstractmethod
    def probabilities(self, log_nominal: Floats, cov: Floats) -> tuple[Floats, Floats]:
        """P(U >= 1) and P(U < 1), each exact in its own tail, for rows of equal length."""

    @abstractmethod
    def rough_multiplier(self, score: Floats | float, cov: Floats) -> Floats:
        """Roughly the W at a standard normal score; it may be negative."""

    def multiplier(self, score: float, cov: Floats) -> Floats:
        """The W at a standard normal score, or zero if that is negative."""
        return np.maximum(self.rough_multiplier(score, cov), 0.0)


class GaussianClosure(Closure):
    """U is taken as Gaussian, with W's exact mean exp(spread^2 / 2) and CV^2 = exp(spread^2) (1 + cov^2) - 1."""

    def _cov(self, cov: Floats) -> Floats:
        return np.sqrt(np.expm1(np.minimum(self.spread**2 + np.log1p(cov**2), 600.0)))

    def probabilities(self, log_nominal: Floats, cov: Floats) -> tuple[Floats, Floats]:
        score = _score(-np.expm1(np.minimum(-log_nominal - self.spread**2 / 2, 700.0)), self._cov(cov))
        return ndtr(score), ndtr(-score)

    def rough_multiplier(self, score: Floats | float, cov: Floats) -> Floats:
        return np.exp(min(self.spread**2 / 2, 300.0)) * (1 + score * self._cov(cov))


class LognormalClosure(Closure):
    """The strength is lognormal, exactly, and I is Gaussian: P(U >= 1) = E Phi(ln(nominal (1 + cov Z)) / spread).

    The mean is taken by Gauss-Hermite quadrature over Z or, where cov is large, by the trapezoidal rule over Y.
    """

    def probabilities(self, log_nominal: Floats, cov: Floats) -> tuple[Floats, Floats]:
        # One variable is integrated in closed form. It must be the wider, or the other's integrand is a step.
        side = np.where(log_nominal > 0, -1.0, 1.0)
        tail = np.empty(log_nominal.shape)
        narrow = (cov <= min(self.spread, 0.1)) & (self.spread > 0)
        if narrow.any():
            nodes, weights = _hermite(6 if cov[narrow].max() < min(0.05 * self.spread, 0.02) else 24)
            logs = log_nominal[narrow, None] + np.log1p(cov[narrow, None] * nodes)
            tail[narrow] = ndtr(side[narrow, None] * logs / self.spread) @ weights
        if not narrow.all():
            wide = ~narrow
            nodes, weights = self._strength_rule(float(cov[wide].min()))
            excess = -np.expm1(np.minimum(self.spread * nodes - log_nominal[wide, None], 700.0))
            tail[wide] = ndtr(side[wide, None] * _score(excess, cov[wide, None])) @ weights
        tail = np.minimum(tail, 1.0)
        return np.where(side > 0, tail, 1 - tail), np.where(side > 0, 1 - tail, tail)

    def _strength_rule(self, cov: float) -> tuple[Floats, Floats]:
        if self.spread == 0:
            return np.zeros(1), np.ones(1)
        nodes = np.linspace(-9.0, 9.0, 1 + 2 * int(18 * max(1.0, self.spread / min(cov, 0.4))))
        weights = np.exp(-(nodes**2) / 2)
        return nodes, weights / weights.sum()

    def rough_multiplier(self, score: Floats | float, cov: Floats) -> Floats:
        both = np.maximum(np.hypot(self.spread, cov), _LEAST)
        return np.exp(np.minimum(score * self.spread**2 / both, 600.0)) * (1 + score * cov**2 / both)

    def multiplier(self, score: float, cov: Floats) -> Floats:
        if self.spread == 0 or not cov.any():
            return super().multiplier(score, cov)
        table = _multiplier_table(self, score, max(1.0, float(np.ceil(cov.max()))))
        return np.where(1 + score * cov > 0, np.maximum(table(np.log(np.maximum(cov, 1e-8))), 0.0), 0.0)


@cache
def _hermite(count: int) -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.hermite_e.hermegauss(count)
    return nodes, weights / weights.sum()


@lru_cache(maxsize=256)
def _multiplier_table(closure: Closure, score: float, largest_cov: float) -> Callable[[Floats], Floats]:
    """W at one score against ln cov, so that a field of points needs no root search in the closure."""
    from scipy.interpolate import CubicSpline

    covs = np.append(np.geomspace(1e-8, 0.02, 50, endpoint=False), np.geomspace(0.02, largest_cov, 50))
    positive = covs[1 + score * covs > 0]

    def residual(log_multiplier: Floats, which: Indices) -> Floats:
        above, below = closure.probabilities(-log_multiplier, positive[which])
        return normal_score(below, above) - score

    guess = np.log(closure.rough_multiplier(score, positive))
    reach = 40 + 10 * closure.spread
    logs = rising_roots(residual, guess, 1 / np.hypot(closure.spread, positive), guess - reach, guess + reach, 1e-9)
    return CubicSpline(np.log(positive), np.exp(logs))


CLOSURES: dict[str, type[Closure]] = {"lognormal": LognormalClosure, "gaussian": GaussianClosure}
