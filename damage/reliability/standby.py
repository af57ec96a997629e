"""Spares that wait until they are needed. Switching is instant and never fails."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicHermiteSpline

from damage.life import Life, as_times, time_at_hazard
from damage.reliability.hazard_life import CompositeLife, HazardLife, SplitLife, in_batches
from rubberlife_base import checks
from rubberlife_base.arrays import Floats

_LEVELS = np.concatenate([np.geomspace(1e-14, 1e-4, 11), np.geomspace(2e-4, 0.5, 13), np.geomspace(0.8, 60.0, 13)])
_HALVINGS = 0.5 ** np.arange(1.0, 17.0)


@dataclass(frozen=True)
class WarmReserve(CompositeLife, SplitLife):
    """The parts work one after another. A waiting one uses up its life at `standby_wear` times the working rate.

    With w for that, the first k parts last T_k = max(T_(k-1), (1 - w) T_(k-1) + L_k): w = 1 is hot reserve, 0 is cold.
    """

    standby_wear: float

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.between("standby_wear", self.standby_wear, 0.0, 1.0)

    @cached_property
    def _earlier(self) -> Life:
        """All but the last part. A table keeps the cost from multiplying with each spare."""
        return self.lives[0] if len(self.lives) <= 2 else _Table(WarmReserve(self.lives[:-1], self.standby_wear))

    @cached_property
    def _knots(self) -> tuple[Floats, Floats]:
        return time_at_hazard(self._earlier, _LEVELS), time_at_hazard(self.lives[-1], _LEVELS)

    def _switchover_rule(self, times: Floats) -> tuple[Floats, Floats]:
        """The spare's ages t - (1 - w) u and Gauss weights, for F(t) = integral over u < t of F_spare(age) dF(u)."""
        earlier, saved, ends = self._earlier, 1.0 - self.standby_wear, times[:, None]
        cuts = [0.0 * ends, ends, ends * _HALVINGS, ends * (1.0 - _HALVINGS), self._knots[0] + 0.0 * ends]
        cuts.append((ends - self._knots[1]) / max(saved, 1e-200))
        edges = np.sort(np.clip(np.hstack(cuts), 0.0, ends))
        points, weights = np.polynomial.legendre.leggauss(6)
        moments = edges[:, :-1, None] + np.diff(edges)[..., None] * (points + 1.0) / 2.0
        # Each panel is given its exact probability, which also carries poles and jumps of the density.
        cumulative = np.minimum(earlier.cumulative_hazard(edges), 700.0)
        masses = np.exp(-cumulative[:, :-1]) * -np.expm1(-np.maximum(np.diff(cumulative), 0.0))
        weights = weights * np.clip(earlier.density(moments), 1e-300, 1e300)
        weights = (weights / weights.sum(axis=-1, keepdims=True) * masses[..., None]).reshape(times.size, -1)
        ages = np.maximum(ends - saved * moments.reshape(times.size, -1), 1e-16 * ends)
        return np.hstack([ends, ages]), np.hstack([-np.expm1(-cumulative[:, :1]), weights])

    def shares(self, time: ArrayLike) -> tuple[Floats, Floats]:
        if len(self.lives) == 1:
            return self._earlier.failure_probability(time), self._earlier.survival(time)

        def batch(times: Floats) -> Floats:
            ages, weights = self._switchover_rule(np.clip(times, 0.0, 1e60))
            cumulative = self.lives[-1].cumulative_hazard(ages)
            failed = np.where(times < 0.0, 0.0, -(weights * np.expm1(-cumulative)).sum(axis=1))
            return np.array([failed, self._earlier.survival(times) + (weights * np.exp(-cumulative)).sum(axis=1)])

        failed, surviving = in_batches(batch, time, 256)
        return failed, surviving

    def density(self, time: ArrayLike) -> Floats:
        if len(self.lives) == 1:
            return self._earlier.density(time)

        def batch(times: Floats) -> Floats:
            spare, clipped = self.lives[-1], np.clip(times, 1e-60, 1e60)
            ages, weights = self._switchover_rule(clipped)
            spoiled = self._earlier.density(clipped) * spare.failure_probability(self.standby_wear * clipped)
            return np.where(times < 0.0, 0.0, spoiled + (weights * spare.density(ages)).sum(axis=1))

        return in_batches(batch, time, 256)


@dataclass(frozen=True)
class ColdReserve(WarmReserve):
    """Waiting parts do not age, so the lives add. Rubber does age on the shelf: consider `WarmReserve`."""

    standby_wear: float = field(default=0.0, init=False)


class _Table(HazardLife):
    """ln H against ln t as a cubic spline, refined until it agrees with the life between its knots."""

    def __init__(self, life: Life) -> None:
        def rows(log_times: Floats) -> Floats:
            times = np.exp(log_times)
            cumulative = np.clip(life.cumulative_hazard(times), 1e-300, 700.0)
            slopes = times * life.density(times) * np.exp(cumulative) / cumulative
            return np.array([log_times, np.log(cumulative), slopes])

        table = rows(np.unique(np.log(np.clip(time_at_hazard(life, _LEVELS), 1e-48, 1e48))))
        doubtful = np.ones(table.shape[1] - 1, dtype=bool)
        for _ in range(14):
            self._spline = CubicHermiteSpline(*table)
            if not doubtful.any():
                break
            middles = rows((table[0, :-1] + table[0, 1:])[doubtful] / 2.0)
            cumulative = np.exp(middles[1])
            wrong = np.abs(self._spline(middles[0]) - middles[1]) * cumulative * np.exp(-cumulative) > 1e-8
            order = np.argsort(np.concatenate([table[0], middles[0]]))
            marked = np.concatenate([np.zeros(table.shape[1], dtype=bool), wrong])[order]
            table, doubtful = np.hstack([table, middles])[:, order], marked[:-1] | marked[1:]

    def _logs(self, time: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """ln t, ln H and its slope, continued as a straight line beyond the table."""
        log_times = np.log(np.clip(as_times(time), 1e-300, 1e300))
        inside = np.clip(log_times, self._spline.x[0], self._spline.x[-1])
        slope = np.maximum(self._spline(inside, 1), 1e-300)
        return log_times, np.minimum(self._spline(inside) + slope * (log_times - inside), 600.0), slope

    def cumulative_hazard(self, time: ArrayLike) -> Floats:
        return np.exp(self._logs(time)[1])

    def log_density(self, time: ArrayLike) -> Floats:
        log_times, log_cumulative, slope = self._logs(time)
        return np.log(slope) + log_cumulative - log_times - np.exp(log_cumulative)
