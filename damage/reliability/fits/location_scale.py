"""Maximum likelihood for the laws that are location-scale in t or ln t, by Newton's method.

With z = slope * y - offset the log-likelihood is concave in (slope, offset) under any censoring, because both
densities are log-concave. So damped Newton steps reach the one maximum from anywhere (Burridge 1981).
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from damage.reliability.fits.families import NoEstimateError, Parameters
from damage.reliability.fits.likelihood import Evidence
from damage.reliability.laws import normal_log_density
from rubberlife_base.arrays import Floats

NO_SPREAD = (
    "the likelihood keeps rising as the scatter of life goes to zero or to infinity, so no estimate exists. "
    "Fix the shape, or give a prior (bayes_estimate)"
)


@dataclass(frozen=True)
class _Problem:
    """`extreme` is the smallest extreme value law, as for ln t of a Weibull life; otherwise the law is normal."""

    extreme: bool
    evidence: Evidence
    values: list[Floats]  # y of exact, running, left, interval end and interval start

    def _density(self, score: Floats) -> tuple[Floats, Floats]:
        """ln f and its derivative."""
        if self.extreme:
            growth = np.exp(score)
            return score - growth, 1.0 - growth
        return normal_log_density(score), -score

    def _cumulative_hazard(self, score: Floats) -> Floats:
        return np.exp(score) if self.extreme else -special.log_ndtr(-score)

    def expansion(self, point: Floats) -> tuple[float, Floats, Floats]:
        """The log-likelihood, its gradient and its Hessian."""
        slope, offset = point
        scores = [slope * values - offset for values in self.values]
        gradient, hessian = np.zeros(2), np.zeros((2, 2))

        def add(values: Floats, first: Floats, second: Floats) -> None:
            moment = second * values
            gradient[:] += first @ values, -first.sum()
            hessian[:] += [[moment @ values, -moment.sum()], [-moment.sum(), second.sum()]]

        counts = self.evidence.exact.counts
        log_density, log_slope = self._density(scores[0])
        total = counts @ log_density + counts.sum() * np.log(slope)
        add(self.values[0], counts * log_slope, counts * (log_slope - 1.0) if self.extreme else -counts)
        gradient[0] += counts.sum() / slope
        hessian[0, 0] -= counts.sum() / slope**2

        def add_end(kind: int, counts: Floats, log_probability: Floats, sign: float) -> Floats:
            log_density, log_slope = self._density(scores[kind])
            ratio = sign * np.exp(log_density - log_probability)
            add(self.values[kind], counts * ratio, np.where(ratio == 0.0, 0.0, counts * ratio * (log_slope - ratio)))
            return ratio

        if (counts := self.evidence.running.counts).size:
            log_probability = -self._cumulative_hazard(scores[1])
            total += counts @ log_probability
            add_end(1, counts, log_probability, -1.0)
        if (counts := self.evidence.left.counts).size:
            log_probability = np.log(-np.expm1(-self._cumulative_hazard(scores[2])))
            total += counts @ log_probability
            add_end(2, counts, log_probability, 1.0)
        if (counts := self.evidence.interval.counts).size:
            before = self._cumulative_hazard(scores[4])
            log_probability = np.log(-np.expm1(before - self._cumulative_hazard(scores[3]))) - before
            total += counts @ log_probability
            cross = -counts * add_end(3, counts, log_probability, 1.0) * add_end(4, counts, log_probability, -1.0)
            ends, starts = self.values[3:]
            mixed = -cross @ (ends + starts)
            hessian += [[2.0 * cross @ (ends * starts), mixed], [mixed, 2.0 * cross.sum()]]
        return float(total), gradient, hessian


def _damped_newton(problem: _Problem, point: Floats, free: list[int]) -> Floats:
    current, gradient, hessian = problem.expansion(point)
    for _ in range(300):
        step = np.zeros(2)
        curvature = -hessian[np.ix_(free, free)]
        if not (np.isfinite(curvature).all() and np.linalg.det(curvature) > 0.0):
            break
        step[free] = np.linalg.solve(curvature, gradient[free])
        # A small gain alone is no proof: on a plateau that runs off to infinity the steps stay long.
        if gradient @ step < 1e-9 and np.abs(step).max() < 1e-5 * (1.0 + np.abs(point).max()):
            if abs(step[0]) < 1e-3 * point[0] and point[0] > 1e-6:
                return point + step
            break
        for _ in range(60):
            trial = problem.expansion(point + step)
            if trial[0] >= current - 1e-13 * (1.0 + abs(current)):
                break
            step /= 2.0
        else:
            break
        point = point + step
        current, gradient, hessian = trial
    raise NoEstimateError(NO_SPREAD)


def fit_location_scale(evidence: Evidence, name: str, fixed: Parameters) -> Parameters:
    """`name` is weibull, lognormal or normal; one of its two parameters may be fixed."""
    groups = (evidence.exact, evidence.running, evidence.left, evidence.interval)
    values = [rows.times for rows in groups] + [evidence.interval_starts]
    if name == "normal":
        centre, spread = fixed.get("location"), fixed.get("scale")
    else:
        values = [np.log(times) for times in values]
        centre = math.log(fixed["scale"]) if "scale" in fixed else None
        spread = fixed["shape"] ** (-1.0 if name == "weibull" else 1.0) if "shape" in fixed else None
    failed = [(values[kind], groups[kind].counts) for kind in (0, 2, 3)]
    failures = sum(counts.sum() for _, counts in failed)
    origin = float(sum(counts @ ends for ends, counts in failed) / failures) if centre is None else centre
    width = spread or max(float(np.abs(ends - origin).max(initial=0.0)) for ends in values) / 3.0
    if width == 0.0:
        raise NoEstimateError(NO_SPREAD)
    values = [(ends - origin) / width for ends in values]
    start = np.array([1.0, 0.0])
    if name == "weibull" and centre is None:  # exact, for this slope, if there are no intervals
        exposure = np.concatenate([np.log(rows.counts) + ends for rows, ends in zip(groups, values, strict=False)])
        start[1] = exposure.max() + math.log(np.exp(exposure - exposure.max()).sum() / failures)
    free = [index for index, known in enumerate((spread, centre)) if known is None]
    with np.errstate(all="ignore"):
        slope, offset = _damped_newton(_Problem(name == "weibull", evidence, values), start, free)
    spread, centre = float(width / slope), float(origin + width * offset / slope)
    if name == "normal":
        return {"location": centre, "scale": spread} | fixed
    if abs(centre - origin) > 150.0:
        raise NoEstimateError(NO_SPREAD)
    return {"shape": 1.0 / spread if name == "weibull" else spread, "scale": math.exp(centre)} | fixed
