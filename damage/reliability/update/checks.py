"""Whether the prior and the model can be believed once the field has spoken."""

import math

import numpy as np
from scipy import optimize, special

from rubberlife_base.arrays import Floats, Mask


def conflict_score(shift: float, deviation: float) -> float:
    """How far the data lie from the prior, as a normal score.

    `shift` is the move of the mean and `deviation` the posterior's deviation, both in deviations of the prior. For
    normal laws, data drawn from the prior give the shift a variance of 1 - deviation^2. That is trusted only as far as
    1/2, so that weak data raise no alarm.
    """
    return shift / math.sqrt(1.0 - min(deviation**2, 0.5))


def conflict_p_value(scores: list[float]) -> float:
    """The chance that data drawn from the prior give as large a score: 2 Phi(-max |z|) for each (Bonferroni)."""
    single = 2.0 * float(special.ndtr(-max(map(abs, scores))))
    return min(single * len(scores), 1.0)


def piecewise_deviance(lower: Floats, upper: Floats, exact: Mask, counts: Floats) -> tuple[float, int]:
    """Twice the gain in log-likelihood if the hazard may take any factor in each of a few ages, and their number.

    `lower` and `upper` are the model's cumulative hazards at the ends of each row. The ages expect equal numbers of
    failures. Without intervals this is the deviance of observed against expected failures.
    """
    failed = np.isfinite(upper)
    seen = np.where(failed, upper, lower)
    order = np.argsort(seen)
    at_risk = np.cumsum(counts[order][::-1])[::-1]
    expected = np.cumsum(at_risk * np.diff(seen[order], prepend=0.0))
    ages = int(np.clip(counts[failed].sum() // 5, 1, 8))
    cuts = np.interp(expected[-1] * np.arange(1, ages) / ages, np.append(0.0, expected), np.append(0.0, seen[order]))
    starts, widths = np.append(0.0, cuts), np.diff(cuts, prepend=0.0, append=np.inf)

    def within(cumulative: Floats) -> Floats:
        return np.clip(cumulative[:, None] - starts, 0.0, widths)

    exposure = counts @ within(lower)
    observed = np.bincount(np.searchsorted(cuts, upper[exact]), counts[exact], ages)
    between = failed & ~exact
    spans, weights = within(upper[between]) - within(lower[between]) + 1e-300, counts[between]

    def loss(logs: Floats) -> tuple[float, Floats]:
        factors = np.exp(logs)
        added = np.clip(spans @ factors, 1e-300, 700.0)
        log_likelihood = observed @ logs - exposure @ factors + weights @ np.log(-np.expm1(-added))
        gradient = exposure * factors - observed - weights @ (spans * factors / np.expm1(added)[:, None])
        return -float(log_likelihood), gradient

    best = optimize.minimize(loss, np.zeros(ages), jac=True, method="L-BFGS-B", bounds=[(-30.0, 30.0)] * ages)
    return max(2.0 * (loss(np.zeros(ages))[0] - float(best.fun)), 0.0), ages
