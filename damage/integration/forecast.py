"""Quantiles, mean and density of a life whose probabilities are known at any time."""

from abc import abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from damage import array_checks
from damage.integration.closures import normal_score
from damage.integration.roots import rising_roots
from damage.life import Life, as_probabilities
from damage.units import HORIZON
from rubberlife_base.arrays import Floats, Indices

_EARLIEST = 1e-100  # hours
# Five-point Lobatto and Simpson rules on (0, 1) share their ends and middle; their difference bounds the error.
_NODES = (1 + np.array([-1, -np.sqrt(3 / 7), 0, np.sqrt(3 / 7), 1])) / 2
_LOBATTO = np.array([9, 49, 64, 49, 9]) / 180
_SIMPSON = np.array([1, 0, 4, 0, 1]) / 6


class Forecast(Life):
    """A life in calendar hours. It may be certain, stand still during storage, or never end.

    Quantiles and mean start from one table of landmarks, which is several times cheaper than a blind search.
    """

    @abstractmethod
    def probabilities(self, time: Floats) -> tuple[Floats, Floats]:
        """Probability of a crack and of none, each exact in its own tail, for a checked row of times."""

    @abstractmethod
    def landmarks(self) -> Floats:
        """Breakpoints: times between which the probability changes smoothly and moderately."""

    def _both(self, time: ArrayLike) -> tuple[Floats, Floats]:
        hours = array_checks.numbers("time", time)
        failed, surviving = self.probabilities(np.maximum(hours.ravel(), 0.0))
        early = hours < 0
        return np.where(early, 0.0, failed.reshape(hours.shape)), np.where(early, 1.0, surviving.reshape(hours.shape))

    def survival(self, time: ArrayLike) -> Floats:
        return self._both(time)[1]

    def failure_probability(self, time: ArrayLike) -> Floats:
        return self._both(time)[0]

    def density(self, time: ArrayLike) -> Floats:
        """By a central difference. A life without scatter has no density: it shows as a spike."""
        hours = array_checks.numbers("time", time)
        middle = np.clip(hours, 0.0, HORIZON)
        step = np.where(middle > 0, 1e-7 * middle, 1e-6)
        before = np.maximum(middle - step, 0.0)
        failed, surviving = self._both(np.stack([before, middle + step]))
        change = np.where(failed[0] < 0.5, failed[1] - failed[0], surviving[0] - surviving[1])
        return np.where(hours < 0, 0.0, np.maximum(change, 0.0) / (middle + step - before))

    @cached_property
    def _table(self) -> tuple[Floats, Floats, Floats]:
        """ln time, survival and the normal score of failure, from the earliest time to the horizon."""
        marks = self.landmarks()
        marks = marks[(marks > _EARLIEST) & (marks < HORIZON)]
        log_marks = np.log(marks) if marks.size else np.zeros(1)
        margins = 2.0 ** np.arange(-1, 10)
        logs = np.concatenate([log_marks.min() - margins, log_marks, log_marks.max() + margins])
        logs = np.unique(np.clip(logs, np.log(_EARLIEST), np.log(HORIZON)))
        failed, surviving = self.probabilities(np.exp(logs))
        return logs, surviving, np.maximum.accumulate(normal_score(failed, surviving))

    def quantile(self, probability: ArrayLike) -> Floats:
        asked = as_probabilities(probability)
        logs, _, scores = self._table
        wanted = ndtri(asked.ravel())
        upper = np.searchsorted(scores, wanted)
        times = np.where(upper == 0, 0.0, np.inf)
        inside = (upper > 0) & (upper < logs.size) & np.isfinite(wanted)
        wanted, upper = wanted[inside], upper[inside]

        def residual(log_time: Floats, which: Indices) -> Floats:
            return normal_score(*self.probabilities(np.exp(log_time))) - wanted[which]

        low, high, bounded = logs[upper - 1], logs[upper], np.clip(scores, -40.0, 40.0)
        slope = (bounded[upper] - bounded[upper - 1]) / (high - low)
        guess = low + (wanted - bounded[upper - 1]) / slope
        times[inside] = np.exp(rising_roots(residual, guess, slope, low, high, 1e-9))
        return times.reshape(asked.shape)

    def mean(self) -> float:
        """Infinite if some parts never crack."""
        return self._mean

    @cached_property
    def _mean(self) -> float:
        """The integral of S t d(ln t), by adaptive Gauss-Lobatto quadrature: a rough panel is halved."""
        logs, surviving, _ = self._table
        areas = surviving * np.exp(logs)  # each is a lower bound of the mean
        spent = areas <= 1e-12 * np.maximum.accumulate(areas)
        if not spent.any():
            return np.inf
        edges = logs[: spent.argmax() + 1]
        low, width, total = edges[:-1], np.diff(edges), 0.0
        for depth in range(30):
            times = np.exp(low[:, None] + width[:, None] * _NODES)
            values = self._both(times)[1] * times * width[:, None]
            rough = np.abs(values @ (_LOBATTO - _SIMPSON)) > 1e-6 * areas[: edges.size].max()
            rough &= depth < 29 and low.size < 4000
            total += float((values[~rough] @ _LOBATTO).sum())
            if not rough.any():
                break
            low, width = np.append(low[rough], low[rough] + width[rough] / 2), np.tile(width[rough] / 2, 2)
        return total
