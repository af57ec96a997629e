"""A life known only through samples of it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from damage import array_checks
from damage.life import Life, as_probabilities
from rubberlife_base.arrays import Floats


@dataclass(frozen=True, eq=False)
class SampledLife(Life):
    """The empirical distribution of `samples`, kept sorted. A sample that never fails is infinite."""

    samples: Floats

    def __post_init__(self) -> None:
        samples = array_checks.not_negative("samples", self.samples, allow_infinite=True)
        object.__setattr__(self, "samples", np.sort(array_checks.per_point("samples", samples)))

    def survival(self, time: ArrayLike) -> Floats:
        finite = self.samples[np.isfinite(self.samples)]
        return 1 - np.searchsorted(finite, array_checks.numbers("time", time), side="right") / self.samples.size

    def density(self, time: ArrayLike) -> Floats:
        """The share of samples in a window about `time`, as wide as the Freedman-Diaconis rule gives."""
        hours, finite = array_checks.numbers("time", time), self.samples[np.isfinite(self.samples)]
        half = float(np.ptp(np.quantile(finite, [0.25, 0.75]))) / finite.size ** (1 / 3) if finite.size else 0.0
        if half == 0:
            return np.zeros(hours.shape)
        return (self.survival(hours - half) - self.survival(hours + half)) / (2 * half)

    def quantile(self, probability: ArrayLike) -> Floats:
        # 0.07 * 100 is a little over 7 in floating point.
        rank = np.ceil(as_probabilities(probability) * self.samples.size * (1 - 1e-14)).astype(int)
        return self.samples[np.maximum(rank - 1, 0)]

    def mean(self) -> float:
        return float(self.samples.mean())
