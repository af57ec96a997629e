"""Data for which maximum likelihood has no answer, and what to do instead."""

import numpy as np

from damage.reliability.data import LifeData
from damage.reliability.fits.families import Family, Parameters
from rubberlife_base.errors import AnalysisError, InputError


class NoEstimateError(AnalysisError):
    """The likelihood has no maximum for these data. The message says why, and what to do."""


def require_estimable(data: LifeData, family: Family, fixed: Parameters) -> None:
    spread = "scale" if family.name == "normal" else "shape"
    free = [name for name in family.parameters if name not in fixed]
    if not free:
        raise InputError(f"every parameter of {family.name} is fixed, which leaves nothing to fit")
    if data.failures == 0:
        raise NoEstimateError(
            f"none of the {data.units} parts has failed, so a longer life always fits better and no estimate exists. "
            f"Fix the {spread} to get a lower bound on life (zero_failure_bound), or give a prior (bayes_estimate)"
        )
    if not data.lower.any():
        raise NoEstimateError(
            "every part had failed by its first inspection, so a shorter life always fits better and no estimate "
            "exists. Inspect earlier, or give a prior (bayes_estimate)"
        )
    first = float(data.upper.min())
    if family.name == "weibull3" and fixed.get("location", -np.inf) >= first:
        raise InputError(f"the location must precede the first failure, at {first:g} {data.time_unit}")
    if spread in free and len(free) > 1 and family.name != "exponential" and data.lower.max() <= first:
        cause = "the only failure is" if data.failures == 1 else f"all {data.failures} failures may be"
        raise NoEstimateError(
            f"{cause} at {first:g} {data.time_unit} and no part is known to have outlived that, so the data show no "
            f"scatter and no estimate exists. Fix the {spread}, or give a prior (bayes_estimate)"
        )
    if len(free) > 2:
        distinct = np.unique(data.lower[data.failed] + 1j * data.upper[data.failed]).size
        if distinct < len(free):
            raise NoEstimateError(
                f"{family.name} has {len(free)} free parameters, but the data have only {distinct} distinct failure "
                "times. Fix some parameters, or fit a two-parameter distribution"
            )
