"""What is believed of a parameter before the test."""

import math
from dataclasses import dataclass

import numpy as np

from rubberlife_base import checks
from rubberlife_base.arrays import Floats
from rubberlife_base.errors import InputError


@dataclass(frozen=True)
class UniformPrior:
    low: float
    high: float

    def __post_init__(self) -> None:
        checks.finite("low", self.low)
        checks.finite("high", self.high)
        if self.low >= self.high:
            raise InputError(f"a uniform prior needs low < high, not {self.low:g} and {self.high:g}")

    @property
    def support(self) -> tuple[float, float]:
        return self.low, self.high

    bulk = support

    def log_density(self, values: Floats) -> Floats:
        """Up to a constant, within the support."""
        return np.zeros_like(values)


@dataclass(frozen=True)
class NormalPrior:
    """Cut off at zero for a parameter that must be positive."""

    mean: float
    deviation: float

    def __post_init__(self) -> None:
        checks.finite("mean", self.mean)
        checks.positive("deviation", self.deviation)

    @property
    def support(self) -> tuple[float, float]:
        return -math.inf, math.inf

    @property
    def bulk(self) -> tuple[float, float]:
        return self.mean - 7.0 * self.deviation, self.mean + 7.0 * self.deviation

    def log_density(self, values: Floats) -> Floats:
        """Up to a constant."""
        return -0.5 * ((values - self.mean) / self.deviation) ** 2


Prior = UniformPrior | NormalPrior
