"""An ageing object as a constant failure rate, for calculations that know no other kind."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from damage.life import Life, as_probabilities, as_times
from damage.reliability.columns import check_unit, plain
from damage.reliability.distributions import Exponential
from damage.reliability.hazard_life import HazardLife, joinable
from rubberlife_base import checks
from rubberlife_base.arrays import Floats
from rubberlife_base.errors import AnalysisError, InputError


@dataclass(frozen=True)
class _GrowingHazard(HazardLife):
    initial_rate: float
    growth: float
    time_unit: str = field(default="hours", kw_only=True)

    def __post_init__(self) -> None:
        checks.not_negative("initial_rate", self.initial_rate)
        checks.not_negative("growth", self.growth)
        check_unit(self.time_unit)
        if self.cumulative_hazard(1.0) == 0.0:
            raise InputError("this hazard is zero for ever; give a positive initial_rate")


def _age(time: ArrayLike) -> Floats:
    return np.clip(as_times(time), 0.0, 1e150)


def _cumulative_hazard_for(probability: ArrayLike) -> Floats:
    with np.errstate(divide="ignore"):
        return -np.log1p(-as_probabilities(probability))


class LinearHazard(_GrowingHazard):
    """h = L0 + a t, with L0 the `initial_rate` and a the `growth`. Its equivalent is a / (sqrt(L0^2 + 2 a) - L0)."""

    def hazard(self, time: ArrayLike) -> Floats:
        return np.where(as_times(time) < 0.0, 0.0, self.initial_rate + self.growth * _age(time))

    def cumulative_hazard(self, time: ArrayLike) -> Floats:
        return _age(time) * (self.initial_rate + 0.5 * self.growth * _age(time))

    def quantile(self, probability: ArrayLike) -> Floats:
        cumulative = _cumulative_hazard_for(probability)
        with np.errstate(invalid="ignore"):
            rate_then = np.sqrt(self.initial_rate**2 + 2.0 * self.growth * cumulative)
            times = 2.0 * cumulative / (self.initial_rate + rate_then)
        return np.where((cumulative == 0.0) | np.isinf(cumulative), cumulative, times)

    def mean(self) -> float:
        if self.growth == 0.0:
            return 1.0 / self.initial_rate
        root = math.sqrt(2.0 * self.growth)
        return float(math.sqrt(math.pi) / root * special.erfcx(self.initial_rate / root))


class ExponentialHazard(_GrowingHazard):
    """h = L0 exp(a t), with L0 the `initial_rate` and a the `growth`. Its equivalent is a / ln(1 + a / L0)."""

    def hazard(self, time: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return np.where(as_times(time) < 0.0, 0.0, self.initial_rate * np.exp(self.growth * _age(time)))

    def cumulative_hazard(self, time: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return self.initial_rate * _age(time) * special.exprel(self.growth * _age(time))

    def quantile(self, probability: ArrayLike) -> Floats:
        steady = _cumulative_hazard_for(probability) / self.initial_rate
        return np.log1p(self.growth * steady) / self.growth if self.growth else steady


@dataclass(frozen=True)
class ConstantRate:
    """`rate` is in failures a unit of time. Errors are relative: 0.1 means that the constant rate's is 10% too long."""

    rate: float
    true_mean: float
    mean_error: float
    b10_error: float
    time_unit: str
    warnings: tuple[str, ...]

    @property
    def life(self) -> Exponential:
        return Exponential(1.0 / self.rate, time_unit=self.time_unit)

    def summary(self) -> dict[str, Any]:
        return plain(asdict(self) | {"rate_unit": f"1/{self.time_unit}", "mean": 1.0 / self.rate})


def equivalent_rate(life: Life) -> ConstantRate:
    """The rate L for which the cumulative hazard at t = 1 / L is one, and the error of 1 / L as the mean life."""
    joinable([life])
    time = float(life.quantile(-math.expm1(-1.0)))
    if not 0.0 < time < math.inf:
        cause = "more than 36.8% of the parts never fail" if time > 0.0 else "63.2% of the parts fail at once"
        raise AnalysisError(f"no constant rate is equivalent to this life: {cause}")
    mean, b10 = life.mean(), life.b(10)
    b10_error = -math.log(0.9) * time / b10 - 1.0 if b10 > 0.0 else math.inf
    warnings = []
    if math.isinf(mean):
        warnings.append("This life has no finite mean, because a share of the parts lasts for ever or nearly so.")
    if abs(b10_error) > 0.2:
        warnings.append(
            f"The constant rate stands in for the mean life, not for early failures: it puts B10 at "
            f"{-math.log(0.9) * time:.4g} {life.time_unit}, where it is {b10:.4g}."
        )
    return ConstantRate(1.0 / time, mean, time / mean - 1.0, b10_error, life.time_unit, tuple(warnings))
