"""Survival as the data show it, with no distribution assumed."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from damage.life import as_times
from damage.reliability.bounds import check_confidence
from damage.reliability.columns import plain
from damage.reliability.data import LifeData
from damage.reliability.fits.turnbull import Turnbull
from rubberlife_base import checks
from rubberlife_base.arrays import Floats
from rubberlife_base.errors import InputError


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


def kaplan_meier(data: LifeData, confidence: float = 0.9, samples: int = 400, seed: int = 0) -> SurvivalSteps:
    """With pointwise log-log Greenwood bounds; for intervals, Turnbull's estimate with `samples` bootstrap draws."""
    checks.instance("data", data, LifeData)
    check_confidence(confidence)
    checks.whole("samples", samples, 20)
    checks.whole("seed", seed, 0)
    tail = 0.5 - confidence / 2.0
    if data.has_intervals:
        estimate, random = Turnbull(data), np.random.default_rng(seed)
        finite = np.isfinite(estimate.ends)
        resampled = (random.multinomial(data.units, data.counts / data.units).astype(float) for _ in range(samples))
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
