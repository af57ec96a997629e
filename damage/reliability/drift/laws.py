"""A parameter, such as stiffness, that drifts in service: X = X0 + r g(t), with X0 and r independent and normal."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from damage.life import as_times
from damage.reliability.columns import check_unit
from rubberlife_base import checks
from rubberlife_base.arrays import Floats
from rubberlife_base.errors import InputError


def _age(time: ArrayLike) -> Floats:
    return np.maximum(as_times(time), 0.0)


@dataclass(frozen=True)
class PowerLaw:
    """g = t^exponent; the exponent 1 is the linear law."""

    exponent: float = 1.0

    def __post_init__(self) -> None:
        checks.positive("exponent", self.exponent)

    def progress(self, time: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return np.minimum(_age(time) ** self.exponent, 1e100)

    def speed(self, time: ArrayLike) -> Floats:
        with np.errstate(over="ignore", divide="ignore"):
            return np.minimum(self.exponent * _age(time) ** (self.exponent - 1.0), 1e100)


@dataclass(frozen=True)
class SaturatingLaw:
    """g = 1 - exp(-t / time_constant), so that the rate r is the whole change that is to come."""

    time_constant: float

    def __post_init__(self) -> None:
        checks.positive("time_constant", self.time_constant)

    def progress(self, time: ArrayLike) -> Floats:
        return -np.expm1(-_age(time) / self.time_constant)

    def speed(self, time: ArrayLike) -> Floats:
        return np.exp(-_age(time) / self.time_constant) / self.time_constant


@dataclass(frozen=True)
class Drift:
    """The deviations are those among parts, not the errors of the means. `DriftLife` adds the limits."""

    initial_mean: float
    initial_deviation: float
    rate_mean: float
    rate_deviation: float
    law: PowerLaw | SaturatingLaw = PowerLaw()
    time_unit: str = "hours"

    def __post_init__(self) -> None:
        checks.finite("initial_mean", self.initial_mean)
        checks.not_negative("initial_deviation", self.initial_deviation)
        checks.finite("rate_mean", self.rate_mean)
        checks.not_negative("rate_deviation", self.rate_deviation)
        checks.instance("law", self.law, PowerLaw, SaturatingLaw)
        check_unit(self.time_unit)

    def mean_at(self, time: ArrayLike) -> Floats:
        return self.initial_mean + self.rate_mean * self.law.progress(time)

    def deviation_at(self, time: ArrayLike) -> Floats:
        return np.hypot(self.initial_deviation, self.rate_deviation * self.law.progress(time))

    def scaled_to(self, initial_mean: float) -> "Drift":
        """The same drift in proportion, for a part that starts elsewhere: a computed stiffness, say, or 1."""
        checks.positive("initial_mean", initial_mean)
        if self.initial_mean <= 0.0:
            raise InputError(f"only a positive quantity can be scaled, and this one starts at {self.initial_mean:g}")
        factor = initial_mean / self.initial_mean
        return replace(
            self,
            initial_mean=initial_mean,
            initial_deviation=factor * self.initial_deviation,
            rate_mean=factor * self.rate_mean,
            rate_deviation=factor * self.rate_deviation,
        )

    def relative(self) -> "Drift":
        """X / X0, for limits on each part's own change, to first order in the scatter of X0."""
        unit = self.scaled_to(1.0)
        deviation = math.hypot(unit.rate_deviation, unit.rate_mean * unit.initial_deviation)
        return replace(unit, initial_deviation=0.0, rate_deviation=deviation)
