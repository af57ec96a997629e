"""Competing modes of failure, fitted from data that name the mode of each failure."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from damage.reliability.columns import plain
from damage.reliability.data import LifeData
from damage.reliability.fits.coordinates import Box
from damage.reliability.fits.families import NoEstimateError, Parameters
from damage.reliability.fits.fit import LifeFit, fit_life
from damage.reliability.fits.inference import LIKELIHOOD_RATIO, Fitted, Surface
from damage.reliability.systems import Series
from rubberlife_base import checks
from rubberlife_base.arrays import Floats
from rubberlife_base.errors import InputError


def fit_modes(
    data: LifeData,
    distribution: str | Mapping[str, str] = "weibull",
    fixed: Mapping[str, Mapping[str, float]] | None = None,
) -> "ModesFit":
    """One distribution for all modes, or one for each by name; `fixed` is by mode too. Modes are independent."""
    checks.instance("data", data, LifeData)
    if not data.mode_names:
        raise InputError("these data name no modes of failure; give `modes` with the data, or use fit_life")
    chosen = dict.fromkeys(data.mode_names, distribution) if isinstance(distribution, str) else distribution
    for mode in (*chosen, *(fixed or {})):
        checks.one_of("mode", mode, data.mode_names)
    fits = {}
    for mode in data.mode_names:
        if mode not in chosen:
            raise InputError(f"mode {mode!r} has no distribution; give one for each of {', '.join(data.mode_names)}")
        try:
            fits[mode] = fit_life(data.for_mode(mode), chosen[mode], (fixed or {}).get(mode))
        except NoEstimateError as error:
            raise NoEstimateError(f"mode {mode!r}: {error}") from error
    return ModesFit(data, fits)


def _by_mode(parameters: Mapping[str, Parameters]) -> Parameters:
    return {f"{mode}.{name}": value for mode, values in parameters.items() for name, value in values.items()}


class ModesFit(Fitted):
    """`life` is the part's, under all modes. `fits[mode].life` is what it would be with the others cured."""

    life: Series

    def __init__(self, data: LifeData, fits: dict[str, LifeFit]) -> None:
        self.data, self.fits = data, fits
        self.life = Series([fit.life for fit in fits.values()])
        self.parameters = _by_mode({mode: fit.parameters for mode, fit in fits.items()})
        self.log_likelihood = sum(fit.log_likelihood for fit in fits.values())
        self.free_parameters = tuple(f"{mode}.{name}" for mode, fit in fits.items() for name in fit.free_parameters)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(f"Mode {mode}: {warning}" for mode, fit in self.fits.items() for warning in fit.warnings)

    @cached_property
    def surface(self) -> Surface:
        parts = {mode: fit.surface for mode, fit in self.fits.items()}
        cuts = np.cumsum([part.peak.size for part in parts.values()])[:-1]

        def pieces(point: Floats) -> list[tuple[str, Surface, Floats]]:
            return list(zip(parts, parts.values(), np.split(point, cuts), strict=True))

        boxes = [part.box for part in parts.values()]
        return Surface(
            log_likelihood=lambda point: sum(part.log_likelihood(own) for _, part, own in pieces(point)),
            life=lambda point: Series([part.life(own) for _, part, own in pieces(point)]),
            parameters=lambda point: _by_mode({mode: part.parameters(own) for mode, part, own in pieces(point)}),
            peak=np.concatenate([part.peak for part in parts.values()]),
            box=Box(np.hstack([box.limits for box in boxes]), np.hstack([box.open for box in boxes])),
            reference=min(part.reference for part in parts.values()),
        )

    def summary(self, confidence: float = 0.9, method: str = LIKELIHOOD_RATIO, times: ArrayLike = ()) -> dict[str, Any]:
        return super().summary(confidence, method, times) | {
            "modes": {mode: fit.summary(confidence, method, times) for mode, fit in self.fits.items()},
            "eventual_share_of_failures": plain(dict(zip(self.fits, self.life.failure_shares(), strict=True))),
        }
