"""Turnbull's (1976) estimate from intervals: the F that maximises the sum of count * ln(F(upper) - F(lower))."""

import numpy as np
from scipy.optimize import isotonic_regression

from damage.reliability.data import LifeData
from rubberlife_base.arrays import Floats
from rubberlife_base.errors import AnalysisError


class Turnbull:
    """Probability can lie only in the innermost intervals (`starts`, `ends`), where a lower end meets an upper one."""

    def __init__(self, data: LifeData) -> None:
        times, rank = np.unique(np.concatenate([data.lower, data.upper]), return_inverse=True)
        # At one time, an exact failure opens first, then intervals close, then others open.
        opens = 3 * rank[: data.lower.size] + np.where(data.exact, 0, 2)
        closes = 3 * rank[data.lower.size :] + 1
        marks = np.unique(np.concatenate([opens, closes]))
        inner = np.flatnonzero((marks[:-1] % 3 != 1) & (marks[1:] % 3 == 1))
        self.starts, self.ends = times[marks[inner] // 3], times[marks[inner + 1] // 3]
        self._first = np.searchsorted(marks[inner], opens)
        self._last = np.searchsorted(marks[inner + 1], closes, side="right")

    def survival(self, counts: Floats) -> Floats:
        """After each innermost interval. EM steps alternate with convex-minorant steps (Wellner and Zhan 1997)."""
        size, seen = self.ends.size + 1, counts > 0
        first, last, shares = self._first[seen], self._last[seen], counts[seen] / counts.sum()

        def gradient(chances: Floats) -> Floats:
            ratios = shares / chances
            return np.subtract(np.bincount(last, ratios, size), np.bincount(first, ratios, size), dtype=float)

        failed = np.linspace(0.0, 1.0, size)
        for _ in range(20000):
            gains = -np.cumsum(gradient(failed[last] - failed[first]))[:-1]
            if gains.max() < 1.0 + 1e-7:  # bounds what is left to gain in log-likelihood a part
                return np.clip(1.0 - failed[1:], 0.0, 1.0)
            failed = np.concatenate([[0.0], np.cumsum(np.diff(failed) * np.maximum(gains, 0.0))])
            failed /= failed[-1]
            chances = failed[last] - failed[first]
            curvatures = np.bincount(last, shares / chances**2, size) + np.bincount(first, shares / chances**2, size)
            curvatures = np.maximum(curvatures[1:-1], 1e-12)
            target = isotonic_regression(failed[1:-1] + gradient(chances)[1:-1] / curvatures, weights=curvatures).x
            step = np.concatenate([[0.0], np.clip(target, 0.0, 1.0), [1.0]]) - failed
            for length in (1.0, 0.5, 0.25, 0.1):
                trial = failed + length * step
                new = trial[last] - trial[first]
                if new.min() > 0.0 and shares @ np.log(new / chances) > 0.0:
                    failed = np.maximum.accumulate(trial)
                    break
        raise AnalysisError("Turnbull's estimate did not converge; round the inspection times to fewer distinct values")
