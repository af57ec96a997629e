"""Least squares for oven tests: ln strength = ln new strength + ln phi(rate(temperature) * time) + normal scatter."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import optimize

from damage.units import ABSOLUTE_ZERO, GAS_CONSTANT, HOURS_PER_YEAR
from rubberlife_base.arrays import Floats

# The parameters are ln rate at the reference temperature, activation energy and, for the exponential law, the floor.
LEAST = np.array([-200.0, 0.0, 0.001])
GREATEST = np.array([60.0, 500.0, 0.999])


@dataclass(frozen=True, eq=False)
class OvenGroups:
    """Specimens of one temperature and time make a group; all the unaged ones make one."""

    temperature: Floats
    hours: Floats
    size: Floats
    mean_log: Floats
    squares_within: float
    reference_temperature: float

    @classmethod
    def of(cls, temperature: Floats, hours: Floats, strength: Floats, reference: float) -> "OvenGroups":
        conditions = np.column_stack([np.where(hours > 0, temperature, reference), hours])
        distinct, group, size = np.unique(conditions, axis=0, return_inverse=True, return_counts=True)
        group = group.ravel()
        mean_log = np.bincount(group, np.log(strength)) / size
        within = float(((np.log(strength) - mean_log[group]) ** 2).sum())
        return cls(distinct[:, 0], distinct[:, 1], size.astype(float), mean_log, within, reference)

    @cached_property
    def arrhenius(self) -> Floats:
        """ln of the Arrhenius acceleration for 1 kJ/mol: (1 / T_reference - 1 / T) / R."""
        reference, oven = self.reference_temperature - ABSOLUTE_ZERO, self.temperature - ABSOLUTE_ZERO
        return (1 / reference - 1 / oven) / GAS_CONSTANT

    def log_retained(self, parameters: Floats) -> tuple[Floats, Floats]:
        """ln phi of each group and its derivatives: hyperbolic with two parameters, exponential with three."""
        decay = np.exp(np.minimum(parameters[0] + parameters[1] * self.arrhenius, 300.0)) * self.hours / HOURS_PER_YEAR
        if parameters.size == 2:
            slope = -decay / (1 + decay)
            return -np.log1p(decay), np.column_stack([slope, slope * self.arrhenius])
        fading = (1 - parameters[2]) * np.exp(-decay)
        retained = parameters[2] + fading
        slope = -decay * fading / retained
        return np.log(retained), np.column_stack([slope, slope * self.arrhenius, -np.expm1(-decay) / retained])

    def centred(self, values: Floats) -> Floats:
        """Weighted for least squares. Taking out the mean fits the new strength."""
        return (np.sqrt(self.size) * (values - self.size @ values / self.size.sum()).T).T

    def refine(self, start: Floats, held: int | None = None) -> tuple[Floats, float]:
        """The best parameters near `start`, one perhaps held, and the sum of squares of the group means."""
        free = np.flatnonzero(np.arange(start.size) != held)

        def whole(values: Floats) -> Floats:
            parameters = start.copy()
            parameters[free] = values
            return parameters

        solution = optimize.least_squares(
            lambda values: self.centred(self.log_retained(whole(values))[0] - self.mean_log),
            np.clip(start[free], LEAST[free], GREATEST[free]),
            lambda values: self.centred(self.log_retained(whole(values))[1][:, free]),
            bounds=(LEAST[free], GREATEST[free]),
            x_scale=np.array([1.0, 10.0, 0.1])[free],
        )
        return whole(solution.x), 2 * float(solution.cost)

    def best(self, with_floor: bool) -> tuple[Floats, float]:
        """The best of several starts."""
        aged = self.hours > 0
        log_rate, arrhenius = -np.log(self.hours[aged].mean() / HOURS_PER_YEAR), self.arrhenius[aged].mean()
        starts = [
            np.array([log_rate + shift - energy * arrhenius, energy, floor][: 2 + with_floor])
            for energy in (30.0, 120.0)
            for shift, floor in ((-2.0, 0.1), (0.5, 0.5))
        ]
        return min((self.refine(start) for start in starts), key=lambda found: found[1])

    def profile_limit(self, best: Floats, index: int, side: int, most_squares: float) -> float:
        """How far one parameter can go, the others refitted, before the sum of squares exceeds `most_squares`."""
        end = (GREATEST if side > 0 else LEAST)[index]
        # Rate and activation energy trade against each other so as to keep the rate in the ovens.
        slopes = self.log_retained(best)[1]
        arrhenius = float(np.average(self.arrhenius, weights=self.size * slopes[:, 0] ** 2 + 1e-300))
        inside, stride = best, side * (0.25, 2.5, 0.02)[index]

        def refit(value: float) -> tuple[Floats, float]:
            start, change = inside.copy(), value - inside[index]
            start[index] = value
            if index == 1:
                start[0] -= change * arrhenius
            elif index == 0 and abs(arrhenius) > 0.01:
                start[1] -= change / arrhenius
            return self.refine(start, held=index)

        def excess(value: float) -> float:
            squares = refit(value)[1] - most_squares
            return min(squares, 0.0) if value == inside[index] else squares  # known to be inside, but for round-off

        while inside[index] != end:
            value = float(np.clip(inside[index] + stride, LEAST[index], GREATEST[index]))
            parameters, squares = refit(value)
            if squares > most_squares:
                return optimize.brentq(excess, inside[index], value, xtol=1e-3 * abs(stride))
            inside, stride = parameters, 2 * stride
        return float(end)
