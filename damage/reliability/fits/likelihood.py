"""The censored likelihood: ln f for a failure, ln S for a survivor, ln(S(lower) - S(upper)) for an interval."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from damage.life import Life
from damage.reliability.data import LifeData
from rubberlife_base.arrays import Floats

Curve = Callable[[Floats], Floats]


class Rows(NamedTuple):
    times: Floats
    counts: Floats


@dataclass(frozen=True, eq=False)
class Evidence:
    """Life data by censoring: none, right (`running`), `left` (failed by then), and `interval` (after its start)."""

    exact: Rows
    running: Rows
    left: Rows
    interval: Rows
    interval_starts: Floats

    @classmethod
    def of(cls, data: LifeData) -> "Evidence":
        exact, failed, started = data.exact, data.failed, data.lower > 0.0
        running, left, interval = ~failed & started, failed & ~started, failed & started & ~exact
        return cls(
            Rows(data.upper[exact], data.counts[exact]),
            Rows(data.lower[running], data.counts[running]),
            Rows(data.upper[left], data.counts[left]),
            Rows(data.upper[interval], data.counts[interval]),
            data.lower[interval],
        )

    def shifted_to(self, origin: float) -> "Evidence":
        """With time counted from `origin`, which precedes every failure and before which none is possible."""
        running, late = self.running.times > origin, self.interval_starts > origin
        left_times = np.concatenate([self.left.times, self.interval.times[~late]])
        return Evidence(
            Rows(self.exact.times - origin, self.exact.counts),
            Rows(self.running.times[running] - origin, self.running.counts[running]),
            Rows(left_times - origin, np.concatenate([self.left.counts, self.interval.counts[~late]])),
            Rows(self.interval.times[late] - origin, self.interval.counts[late]),
            self.interval_starts[late] - origin,
        )

    def log_likelihood(self, cumulative_hazard: Curve, log_density: Curve) -> Floats:
        """The curves may put axes of trial parameters before the axis of times."""
        total = np.zeros(())
        with np.errstate(all="ignore"):
            if self.exact.times.size:
                total = total + log_density(self.exact.times) @ self.exact.counts
            if self.running.times.size:
                total = total - cumulative_hazard(self.running.times) @ self.running.counts
            if self.left.times.size:
                total = total + np.log(-np.expm1(-cumulative_hazard(self.left.times))) @ self.left.counts
            if self.interval.times.size:
                before, after = cumulative_hazard(self.interval_starts), cumulative_hazard(self.interval.times)
                total = total + (np.log(-np.expm1(before - after)) - before) @ self.interval.counts
        return np.where(np.isnan(total), -np.inf, total)  # infinity less infinity: the data are impossible there

    def log_likelihood_of(self, life: Life) -> float:
        return float(self.log_likelihood(life.cumulative_hazard, life.log_density))

    def condensed(self, bins: int = 400) -> "Evidence":
        """A few weighted rows that give any smooth life nearly the same likelihood as all the rows do."""
        pairs, row = np.unique(self.interval_starts + 1j * self.interval.times, return_inverse=True)
        interval = Rows(pairs.imag, np.bincount(row, self.interval.counts).astype(float))
        exact, running, left = (_gauss_rows(rows, bins) for rows in (self.exact, self.running, self.left))
        return Evidence(exact, running, left, interval, pairs.real)


def _gauss_rows(rows: Rows, bins: int) -> Rows:
    if rows.times.size <= 4 * bins:
        return rows
    logs, counts = gauss_rules(np.log(rows.times), rows.counts, bins)
    return Rows(np.exp(logs), counts)


def gauss_rules(logs: Floats, row_counts: Floats, bins: int) -> tuple[Floats, Floats]:
    """Two-point Gauss rules, one a bin, with nodes at mean + deviation * (g +- sqrt(1 + g^2)), g = skewness / 2."""
    ordered = np.sort(logs)
    # Bins are narrow both in time and in rank, and narrowest in the tails, where single rows matter.
    tail = np.geomspace(1, logs.size - 1, bins // 8).astype(int)
    ranks = np.concatenate([np.linspace(0, logs.size - 1, bins // 2).astype(int), tail, logs.size - tail])
    edges = np.concatenate([ordered[ranks], np.linspace(ordered[0], ordered[-1], bins // 2)])
    index = np.searchsorted(np.unique(edges), logs, side="right")
    index = (np.cumsum(np.bincount(index) > 0) - 1)[index]
    counts = np.bincount(index, row_counts)
    mean = np.bincount(index, row_counts * logs) / counts
    offset = logs - mean[index]
    squares = row_counts * offset * offset
    deviation = np.sqrt(np.bincount(index, squares) / counts)
    spread = deviation > 1e-10
    half_skew = np.bincount(index, squares * offset)[spread] / counts[spread] / deviation[spread] ** 3 / 2.0
    root = np.hypot(1.0, half_skew)
    nodes = [mean[spread] + deviation[spread] * (half_skew + side * root) for side in (-1.0, 1.0)]
    weights = [counts[spread] * (root - side * half_skew) / (2.0 * root) for side in (-1.0, 1.0)]
    return np.concatenate([*nodes, mean[~spread]]), np.concatenate([*weights, counts[~spread]])
