"""Fit a distribution to life data by maximum likelihood."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from damage.life import Life
from damage.reliability.data import LifeData
from damage.reliability.fits.families import family_named
from damage.reliability.fits.inference import LIKELIHOOD_RATIO, Fitted, Surface
from damage.reliability.fits.maximum import Problem, local_maxima
from rubberlife_base import checks
from rubberlife_base.arrays import Floats


def fit_life(data: LifeData, distribution: str = "weibull", fixed: Mapping[str, float] | None = None) -> "LifeFit":
    """`fixed` holds parameters at known values, such as {"shape": 2.0}. Raises NoEstimateError if no fit exists."""
    checks.instance("data", data, LifeData)
    family = family_named(distribution)
    problem = Problem.of(data, family, family.checked(fixed))
    return LifeFit(problem, local_maxima(problem))


def early_failure_warnings(life: Life, location: float | None) -> list[str]:
    share = float(life.failure_probability(0.0))
    if share > 1e-3 or (location is not None and location < 0.0):
        cause = "The location is negative, so this" if location is not None else "This"
        return [f"{cause} distribution has {100.0 * share:.3g}% of the parts fail before time zero."]
    return []


class LifeFit(Fitted):
    """What `fit_life` returns. `life` is the fitted distribution."""

    def __init__(self, problem: Problem, points: list[Floats]) -> None:
        self._problem, self._points = problem, points
        self.data = problem.data
        self.distribution = problem.coordinates.family.name
        self.fixed = problem.coordinates.fixed
        self.free_parameters = problem.coordinates.free
        self.parameters = problem.coordinates.parameters(points[0])
        self.life = problem.life(points[0])
        self.log_likelihood = problem.evidence.log_likelihood_of(self.life)

    def __repr__(self) -> str:
        return f"LifeFit({self.life!r}, failures={self.data.failures}, censored={self.data.censored})"

    @cached_property
    def surface(self) -> Surface:
        peak, coordinates = self._points[0], self._problem.coordinates
        box, reference = coordinates.box(peak), coordinates.reference
        starts = [box.clip(point) for point in (*self._points[1:], *self._problem.degenerate_mixtures)]
        problem = self._problem.quick(peak)
        return Surface(problem.log_likelihood, problem.life, coordinates.parameters, peak, box, reference, starts)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        data, free = self.data, self.free_parameters
        location = self.parameters["location"] if self.distribution == "weibull3" else None
        notes = early_failure_warnings(self.life, location)
        if len(free) > 1 and data.failures < 5 * len(free):
            notes.append(
                f"Few failures ({data.failures}) for {len(free)} parameters: the scatter tends to come out too small "
                "and the bounds are approximate. Fix the shape, or give a prior, if you know it from similar parts."
            )
        if location is not None and "location" in free and self.parameters["shape"] <= 2.0:
            notes.append("With a free location and a shape of 2 or less, the bounds are only a rough guide.")
        exact = data.exact
        if 0 < np.unique(data.upper[exact]).size <= min(data.counts[exact].sum() / 3.0, 30.0):
            notes.append(
                "Many failures share the same time. If those are the times of inspections, give each failure as an "
                "interval since the inspection before: taking them as exact overstates early life."
            )
        if self._problem.log_likelihood(self._points[0]) - self._problem.best_single_population < len(free) - 2:
            notes.append("One population explains these data about as well: the mixture is not determined.")
        if "+" in self.distribution:
            notes.append(
                "A mixture's likelihood has several peaks, so its bounds are approximate and may be too narrow."
            )
        return tuple(notes)

    def summary(self, confidence: float = 0.9, method: str = LIKELIHOOD_RATIO, times: ArrayLike = ()) -> dict[str, Any]:
        formula = self._problem.coordinates.family.formula
        heading = {"distribution": self.distribution, "formula": formula, "fixed": list(self.fixed)}
        return heading | super().summary(confidence, method, times)
