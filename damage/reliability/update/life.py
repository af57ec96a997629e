"""A forecast whose compound has an uncertain strength and scatter."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from damage.life import as_times, cumulative_hazard_of
from damage.reliability.bayes.grid import Grid
from damage.reliability.bayes.predictive import PredictiveLife
from damage.reliability.bounds import check_confidence
from damage.reliability.hazard_life import HazardLife
from damage.reliability.laws import normal_log_hazard
from damage.reliability.update.exposure import NO_DEMAND, Exposure, lognormal_constants, strength_hazard
from rubberlife_base.arrays import Floats, Mask


class UncertainForecast(PredictiveLife):
    """In calendar hours. The grid is over the logarithms of the mean strength (inner) and of its scatter (outer)."""

    def __init__(self, exposure: Exposure, grid: Grid, notes: tuple[str, ...] = ()) -> None:
        self.grid, self._exposure, self._notes = grid, exposure, notes
        self._centre, self._spread = np.broadcast_arrays(*lognormal_constants(grid.inner, grid.outer))

    def _cumulative_hazard_at(self, nodes: Mask, times: Floats) -> Floats:
        return self._exposure.cumulative_hazard(times, self._centre[nodes][:, None], self._spread[nodes][:, None])

    def _log_density_at(self, nodes: Mask, times: Floats) -> Floats:
        exposure, centre, spread = self._exposure, self._centre[nodes][:, None], self._spread[nodes][:, None]
        own = normal_log_hazard((exposure.demand(times) - centre) / spread) - np.log(spread)
        log_hazard = np.logaddexp(own + exposure.log_demand_rate(times), exposure.other_log_hazard(times))
        return np.where(times <= 0.0, -np.inf, np.minimum(log_hazard, 700.0) - self._cumulative_hazard_at(nodes, times))

    def _quantile_triple(self, probability: float, confidence: float) -> ArrayLike:
        check_confidence(confidence)
        if probability in (0.0, 1.0):
            return np.full(3, math.inf if probability else 0.0)
        return _UnknownQuantile(self, probability).quantile([0.5, 0.5 - confidence / 2.0, 0.5 + confidence / 2.0])

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        scatter = self._exposure.frequency_warnings(self.b(50), self.grid.mean(self._spread))
        return tuple(dict.fromkeys([*self._notes, *scatter, *self._exposure.own.storage_warnings]))

    def summary(self, confidence: float = 0.9, times: ArrayLike = ()) -> dict[str, Any]:
        return super().summary(confidence, times) | {"warnings": list(self.warnings)}


@dataclass(frozen=True)
class _UnknownQuantile(HazardLife):
    """A B-life that is uncertain is a random time itself, and its quantiles are the credible bounds."""

    forecast: UncertainForecast
    probability: float

    def cumulative_hazard(self, time: ArrayLike) -> Floats:
        """From the chance that this share of the population has failed by each time."""
        times, exposure, chances = as_times(time).ravel(), self.forecast._exposure, []
        centre, spread = self.forecast._centre, self.forecast._spread
        proven = strength_hazard(exposure.proven, centre, spread)
        lacking = -math.log1p(-self.probability) - exposure.other_cumulative_hazard(times)
        for demand, own in zip(exposure.demand(times), lacking, strict=True):
            if own <= 0.0 or demand == NO_DEMAND:
                chances.append(float(own <= 0.0))
                continue
            strength = centre - spread * special.ndtri_exp(-own - proven)
            chances.append(self.forecast.grid.probability_below(strength, demand))
        not_yet = 1.0 - np.reshape(chances, np.shape(time))
        return cumulative_hazard_of(1.0 - not_yet, not_yet)
