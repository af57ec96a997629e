"""What is left of a life that runs on the calendar alone."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from damage.life import Life, as_times
from rubberlife_base.arrays import Floats


@dataclass(frozen=True)
class RemainingLife(Life):
    """Counted from `spent` hours after new. Parts that failed before then fail at once."""

    life: Life
    spent: float

    def survival(self, time: ArrayLike) -> Floats:
        return self.life.survival(as_times(time) + self.spent)

    def density(self, time: ArrayLike) -> Floats:
        return self.life.density(as_times(time) + self.spent)

    def quantile(self, probability: ArrayLike) -> Floats:
        return np.maximum(self.life.quantile(probability) - self.spent, 0.0)
