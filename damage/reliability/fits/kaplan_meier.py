"""Survival as the data show it, with no distribution assumed."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from scipy.optimize import isotonic_regression

from damage.life import as_times
from damage.reliability.bounds import check_confidence
from damage.reliability.columns import plain
from damage.reliability.data import LifeData
from rubberlife_base import checks
from rubberlife_base.arrays import Floats
from rubberlife_base.errors import AnalysisError, InputError

_DRAWS = 400


@dataclass(frozen=True, eq=False)
class SurvivalSteps:
    """Survival falls to `survival` at `times`, or, with intervals, somewhere between `starts` and `times`."""

    data: LifeData
    method: str
    starts: Floats
    times: Floats
    survival: Floats
    lower: Floats
    upper: Floats
    confidence: float

    def at(self, time: ArrayLike) -> Floats:
        times, last = as_times(time), self.data.last_time
        values = np.concatenate([[1.0], self.survival])[np.searchsorted(self.times, times, side="right")]
        if ((times > last) & (values > 0.0)).any():
            raise InputError(f"the data end at {last:g} {self.data.time_unit}; fit a distribution to look further")
        return values

    def summary(self) -> dict[str, Any]:
        names = ("method", "confidence", "starts", "times", "survival", "lower", "upper")
        return plain(self.data.summary() | {name: getattr(self, name) for name in names})


def product_limit(times: Floats, events: Floats, counts: Floats) -> tuple[Floats, Floats, Floats]:
    """Times with events, the survival S after each (Kaplan and Meier 1958), and Greenwood's variance of ln S.

    With d lost of n at risk at each time, S = product of (1 - d / n) and var ln S = sum of d / (n (n - d)).
    """
    distinct, row = np.unique(times, return_inverse=True)
    at_risk = np.cumsum(np.bincount(row, counts)[::-1])[::-1]
    lost = np.bincount(row, events)
    distinct, at_risk, lost = distinct[lost > 0], at_risk[lost > 0], lost[lost > 0]
    with np.errstate(divide="ignore"):
        return distinct, np.cumprod(1.0 - lost / at_risk), np.cumsum(lost / (at_risk * (at_risk - lost)))


def observed_survival(data: LifeData) -> tuple[Floats, Floats]:
    """Times and survival of `kaplan_meier`, without the cost of its bounds."""
    if not data.has_intervals:
        return product_limit(data.lower, data.counts * data.failed, data.counts)[:2]
    estimate = Turnbull(data)
    finite = np.isfinite(estimate.ends)
    return estimate.ends[finite], estimate.survival(data.counts)[finite]


def kaplan_meier(data: LifeData, confidence: float = 0.9) -> SurvivalSteps:
    """With pointwise log-log Greenwood bounds; for intervals, Turnbull's estimate with bootstrap bounds."""
    checks.instance("data", data, LifeData)
    check_confidence(confidence)
    tail = 0.5 - confidence / 2.0
    if data.has_intervals:
        estimate, random = Turnbull(data), np.random.default_rng(0)
        finite = np.isfinite(estimate.ends)
        resampled = (random.multinomial(data.units, data.counts / data.units).astype(float) for _ in range(_DRAWS))
        lower, upper = np.quantile([estimate.survival(counts)[finite] for counts in resampled], [tail, 1 - tail], 0)
        method, starts, times = "turnbull", estimate.starts[finite], estimate.ends[finite]
        survival = estimate.survival(data.counts)[finite]
    else:
        times, survival, variance = product_limit(data.lower, data.counts * data.failed, data.counts)
        method, starts, alive = "kaplan-meier", times, survival > 0.0
        power = np.exp(special.ndtri(tail) * np.sqrt(variance[alive]) / np.log(survival[alive]))
        lower, upper = np.zeros((2, times.size))
        lower[alive], upper[alive] = survival[alive] ** power, survival[alive] ** (1.0 / power)
    if survival.size and survival[-1] == 0.0:  # no variance exists here, but survival cannot have risen
        upper[-1] = upper[-2] if survival.size > 1 else 1.0 - tail ** (1.0 / data.units)
    lower, upper = np.minimum(lower, survival), np.maximum(upper, survival)
    return SurvivalSteps(data, method, starts, times, survival, lower, upper, confidence)


class Turnbull:
    """Turnbull's (1976) estimate from intervals: the F that maximises the sum of count * ln(F(upper) - F(lower)).

    Probability can lie only in the innermost intervals (`starts`, `ends`), where a lower end meets an upper one.
    """

    def __init__(self, data: LifeData) -> None:
        times, rank = np.unique(np.concatenate([data.lower, data.upper]), return_inverse=True)
        # At one time, an exact failure opens first, then intervals close, then others open.
        opens = 3 * rank[: data.lower.size] + np.where(data.exact, 0, 2)
        closes = 3 * rank[data.lower.size :] + 1
        marks = np.unique(np.concatenate([opens, closes]))
        inner = np.flatnonzero((marks[:-1] % 3 != 1) & (marks[1:] % 3 == 1))
        self.starts, self.ends = times[marks[inner] // 3], times[marks[inner + 1] // 3]
        self._first = np.searchsorted(marks[inner], opens)
        self._last = np.searchsorted(marks[inner + 1], closes, side="right")

    def survival(self, counts: Floats) -> Floats:
        """After each innermost interval. EM steps alternate with convex-minorant steps (Wellner and Zhan 1997)."""
        size, seen = self.ends.size + 1, counts > 0
        first, last, shares = self._first[seen], self._last[seen], counts[seen] / counts.sum()

        def gradient(chances: Floats) -> Floats:
            ratios = shares / chances
            return np.subtract(np.bincount(last, ratios, size), np.bincount(first, ratios, size), dtype=float)

        failed = np.linspace(0.0, 1.0, size)
        for _ in range(20000):
            gains = -np.cumsum(gradient(failed[last] - failed[first]))[:-1]
            if gains.max() < 1.0 + 1e-7:  # bounds what is left to gain in log-likelihood a part
                return np.clip(1.0 - failed[1:], 0.0, 1.0)
            failed = np.concatenate([[0.0], np.cumsum(np.diff(failed) * np.maximum(gains, 0.0))])
            failed /= failed[-1]
            chances = failed[last] - failed[first]
            curvatures = np.bincount(last, shares / chances**2, size) + np.bincount(first, shares / chances**2, size)
            curvatures = np.maximum(curvatures[1:-1], 1e-12)
            target = isotonic_regression(failed[1:-1] + gradient(chances)[1:-1] / curvatures, weights=curvatures).x
            step = np.concatenate([[0.0], np.clip(target, 0.0, 1.0), [1.0]]) - failed
            for length in (1.0, 0.5, 0.25, 0.1):
                trial = failed + length * step
                new = trial[last] - trial[first]
                if new.min() > 0.0 and shares @ np.log(new / chances) > 0.0:
                    failed = np.maximum.accumulate(trial)
                    break
        raise AnalysisError("Turnbull's estimate did not converge; round the inspection times to fewer distinct values")
