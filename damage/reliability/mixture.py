"""A population made of several kinds of part."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from damage.reliability.hazard_life import CompositeLife, HazardLife
from rubberlife_base import checks
from rubberlife_base.arrays import Floats
from rubberlife_base.errors import InputError


@dataclass(frozen=True)
class Mixture(CompositeLife, HazardLife):
    """S = sum of weight * S_i. Each part is of one kind; if each can fail in several ways, use `Series`."""

    weights: Sequence[float]

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "weights", tuple(self.weights))
        if len(self.weights) != len(self.lives):
            raise InputError(f"there are {len(self.weights)} weights for {len(self.lives)} lives; give one for each")
        for weight in self.weights:
            checks.positive("a weight", weight)
        if abs(sum(self.weights) - 1.0) > 1e-9:
            raise InputError(f"the weights of a mixture must add up to 1, not {sum(self.weights):.10g}")

    def cumulative_hazard(self, time: ArrayLike) -> Floats:
        failed, log_surviving = np.zeros(()), np.array(-np.inf)
        for life, weight in zip(self.lives, self.weights, strict=True):
            cumulative = life.cumulative_hazard(time)
            failed = failed - weight * np.expm1(-cumulative)
            log_surviving = np.logaddexp(log_surviving, math.log(weight) - cumulative)
        return np.where(failed < 0.5, -np.log1p(-np.minimum(failed, 0.5)), -log_surviving)

    def log_density(self, time: ArrayLike) -> Floats:
        terms = [math.log(share) + life.log_density(time) for life, share in zip(self.lives, self.weights, strict=True)]
        return np.logaddexp.reduce(terms)

    def mean(self) -> float:
        return sum(weight * life.mean() for life, weight in zip(self.lives, self.weights, strict=True))
