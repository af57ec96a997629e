"""Quadrature of a posterior in one or two parameters, on a grid that finds the probability and follows it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from rubberlife_base.arrays import Floats, Indices
from rubberlife_base.errors import AnalysisError

# Takes the outer parameter as a column and the inner one as a table with as many rows.
LogDensity = Callable[[Floats, Floats], Floats]
_DEPTH = 22.0  # what lies this far below the peak, in the logarithm, is left out
_SEARCH_NODES = 24


@dataclass(frozen=True)
class Axis:
    """The search begins between `low` and `high`, and never passes `least` and `most`."""

    low: float
    high: float
    least: float = -math.inf
    most: float = math.inf

    def guesses(self, rows: int) -> Floats:
        """The middle and the ends of the first range: a posterior can pile up against a limit."""
        low, high = max(self.low, self.least), min(self.high, self.most)
        return np.tile(low + (high - low) * np.array([0.5, 1e-9, 1.0 - 1e-9]), (rows, 1))


@dataclass(frozen=True, eq=False)
class Grid:
    """Midpoint nodes, each row with a range of its own, so that a thin or curved ridge is well covered."""

    outer: Floats
    inner: Floats
    weights: Floats
    log_integral: float

    def mean(self, values: Floats) -> float:
        return float(np.sum(self.weights * values))

    def _cells(self, values: Floats) -> tuple[Floats, Floats, Floats]:
        """Value, width and weight of the cells that count. A node's weight is spread over the values in its cell."""
        values = np.broadcast_to(values, self.weights.shape)
        widths = np.abs(np.gradient(values, axis=1))
        if len(values) > 1:
            rows = np.average(values, axis=1, weights=self.weights + 1e-300)
            widths = np.hypot(widths, np.gradient(rows)[:, None])
        kept = self.weights > 1e-16
        widths = np.maximum(np.minimum(widths[kept], np.ptp(values[kept])), 1e-200)
        return values[kept], widths, self.weights[kept] / self.weights[kept].sum()

    def deviation(self, values: Floats) -> float:
        return math.sqrt(self.mean((values - self.mean(values)) ** 2))

    def probability_below(self, values: Floats, level: float) -> float:
        """Of a finite quantity given at the nodes."""
        return _below(level, *self._cells(values))

    def quantiles(self, values: Floats, probabilities: list[float]) -> Floats:
        """Of a finite quantity given at the nodes."""
        cells = self._cells(values)
        least, most = cells[0].min(), cells[0].max()
        if most - least <= 1e-13 * abs(most):
            return np.full(len(probabilities), most)

        def excess(level: float, probability: float) -> float:
            return _below(level, *cells) - probability

        ends = (2.0 * least - most, 2.0 * most - least)
        return np.array([optimize.brentq(excess, *ends, args=(p,), xtol=1e-12, maxiter=2000) for p in probabilities])


def _below(level: float, values: Floats, widths: Floats, weights: Floats) -> float:
    return min(float(weights @ (0.5 + np.clip(level - values, -widths / 2, widths / 2) / widths)), 1.0)


def _nodes(low: Floats, high: Floats, count: int) -> Floats:
    return low[:, None] + (high - low)[:, None] * (np.arange(count) + 0.5) / count


def _ranges(
    values_at: Callable[[Indices, Floats], Floats], axis: Axis, guesses: Floats, count: int
) -> tuple[Floats, Floats]:
    """For each row, widen the range until it holds all that matters, and narrow it until that fills most of it.

    The best point seen so far, beginning with the `guesses`, is never let go: a narrow peak can slip between nodes.
    """
    active = np.arange(len(guesses))
    values = values_at(active, guesses)
    top, anchor = values.max(axis=1), guesses[active, values.argmax(axis=1)]
    low, high = np.minimum(max(axis.low, axis.least), anchor), np.maximum(min(axis.high, axis.most), anchor)
    for _ in range(80):
        start, end = low[active], high[active]
        nodes, width = _nodes(start, end, count), end - start
        values = values_at(active, nodes)
        better = values.max(axis=1) > top[active]
        top[active[better]] = values.max(axis=1)[better]
        anchor[active[better]] = nodes[better, values.argmax(axis=1)[better]]
        depths = np.maximum(top[active, None], -1e300) - values
        kept = np.where(depths <= _DEPTH, nodes, anchor[active, None])
        new_start = np.maximum(np.minimum(kept.min(axis=1), anchor[active]) - 1.5 * width / count, start)
        new_end = np.minimum(np.maximum(kept.max(axis=1), anchor[active]) + 1.5 * width / count, end)
        # Widening takes more than narrowing leaves out, so that the two cannot take turns for ever.
        spills = depths < _DEPTH - 4.0
        spills_low = spills[:, 0] | (anchor[active] < nodes[:, 0])
        spills_high = spills[:, -1] | (anchor[active] > nodes[:, -1])
        new_start = np.where(spills_low, np.maximum(start - width, axis.least), new_start)
        new_end = np.where(spills_high, np.minimum(end + width, axis.most), new_end)
        settled = (new_start >= start) & (new_end <= end) & (new_end - new_start > 0.5 * width)
        resolved = (top[active] >= -1e14) & (width > 1e-11)  # elsewhere floating point can tell nothing apart
        low[active[resolved]], high[active[resolved]] = new_start[resolved], new_end[resolved]
        active = active[resolved & ~settled]
        if active.size == 0:
            return low, high
    raise AnalysisError("the search for the posterior did not settle; check the prior and the unit of the data")


def adapted_grid(
    log_density: LogDensity,
    inner: Axis,
    outer: Axis | None = None,
    nodes: int = 40,
    likely: Callable[[Floats], Floats] | None = None,
) -> Grid:
    """The midpoint rule for exp(`log_density`), with nodes doubled until the integral and both means stand still.

    `likely` gives, for a column of the outer parameter, rows of inner values near which a hidden peak may lie.
    """

    def rows_at(points: Floats, count: int) -> tuple[Floats, Floats]:
        """Inner nodes, and the logarithm of the probability that each stands for."""
        search = _SEARCH_NODES if outer else nodes
        guesses = inner.guesses(points.size)
        if likely is not None:
            guesses = np.hstack([guesses, likely(points[:, None])])
        low, high = _ranges(lambda rows, at: log_density(points[rows, None], at), inner, guesses, search)
        table = _nodes(low, high, count)
        return table, log_density(points[:, None], table) + np.log((high - low) / count)[:, None]

    def marginal(_: Indices, points: Floats) -> Floats:
        return special.logsumexp(rows_at(points[0], _SEARCH_NODES)[1], axis=1)[None]

    low: Floats = np.zeros(1)
    high: Floats = np.ones(1)
    if outer:
        low, high = _ranges(marginal, outer, outer.guesses(1), _SEARCH_NODES)
    previous = None
    for count in (nodes * 2**doublings for doublings in range(5)):
        points = _nodes(low, high, count if outer else 1)[0]
        table, logs = rows_at(points, count)
        if not -1e14 < logs.max() < math.inf:
            raise AnalysisError("the data are impossible everywhere under this prior; widen it, or check their unit")
        total = special.logsumexp(logs)
        cell = math.log((high - low).item() / points.size)
        weights = np.exp(logs - total)
        grid = Grid(points[:, None], table, weights / weights.sum(), float(total + cell))
        if previous is not None and _agree(previous, grid):
            return grid
        previous = grid
    raise AnalysisError("the quadrature of the posterior did not converge; narrow the prior, or fix a parameter")


def _agree(coarse: Grid, fine: Grid) -> bool:
    for before, after in ((coarse.outer, fine.outer), (coarse.inner, fine.inner)):
        if abs(coarse.mean(before) - fine.mean(after)) > 0.005 * fine.deviation(after) + 1e-12:
            return False
    return abs(coarse.log_integral - fine.log_integral) < 0.005
