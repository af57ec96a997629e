"""Normal linear regression by maximum likelihood, where some responses are only known to be exceeded."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, log_ndtr, ndtri

from damage.reliability.laws import normal_log_density, normal_log_hazard
from rubberlife_base.arrays import Floats, Mask
from rubberlife_base.errors import AnalysisError


@dataclass(frozen=True, eq=False)
class Regression:
    """`covariance` is that of the coefficients followed by the deviation."""

    coefficients: Floats
    deviation: float
    covariance: Floats
    log_likelihood: float

    def pivotal_draws(self, draws: int = 10_000) -> tuple[Floats, Floats]:
        """Even draws of coefficients and deviation whose percentiles are confidence bounds for any function of them.

        Without censoring these are the exact t and chi-square bounds. With it, the sample counts as the complete one
        that would know the deviation equally well. Plain likelihood bounds are too narrow for twenty specimens.
        """
        size = self.coefficients.size
        # Multiples of irrational numbers fill the cube more evenly than random ones, and need no seed.
        uniform = (
            (np.arange(draws)[:, None] + 0.5) * np.append(1 / draws, 2 ** (np.arange(1, size + 1) / (size + 1))) % 1
        )
        variance, cross = self.covariance[-1, -1], self.covariance[:-1, -1]
        specimens = max(self.deviation**2 / (2 * variance), size + 1.0)
        scale = np.sqrt(specimens / chdtri(specimens - size, uniform[:, 0]))
        root = np.linalg.cholesky(self.covariance[:-1, :-1] - np.outer(cross, cross) / variance)
        noise = ndtri(uniform[:, 1:]) @ root.T
        shift = np.outer((scale - 1) * self.deviation, cross / variance)
        return self.coefficients + shift + scale[:, None] * noise, scale * self.deviation


def censored_regression(design: Floats, response: Floats, exact: Mask, counts: Floats) -> Regression:
    """Tobit regression by Newton's method in (coefficients, 1) / deviation, where ln L is concave (Olsen 1978).

    With z = residual / deviation, ln L sums ln(phi(z) / deviation) over exact rows and ln Phi(-z) over the others.
    """
    rows, failures = np.column_stack([-design, response]), counts[exact].sum()

    def log_likelihood(values: Floats) -> float:
        if values[-1] <= 0:
            return -np.inf
        score = rows @ values
        return counts @ np.where(exact, np.log(values[-1]) + normal_log_density(score), log_ndtr(-score))

    start = np.linalg.lstsq(design, response)[0]
    values = np.append(start, 1.0) / np.std(response - design @ start)
    for _ in range(200):
        score = rows @ values
        hazard = np.exp(normal_log_hazard(score))
        gradient = -(counts * np.where(exact, score, hazard)) @ rows
        information = rows.T * (counts * np.where(exact, 1.0, hazard * (hazard - score))) @ rows
        gradient[-1] += failures / values[-1]
        information[-1, -1] += failures / values[-1] ** 2
        step = np.linalg.solve(information, gradient)
        if gradient @ step < 1e-12 * failures:
            deviation, coefficients = 1 / values[-1], values[:-1] / values[-1]
            jacobian = deviation * np.eye(values.size)
            jacobian[:, -1] = -deviation * np.append(coefficients, deviation)
            covariance = jacobian @ np.linalg.inv(information) @ jacobian.T
            return Regression(coefficients, float(deviation), covariance, float(log_likelihood(values)))
        while log_likelihood(values + step) < log_likelihood(values):
            step /= 2
        values = values + step
    raise AnalysisError("the regression did not converge; the data may hold too few failures")
