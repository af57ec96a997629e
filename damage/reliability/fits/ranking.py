"""Which distribution the data prefer."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from damage.reliability.columns import plain
from damage.reliability.data import LifeData
from damage.reliability.fits.families import DISTRIBUTIONS, NoEstimateError
from damage.reliability.fits.fit import LifeFit, fit_life
from rubberlife_base import checks
from rubberlife_base.arrays import Floats
from rubberlife_base.errors import InputError


@dataclass(frozen=True)
class Ranking:
    """`fits` are best first. `refused` gives the reason for each distribution that has no fit."""

    criterion: str
    fits: tuple[LifeFit, ...]
    refused: dict[str, str]

    @property
    def best(self) -> LifeFit:
        return self.fits[0]

    @property
    def differences(self) -> Floats:
        """Of the criterion, from the best. Below 2 is a draw; above 10 is decisive."""
        scores = np.array([getattr(fit, self.criterion) for fit in self.fits])
        return scores - scores[0]

    @property
    def weights(self) -> Floats:
        """Akaike weights, or their like for BIC: exp(-difference / 2), scaled to add up to one."""
        support = np.exp(-self.differences / 2.0)
        return support / support.sum()

    @property
    def warnings(self) -> tuple[str, ...]:
        close = self.fits[: np.count_nonzero(self.differences < 2.0)]
        if len(close) < 2:
            return ()
        medians = [fit.life.b(50) for fit in close]
        return (
            f"The data cannot choose among {', '.join(fit.distribution for fit in close)}, whose B50 lives run from "
            f"{min(medians):.4g} to {max(medians):.4g} {self.best.data.time_unit}.",
        )

    def summary(self) -> dict[str, Any]:
        models = [
            {
                "distribution": fit.distribution,
                "parameters": fit.parameters,
                "log_likelihood": fit.log_likelihood,
                "aic": fit.aic,
                "bic": fit.bic,
                "difference": difference,
                "weight": weight,
                "life": {"b1": fit.life.b(1), "b10": fit.life.b(10), "b50": fit.life.b(50)},
                "warnings": fit.warnings,
            }
            for fit, difference, weight in zip(self.fits, self.differences, self.weights, strict=True)
        ]
        ranking = {"criterion": self.criterion, "models": models, "refused": self.refused, "warnings": self.warnings}
        return plain(self.best.data.summary() | ranking)


def rank_distributions(data: LifeData, distributions: Sequence[str] = DISTRIBUTIONS, criterion: str = "bic") -> Ranking:
    """By "bic", or by "aic", which is readier to take a mixture that merely follows the noise."""
    checks.one_of("criterion", criterion, ("aic", "bic"))
    if isinstance(distributions, str) or not distributions:
        raise InputError("distributions must be a list of names, such as ['weibull', 'lognormal']")
    fits, refused = [], {}
    for name in dict.fromkeys(distributions):
        try:
            fits.append(fit_life(data, name))
        except NoEstimateError as error:
            refused[name] = str(error)
    if not fits:
        raise NoEstimateError(next(iter(refused.values())))
    return Ranking(criterion, tuple(sorted(fits, key=lambda fit: getattr(fit, criterion))), refused)
