"""The time at which a drifting parameter first leaves its limits."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate, special

from damage.life import as_times
from damage.reliability.bounds import B_LIVES
from damage.reliability.columns import plain
from damage.reliability.drift.laws import Drift, PowerLaw
from damage.reliability.hazard_life import SplitLife
from damage.reliability.laws import normal_log_density
from rubberlife_base import checks
from rubberlife_base.arrays import Floats
from rubberlife_base.errors import InputError


def checked_limits(lower: float | None, upper: float | None) -> tuple[float, float]:
    if lower is None and upper is None:
        raise InputError("give an upper limit, a lower limit, or both")
    for name, limit in (("lower", lower), ("upper", upper)):
        if limit is not None:
            checks.finite(f"the {name} limit", limit)
    low, high = -math.inf if lower is None else lower, math.inf if upper is None else upper
    if low >= high:
        raise InputError(f"the lower limit, {low:g}, must be below the upper one, {high:g}")
    return low, high


def _score(distance: ArrayLike, deviation: ArrayLike) -> Floats:
    """Finite even for no limit or no scatter."""
    with np.errstate(over="ignore"):
        return np.clip(np.divide(distance, np.maximum(deviation, 1e-300)), -40.0, 40.0)


def _bivariate_cdf(first: Floats, second: Floats, correlation: Floats, rest: Floats) -> Floats:
    """The bivariate normal distribution function (Owen 1956); `rest` is sqrt(1 - r^2), with r the correlation.

    It sums Phi(h) / 2 - T(h, (k - r h) / (h rest)) over both orders of h and k, less 1/2 if their signs differ.
    """
    first, second = np.where(first == 0.0, 1e-100, first), np.where(second == 0.0, 1e-100, second)
    total = np.where(first * second < 0.0, -0.5, 0.0)
    for own, other in ((first, second), (second, first)):
        total = total + special.ndtr(own) / 2.0 - special.owens_t(own, (other - correlation * own) / (own * rest))
    return np.where(rest < 1e-9, special.ndtr(np.minimum(first, second)), total)


def _partial_moment(power: float, mean: float, deviation: float, most: float = math.inf) -> float:
    """E[Y^power; 0 < Y < most] of a normal Y, for a power above -1. QUADPACK's weight takes the pole at zero."""
    if deviation <= 1e-8 * mean:
        return mean**power
    low, high = max(mean - 12.0 * deviation, 0.0), min(max(mean, 0.0) + 12.0 * deviation, most)
    pole = 0.0 if low else power

    def integrand(share: float) -> float:
        return share ** (power - pole) * math.exp(normal_log_density((share * high - mean) / deviation))

    area = integrate.quad(integrand, low / high, 1.0, weight="alg", wvar=(pole, 0.0), epsabs=0.0, epsrel=1e-7)[0]
    return area * high**power * high / deviation


@dataclass(frozen=True)
class DriftLife(SplitLife):
    """Paths are monotone, so S(t) = P(X0 and X(t) are both within the limits).

    For an upper limit that is Phi((upper - mean X(t)) / deviation X(t)), less the few parts that start outside and
    drift back in. Some parts may never reach a limit; then high quantiles and the mean are infinite.
    """

    drift: Drift
    upper: float | None = None
    lower: float | None = None

    def __post_init__(self) -> None:
        checks.instance("drift", self.drift, Drift)
        low, high = checked_limits(self.lower, self.upper)
        if not low < self.drift.initial_mean < high:
            raise InputError(
                f"the mean part starts at {self.drift.initial_mean:g}, not within the limits ({low:g}, {high:g}); "
                "check their unit, and which is upper and which lower"
            )
        if self.drift.initial_deviation == 0.0 and self.drift.rate_deviation == 0.0:
            raise InputError("without scatter there is no distribution of life; give a deviation of the start or rate")

    @property
    def time_unit(self) -> str:
        return self.drift.time_unit

    @property
    def _sides(self) -> list[tuple[float, float, float]]:
        """For each limit: its distance from the mean start, that of the other limit, and the mean rate toward it."""
        low, high = checked_limits(self.lower, self.upper)
        above, below, rate = high - self.drift.initial_mean, self.drift.initial_mean - low, self.drift.rate_mean
        return [side for side in ((above, below, rate), (below, above, -rate)) if math.isfinite(side[0])]

    def shares(self, time: ArrayLike) -> tuple[Floats, Floats]:
        drift, progress = self.drift, self.drift.law.progress(time)
        start, spread = drift.initial_deviation, np.maximum(drift.deviation_at(time), 1e-300)
        correlation, rest = start / spread, np.maximum(drift.rate_deviation * progress / spread, 1e-100)
        failed = np.zeros(progress.shape)
        for room, behind, rate in self._sides:
            near, far, now = _score(room, start), _score(-behind, start), _score(room - rate * progress, spread)
            if start == 0.0:
                failed = failed + special.ndtr(-now)
                continue
            # Outside at the start or now, counting once those that are both, or that began beyond the other limit.
            twice = np.clip(_bivariate_cdf(-near, -now, correlation, rest), 0.0, special.ndtr(-np.maximum(near, now)))
            across = np.clip(special.ndtr(far) - _bivariate_cdf(far, now, correlation, rest), 0.0, special.ndtr(-now))
            failed = failed + special.ndtr(-near) + special.ndtr(-now) - twice - across
        failed = np.where(as_times(time) < 0.0, 0.0, failed)
        return failed, 1.0 - failed

    def density(self, time: ArrayLike) -> Floats:
        """The flow through each limit: the density of X there, times the mean speed of those that began inside."""
        drift, progress = self.drift, np.maximum(self.drift.law.progress(time), 1e-150)
        spread = np.hypot(drift.initial_deviation, drift.rate_deviation * progress)
        share = drift.rate_deviation * progress / spread
        deviation = drift.rate_deviation * drift.initial_deviation / spread  # of the rate, given X at the limit
        flow = np.zeros(progress.shape)
        for room, behind, rate in self._sides:
            score = _score(room - rate * progress, spread)
            mean = rate + drift.rate_deviation * share * score
            slow, fast = _score(-mean, deviation), _score((room + behind) / progress - mean, deviation)
            speed = mean * (special.ndtr(-slow) - special.ndtr(-fast))
            speed = speed + deviation * (np.exp(normal_log_density(slow)) - np.exp(normal_log_density(fast)))
            flow = flow + np.exp(normal_log_density(score)) / spread * np.maximum(speed, 0.0)
        return np.where(as_times(time) < 0.0, 0.0, flow * drift.law.speed(time))

    @property
    def never_failing(self) -> float:
        """The share of parts that never reach a limit."""
        return float(self.survival(math.inf))

    def mean(self) -> float:
        drift = self.drift
        if not isinstance(drift.law, PowerLaw) or abs(drift.rate_mean) >= 8.0 * drift.rate_deviation:
            return super().mean()
        # Rates near zero give a tail like t^-exponent, and rates away from a lone limit never arrive.
        if len(self._sides) == 1 or drift.law.exponent <= 1.0:
            return math.inf
        power = 1.0 / drift.law.exponent  # a life is (distance / rate)^power, of two independent normals
        return sum(
            _partial_moment(power, room, drift.initial_deviation, room + behind)
            * _partial_moment(-power, rate, drift.rate_deviation)
            for room, behind, rate in self._sides
        )

    def safety_factor(self, time: ArrayLike) -> Floats:
        """The upper limit over the mean of X, or that mean over the lower limit; with both, the smaller."""
        if any(limit is not None and limit <= 0.0 for limit in (self.lower, self.upper)):
            raise InputError("a safety factor is a ratio, which needs positive limits")
        mean = self.drift.mean_at(time)
        with np.errstate(divide="ignore"):
            above = np.inf if self.upper is None else self.upper / np.maximum(mean, 0.0)
        return np.minimum(above, np.inf if self.lower is None else mean / self.lower)

    @property
    def warnings(self) -> tuple[str, ...]:
        notes = []
        if (at_once := float(self.failure_probability(0.0))) > 1e-3:
            notes.append(f"{100.0 * at_once:.3g}% of the parts are outside the limits when new.")
        if self.never_failing > 1e-3:
            notes.append(
                f"{100.0 * self.never_failing:.4g}% of the parts never reach a limit, so there is no mean life."
            )
        elif math.isinf(self.mean()):
            notes.append("There is no finite mean life, because a normal rate leaves a few parts that hardly drift.")
        return tuple(notes)

    def summary(self, times: ArrayLike = ()) -> dict[str, Any]:
        lives = dict(zip(B_LIVES, self.quantile(list(B_LIVES.values())), strict=True))
        return plain(
            {
                "time_unit": self.time_unit,
                "limits": {"lower": self.lower, "upper": self.upper},
                "life": lives | {"mean": self.mean()},
                "outside_when_new": self.failure_probability(0.0),
                "never_failing": self.never_failing,
                "at_times": [{"time": time, "survival": self.survival(time)} for time in as_times(times).ravel()],
                "warnings": self.warnings,
            }
        )
