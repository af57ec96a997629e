"""What a test without failures does show."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from damage.life import Life, as_times
from damage.reliability.bounds import B_LIVES, check_confidence
from damage.reliability.columns import plain
from damage.reliability.data import LifeData
from damage.reliability.fits.families import Parameters, family_named
from damage.reliability.fits.likelihood import Evidence
from rubberlife_base import checks
from rubberlife_base.errors import AnalysisError, InputError


@dataclass(frozen=True)
class ZeroFailureBound:
    """`life` is a one-sided lower bound, not an estimate: its quantiles, mean and survival are all lower bounds."""

    data: LifeData
    distribution: str
    parameters: Parameters
    life: Life
    confidence: float

    @property
    def warnings(self) -> tuple[str, ...]:
        return (
            f"No part has failed, so there is no estimate of life. These are one-sided {100 * self.confidence:g}% "
            "lower bounds, and they hold only if the distribution and its fixed parameters are right.",
        )

    def summary(self, times: ArrayLike = ()) -> dict[str, Any]:
        lives = {name: self.life.quantile(share) for name, share in B_LIVES.items()} | {"mean": self.life.mean()}
        survivals = [{"time": time, "survival_lower": self.life.survival(time)} for time in as_times(times).ravel()]
        return plain(
            {
                "distribution": self.distribution,
                **self.data.summary(),
                "parameters_at_bound": self.parameters,
                "one_sided_confidence": self.confidence,
                "life_lower": lives,
                "at_times": survivals,
                "warnings": self.warnings,
            }
        )


def zero_failure_bound(
    data: LifeData, distribution: str = "weibull", fixed: Mapping[str, float] | None = None, confidence: float = 0.9
) -> ZeroFailureBound:
    """The shortest life under which all parts would have survived with probability 1 - confidence.

    For Weibull, scale^shape = sum of t^shape / -ln(1 - confidence). Unlike a likelihood-ratio bound, this is exact.
    """
    checks.instance("data", data, LifeData)
    check_confidence(confidence)
    if data.failures:
        raise InputError(f"{data.failures} of these parts failed, so there is an estimate: use fit_life")
    family = family_named(distribution)
    if family.distribution is None:
        raise InputError("without failures nothing can be said of a mixture; choose one distribution")
    known, free = family.checked(fixed), "location" if distribution == "normal" else "scale"
    if set(known) != (needed := set(family.parameters) - {free}):
        raise InputError(
            f"without failures only the {free} of {distribution} can be bounded: fix {' and '.join(sorted(needed))}"
            if needed
            else "the scale is what is bounded, so it must not be fixed"
        )
    evidence, unit, last = Evidence.of(data).condensed(), data.time_unit, data.last_time

    def at(step: float) -> Parameters:
        return known | {free: last * (math.sinh(step) if free == "location" else math.exp(step))}

    def excess(step: float) -> float:
        cumulative = -evidence.log_likelihood_of(family.life(at(step), unit))
        return math.log(np.clip(cumulative, 1e-300, 1e300) / -math.log1p(-confidence))

    if not excess(-300.0) > 0.0 > excess(300.0):
        raise AnalysisError("with these fixed parameters no part could have failed yet, so the data set no bound")
    parameters = at(optimize.brentq(excess, -300.0, 300.0, xtol=1e-13, maxiter=300))
    return ZeroFailureBound(data, distribution, parameters, family.life(parameters, unit), confidence)
