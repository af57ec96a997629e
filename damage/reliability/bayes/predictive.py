"""A life whose parameters are uncertain: averaged over them, and with credible bounds."""

from abc import abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from damage.life import as_probabilities, as_times
from damage.reliability.bayes.grid import Grid
from damage.reliability.bounds import B_LIVES, Bounds, check_confidence
from damage.reliability.columns import plain
from damage.reliability.hazard_life import SplitLife, in_batches
from rubberlife_base.arrays import Floats, Mask

CREDIBLE = "credible"


def credible(grid: Grid, values: Floats, confidence: float) -> Floats:
    """Median, lower and upper bound of a quantity given at the nodes."""
    check_confidence(confidence)
    return grid.quantiles(values, [0.5, 0.5 - confidence / 2.0, 0.5 + confidence / 2.0])


def credible_positive(grid: Grid, values: Floats, confidence: float) -> Floats:
    """The same through logarithms, for a quantity that may be anything from zero to infinity."""
    logs = credible(grid, np.log(np.clip(values, 1e-300, 1e300)), confidence)
    return np.where(logs < -680.0, 0.0, np.where(logs > 680.0, np.inf, np.exp(np.minimum(logs, 680.0))))


class PredictiveLife(SplitLife):
    """The posterior predictive life, that of the next part: S(t) = sum over the grid of weight * S(t | parameters).

    The bounds are on the true value for the population, and so hold the doubt about the parameters alone.
    """

    grid: Grid

    @abstractmethod
    def _cumulative_hazard_at(self, nodes: Mask, times: Floats) -> Floats:
        """Cumulative hazards: a row for each chosen node, a column for each time."""

    @abstractmethod
    def _log_density_at(self, nodes: Mask, times: Floats) -> Floats: ...

    @abstractmethod
    def _quantile_triple(self, probability: float, confidence: float) -> ArrayLike:
        """Median, lower and upper bound of one quantile."""

    @cached_property
    def _significant(self) -> tuple[Mask, Floats]:
        nodes = self.grid.weights > 1e-13
        return nodes, self.grid.weights[nodes] / self.grid.weights[nodes].sum()

    def shares(self, time: ArrayLike) -> tuple[Floats, Floats]:
        nodes, weights = self._significant

        def batch(times: Floats) -> Floats:
            cumulative = self._cumulative_hazard_at(nodes, times)
            return np.array([weights @ -np.expm1(-cumulative), weights @ np.exp(-cumulative)])

        failed, surviving = in_batches(batch, time, 64)
        return failed, surviving

    def density(self, time: ArrayLike) -> Floats:
        nodes, weights = self._significant
        return in_batches(lambda times: weights @ np.exp(self._log_density_at(nodes, times)), time, 64)

    def _everywhere(self, time: float) -> Floats:
        shape = self.grid.weights.shape
        return self._cumulative_hazard_at(np.ones(shape, dtype=bool), np.array([time])).reshape(shape)

    def survival_bounds(self, time: ArrayLike, confidence: float = 0.9) -> Bounds:
        """The estimate is the mean of survival over the parameters."""
        times = as_times(time)
        cumulative = [credible_positive(self.grid, self._everywhere(t), confidence) for t in times.ravel().tolist()]
        bounds = Bounds.of(np.exp(-np.array(cumulative)), times.shape, confidence, CREDIBLE)
        return Bounds(self.survival(times), bounds.upper, bounds.lower, confidence, CREDIBLE)

    def quantile_bounds(self, probability: ArrayLike, confidence: float = 0.9) -> Bounds:
        """The estimate is the median of the quantile over the parameters."""
        shares = as_probabilities(probability)
        triples = [self._quantile_triple(float(share), confidence) for share in shares.flat]
        return Bounds.of(np.array(triples), shares.shape, confidence, CREDIBLE)

    def summary(self, confidence: float = 0.9, times: ArrayLike = ()) -> dict[str, Any]:
        survivals = [
            {"time": time, "survival": self.survival_bounds(time, confidence).summary()}
            for time in as_times(times).ravel()
        ]
        return plain(
            {
                "time_unit": self.time_unit,
                "confidence": confidence,
                "life": {name: self.quantile_bounds(share, confidence).summary() for name, share in B_LIVES.items()},
                "predictive_life": dict(zip(B_LIVES, self.quantile(list(B_LIVES.values())), strict=True)),
                "at_times": survivals,
            }
        )
