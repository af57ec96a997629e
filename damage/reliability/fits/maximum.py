"""Where each family's likelihood is greatest."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import optimize

from damage.life import Life
from damage.reliability.data import LifeData
from damage.reliability.fits.coordinates import MIXTURE_SHAPES, Coordinates
from damage.reliability.fits.curvature import newton_maximum
from damage.reliability.fits.families import Family, NoEstimateError, Parameters, require_estimable
from damage.reliability.fits.likelihood import Evidence
from damage.reliability.fits.location_scale import NO_SPREAD, fit_location_scale
from rubberlife_base.arrays import Floats


@dataclass(frozen=True)
class Problem:
    """One family's likelihood for one set of data."""

    data: LifeData
    coordinates: Coordinates
    evidence: Evidence

    @classmethod
    def of(cls, data: LifeData, family: Family, fixed: Parameters) -> "Problem":
        require_estimable(data, family, fixed)
        failed = data.failed
        reference = math.exp(np.average(np.log(data.upper[failed]), weights=data.counts[failed]))
        return cls(data, Coordinates(family, fixed, reference, float(data.upper.min())), Evidence.of(data))

    @cached_property
    def condensed(self) -> "Problem":
        return Problem(self.data, self.coordinates, self.evidence.condensed())

    def quick(self, point: Floats) -> "Problem":
        """The condensed problem if it is faithful at `point`, else this one."""
        return self.condensed if abs(self.condensed.log_likelihood(point) - self.log_likelihood(point)) < 1e-3 else self

    @cached_property
    def degenerate_mixtures(self) -> list[Floats]:
        """Mixtures in which one population is all but absent, and so may be anything."""
        if "weight" not in self.coordinates.free:
            return []
        coordinates, points = self.coordinates, []
        for main, other in ("12", "21"):
            known = {"shape_1": 1.0} if "shape_1" not in coordinates.family.parameters else {}
            known |= coordinates.fixed
            held = {name: known[f"{name}_{main}"] for name in ("shape", "scale") if f"{name}_{main}" in known}
            alone = held if len(held) == 2 else fit_location_scale(self.condensed.evidence, "weibull", held)
            for shape, scale in itertools.product(MIXTURE_SHAPES, np.exp([-30.0, 30.0]) * coordinates.reference):
                values = {f"{name}_{main}": value for name, value in alone.items()}
                values |= {f"shape_{other}": shape, f"scale_{other}": scale}
                points.append(coordinates.point(values | {"weight": 1.0 - 2e-9 if main == "1" else 2e-9}))
        return points

    @cached_property
    def best_single_population(self) -> float:
        return max(map(self.log_likelihood, self.degenerate_mixtures), default=-math.inf)

    def life(self, point: Floats) -> Life:
        return self.coordinates.family.life(self.coordinates.parameters(point), self.data.time_unit)

    def log_likelihood(self, point: Floats) -> float:
        """The log-likelihood with time in units of the reference, so that no search depends on the unit."""
        wide = self.coordinates.free[0] == "location" and self.coordinates.family.name == "normal"
        if np.abs(point[int(wide) :]).max(initial=0.0) > 400.0:  # beyond the range of floating point
            return -math.inf
        if self.coordinates.free[0] == "weight" and abs(point[0]) > 25.0:
            return -math.inf
        values = self.coordinates.parameters(point)
        if not all(math.isfinite(value) and (value > 0.0 or name == "location") for name, value in values.items()):
            return -math.inf
        log_likelihood = self.evidence.log_likelihood_of(self.coordinates.family.life(values, self.data.time_unit))
        log_likelihood += self.evidence.exact.counts.sum() * math.log(self.coordinates.reference)
        return log_likelihood if log_likelihood < math.inf else -math.inf  # a density's pole is no fit


def local_maxima(problem: Problem) -> list[Floats]:
    """The estimate, followed by any other good points that the search came upon."""
    name, fixed = problem.coordinates.family.name, problem.coordinates.fixed
    if name in ("weibull", "lognormal", "normal"):
        return [problem.coordinates.point(fit_location_scale(problem.evidence, name, fixed))]
    if name == "exponential":
        return [problem.coordinates.point(fit_location_scale(problem.evidence, "weibull", {"shape": 1.0}))]
    if name == "weibull3":
        return _threshold_weibull(problem)
    search = _two_parameters if name in ("gamma", "dm") else _two_populations
    found = search(problem.condensed)
    return found if problem.quick(found[0]) is not problem else search(problem)


def _two_parameters(problem: Problem) -> list[Floats]:
    """Gamma or DM: Nelder-Mead from the lognormal fit, then Newton's method."""
    coordinates, log_likelihood = problem.coordinates, problem.log_likelihood
    is_gamma, shape = coordinates.family.name == "gamma", coordinates.fixed.get("shape")
    guide = {} if shape is None else {"shape": shape**-0.5 if is_gamma else shape}
    if "scale" in coordinates.fixed:
        guide = {"shape": 0.5}
    like = fit_location_scale(problem.evidence, "lognormal", guide)
    if is_gamma:
        shape = like["scale"] / coordinates.fixed["scale"] if "scale" in coordinates.fixed else like["shape"] ** -2.0
        like = {"shape": shape, "scale": like["scale"] / shape}
    start = coordinates.point(like)
    simplex = np.vstack([start, start + 0.3 * np.eye(start.size)])
    options = {"initial_simplex": simplex, "xatol": 1e-3, "fatol": 1e-6, "maxfev": 3000}
    rough = optimize.minimize(lambda x: min(-log_likelihood(x), 1e300), start, method="Nelder-Mead", options=options)
    # With most parts still running, DM can gain for ever along scale ~ shape^2, toward half the parts never failing.
    if not is_gamma and start.size == 2 and log_likelihood(rough.x + np.array([3.0, 6.0])) > -rough.fun - 1e-6:
        raise NoEstimateError(NO_SPREAD)
    peak = newton_maximum(log_likelihood, rough.x)
    if peak is None:
        raise NoEstimateError(NO_SPREAD)
    return [peak]


def _threshold_weibull(problem: Problem) -> list[Floats]:
    """The highest local maximum of the profile over the location; the global one is at infinity. Then the profile."""
    data, coordinates = problem.data, problem.coordinates
    fixed = {name: value for name, value in coordinates.fixed.items() if name != "location"}
    if "location" in coordinates.fixed:
        shifted = problem.evidence.shifted_to(coordinates.fixed["location"])
        return [coordinates.point(fit_location_scale(shifted, "weibull", fixed))]
    span = data.last_time - coordinates.first_failure or coordinates.first_failure

    def profile(log_gap: float, held: Parameters = fixed) -> tuple[float, Parameters]:
        location = coordinates.first_failure - span * math.exp(log_gap)
        try:
            values = held if len(held) == 2 else fit_location_scale(evidence.shifted_to(location), "weibull", held)
        except NoEstimateError:  # at this location only; if at all of them, that is reported below
            return -math.inf, {}
        values = values | {"location": location}
        return evidence.log_likelihood_of(coordinates.family.life(values, data.time_unit)), values

    evidence, gaps = problem.condensed.evidence, np.arange(-18.0, 8.1, 0.4)
    scan = [profile(gap) for gap in gaps]
    levels = np.array([log_likelihood for log_likelihood, _ in scan])
    neighbours = np.maximum(levels[:-2], levels[2:])
    tops = 1 + np.flatnonzero((levels[1:-1] > neighbours + 1e-9) & np.isfinite(levels[:-2] + levels[2:]))
    for top in tops[np.argsort(-levels[tops])]:
        best = optimize.minimize_scalar(lambda gap: -profile(gap)[0], bounds=gaps[[top - 1, top + 1]])
        values = profile(best.x)[1]
        start = coordinates.point(values)
        peak = newton_maximum(problem.quick(start).log_likelihood, start) if values["shape"] > 1.0 else None
        if peak is not None:
            regular = [
                values if values["shape"] >= 1.0 else profile(gap, fixed | {"shape": 1.0})[1]
                for gap, (_, values) in zip(gaps, scan, strict=True)
                if values
            ]
            return [peak, *(coordinates.point(values) for values in regular if values)]
    if levels[-1] > levels[-2]:
        cause = "keeps rising as the location recedes to minus infinity"
    else:
        cause = "is unbounded, or greatest, where the location meets the first failure with a shape of 1 or less"
    raise NoEstimateError(
        f"the three-parameter Weibull likelihood has no regular maximum: it {cause}. Fix the location (0 gives the "
        "two-parameter Weibull), fix the shape above 1, or give a prior (bayes_estimate)"
    )


def _mixture_starts(problem: Problem) -> list[Floats]:
    """Split the failures at several ranks, and let either side start either population."""
    data, names = problem.data, problem.coordinates.family.parameters
    order = np.argsort(data.upper)[: np.count_nonzero(data.failed)]
    times, shares = data.upper[order], np.cumsum(data.counts[order]) / data.failures
    failing = data.failures / data.units
    starts = []
    for split, shape, stretched in itertools.product((0.1, 0.3, 0.5, 0.7, 0.9), (1.5, 5.0), (False, True)):
        early, late = times[np.searchsorted(shares, [0.6 * split, split + 0.6 * (1.0 - split)])]
        weight, late = (split * failing, late * failing ** (-1.0 / shape)) if stretched else (split, late)
        starts.append({"weight": weight, "shape_1": shape, "scale_1": early, "shape_2": shape, "scale_2": late})
        if stretched and ("shape_1" not in names or problem.coordinates.fixed):
            starts.append(starts[-1] | {"weight": 1.0 - weight, "scale_1": late, "scale_2": early})
    return list(np.unique([problem.coordinates.point(start) for start in starts], axis=0))


def _two_populations(problem: Problem) -> list[Floats]:
    """A mixture: L-BFGS-B from several starts, then Newton's method on the best that ends inside the limits."""
    coordinates = problem.coordinates
    box = coordinates.box(np.zeros(len(coordinates.free)))
    failures = problem.data.failures

    def cost(point: Floats) -> float:
        return math.asinh(min(-problem.log_likelihood(point) / failures, 1e300))  # tames a steep population's cliffs

    def ordered(point: Floats) -> Floats:
        swap = point.size == 5 and point[2] > point[4]
        return np.array([-point[0], *point[3:], *point[1:3]]) if swap else point

    options = {"ftol": 1e-12, "gtol": 1e-7, "maxiter": 150}
    ends = [
        optimize.minimize(cost, box.clip(start), method="L-BFGS-B", bounds=box.limits.T, options=options)
        for start in _mixture_starts(problem)
    ]
    points = [ordered(end.x) for end in sorted(ends, key=lambda end: end.fun)]
    # A peak below what one population reaches alone is an accident of the search, not an estimate.
    for point in points:
        inside = (np.abs(box.limits - point) > 1e-3).all()
        better = inside and problem.log_likelihood(point) > problem.best_single_population + 1e-6
        peak = newton_maximum(problem.log_likelihood, point) if better else None
        if peak is not None and (box.clip(peak) == peak).all():
            return [peak, *points]
    raise NoEstimateError(
        f"the data do not show two populations: {coordinates.family.name} has no maximum at which both are distinct, "
        f"with shapes between {MIXTURE_SHAPES[0]:g} and {MIXTURE_SHAPES[1]:g}. Fit one distribution, or fix the shapes"
    )
