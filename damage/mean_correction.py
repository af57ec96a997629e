"""How the mean of a cycle changes its damage: a factor on the amplitude against the ratio R = least / greatest."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from damage import array_checks
from damage.measures import MEASURES
from rubberlife_base import checks
from rubberlife_base.arrays import Floats
from rubberlife_base.errors import InputError


class MeanCorrection(ABC):
    @abstractmethod
    def factor(self, ratio: ArrayLike) -> Floats:
        """What multiplies an amplitude at this R to give the equally damaging one at the R of the fatigue tests."""


@dataclass(frozen=True)
class Walker(MeanCorrection):
    """A tensile mean harms, as in rubbers that do not crystallize (Walker, ASTM STP 462, 1970).

        factor = ((1 - tested_ratio) / (1 - R))^sensitivity

    Sensitivity 0 counts the amplitude alone, 1 the peak alone, and 0.5 is the Smith-Watson-Topper rule.
    """

    sensitivity: float = 0.5
    tested_ratio: float = 0.0

    def __post_init__(self) -> None:
        checks.between("sensitivity", self.sensitivity, 0.0, 1.0)
        checks.between("tested_ratio", self.tested_ratio, -1.0, 0.99)

    def factor(self, ratio: ArrayLike) -> Floats:
        # The limit keeps the round-off of a static point from being blown up into a cycle.
        return ((1 - self.tested_ratio) / np.maximum(1 - np.asarray(ratio, dtype=float), 1e-6)) ** self.sensitivity


@dataclass(frozen=True)
class RatioTable(MeanCorrection):
    """Factors at rising values of R, joined by straight lines and held beyond the ends.

    A factor below 1 lengthens life, as where a rubber crystallizes because the strain never relaxes.
    R differs from one measure to another, so the table names its own.
    """

    ratios: tuple[float, ...]
    factors: tuple[float, ...]
    measure: str
    illustrative: bool = False

    def __post_init__(self) -> None:
        checks.one_of("measure", self.measure, MEASURES)
        ratios, factors = array_checks.finite("ratios", self.ratios), array_checks.positive("factors", self.factors)
        if ratios.ndim != 1 or ratios.size < 2 or ratios.shape != factors.shape:
            raise InputError("ratios and factors must be two lists of the same length, at least 2")
        if (np.diff(ratios) <= 0).any() or ratios[0] < -1 or ratios[-1] > 1:
            raise InputError(f"ratios must rise and lie between -1 and 1, not {self.ratios!r}")
        object.__setattr__(self, "ratios", tuple(ratios.tolist()))
        object.__setattr__(self, "factors", tuple(factors.tolist()))

    def factor(self, ratio: ArrayLike) -> Floats:
        return np.interp(np.asarray(ratio, dtype=float), self.ratios, self.factors)


def illustrative_natural_rubber(measure: str) -> RatioTable:
    """A table with the trend of natural rubber, for constants tested at R = 0. It is invented, not measured."""
    ratios = np.array([0.0, 0.1, 0.2, 0.3, 0.5, 0.8])
    factors = np.array([1.0, 0.92, 0.82, 0.74, 0.66, 0.66])
    if measure in ("energy", "cracking_energy"):  # the same cycles, for an energy that goes as the strain squared
        ratios, factors = ratios**2, factors**2 * (1 - ratios) / (1 + ratios)
    return RatioTable(tuple(ratios), tuple(factors), measure, illustrative=True)
