"""Drift to a limit under any law, by Monte Carlo."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator

from damage.life import Life, as_times
from damage.reliability.columns import check_unit
from damage.reliability.drift.life import checked_limits
from rubberlife_base import checks
from rubberlife_base.arrays import Floats
from rubberlife_base.errors import InputError

Paths = Callable[[np.random.Generator, int, Floats], ArrayLike]


class SimulatedLife(Life):
    """A smooth curve through simulated lives. Those beyond the horizon are infinite, and count as never failing."""

    def __init__(self, lives: Floats, horizon: float, time_unit: str) -> None:
        self.lives, self.horizon, self._time_unit = np.sort(lives), horizon, time_unit
        crossed = self.lives[(self.lives > 0.0) & np.isfinite(self.lives)]
        # Knots crowd in the tails, and hold enough lives between them for a steady density.
        ranks = (crossed.size - 1) * np.sin(np.linspace(0.0, np.pi / 2.0, 61)) ** 2
        chosen = crossed[np.round(ranks).astype(int)] if crossed.size else crossed
        knots = np.unique(np.concatenate([[0.0, horizon], chosen, 0.999 * chosen[:1]]))
        self._curve = PchipInterpolator(knots, np.searchsorted(self.lives, knots, side="right") / lives.size)

    @property
    def time_unit(self) -> str:
        return self._time_unit

    def survival(self, time: ArrayLike) -> Floats:
        times = as_times(time)
        failed = np.where(times >= self.horizon, np.isfinite(self.lives).mean(), self._curve(self._covered(times)))
        return np.where(times < 0.0, 1.0, np.clip(1.0 - failed, 0.0, 1.0))

    def density(self, time: ArrayLike) -> Floats:
        times = as_times(time)
        return np.where(times == self._covered(times), np.maximum(self._curve(self._covered(times), 1), 0.0), 0.0)

    def _covered(self, times: Floats) -> Floats:
        return np.clip(times, 0.0, self.horizon)

    def mean(self) -> float:
        return float(self.lives.mean())

    def standard_error(self, time: ArrayLike) -> Floats:
        """Of the survival, from the finite number of simulated parts."""
        survival = self.survival(time)
        return np.sqrt(survival * (1.0 - survival) / self.lives.size)

    @property
    def warnings(self) -> tuple[str, ...]:
        left = np.isinf(self.lives).mean()
        if left == 0.0:
            return ()
        return (
            f"{100.0 * left:.3g}% of the simulated parts were within the limits at the horizon, {self.horizon:g} "
            f"{self.time_unit}, and count as never failing. Lengthen the horizon to learn of later times.",
        )


def simulate_drift(
    paths: Paths,
    horizon: float,
    upper: float | None = None,
    lower: float | None = None,
    parts: int = 50_000,
    steps: int = 400,
    seed: int = 0,
    time_unit: str = "hours",
) -> SimulatedLife:
    """`paths(random, count, times)` draws `count` parts and returns their values: a row a part, a column a time.

    A path need not be monotone. It fails on first leaving the limits, and is taken as straight between steps.
    """
    low, high = checked_limits(lower, upper)
    check_unit(time_unit)
    checks.positive("horizon", horizon, time_unit)
    checks.whole("parts", parts, 100)
    checks.whole("steps", steps, 2)
    checks.whole("seed", seed, 0)
    times, random, lives = horizon * np.linspace(0.0, 1.0, steps + 1) ** 2, np.random.default_rng(seed), []
    for start in range(0, parts, 5000):
        count = min(5000, parts - start)
        values = np.asarray(paths(random, count, times), dtype=float)
        if values.shape != (count, times.size) or not np.isfinite(values).all():
            raise InputError(f"paths must return finite values of shape {(count, times.size)}; it gave {values.shape}")
        outside = (values >= high) | (values <= low)
        step = outside.argmax(axis=1)
        life = np.where(outside.any(axis=1), 0.0, np.inf)
        part, step = np.flatnonzero(step), step[step > 0]
        before, after = values[part, step - 1], values[part, step]
        share = (np.clip(after, low, high) - before) / (after - before)
        life[part] = times[step - 1] + share * (times[step] - times[step - 1])
        lives.append(life)
    return SimulatedLife(np.concatenate(lives), horizon, time_unit)
