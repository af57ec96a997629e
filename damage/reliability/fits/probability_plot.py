"""The arrays of a probability plot, on which the right distribution is a straight line."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from damage.life import Life, as_probabilities
from damage.reliability.data import LifeData
from damage.reliability.fits.inference import LIKELIHOOD_RATIO, Fitted
from damage.reliability.fits.kaplan_meier import observed_survival
from damage.reliability.hazard_life import joinable
from rubberlife_base import checks
from rubberlife_base.arrays import Floats
from rubberlife_base.errors import InputError

PAPERS = ("weibull", "lognormal", "normal")
_TICKS = np.array([1e-6, 1e-5, 1e-4, 1e-3, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9, 0.99, 0.999])


@dataclass(frozen=True, eq=False)
class ProbabilityPlot:
    """Probabilities are of failure; draw them at `ordinate(probability)`. The band is None without a fit."""

    paper: str
    time_unit: str
    point_times: Floats
    point_probabilities: Floats
    line_times: Floats
    line_probabilities: Floats
    band_lower: Floats | None
    band_upper: Floats | None

    @property
    def logarithmic_time(self) -> bool:
        return self.paper != "normal"

    @property
    def tick_probabilities(self) -> Floats:
        """Round values that span the points and the line."""
        shown = np.concatenate([self.point_probabilities, self.line_probabilities])
        first, last = np.searchsorted(_TICKS, [shown.min(), shown.max()])
        return _TICKS[max(first - 1, 0) : last + 1]

    def ordinate(self, probability: ArrayLike) -> Floats:
        """Finite even at 0 and 1, which lie far off the paper."""
        shares = np.clip(as_probabilities(probability), 1e-15, 1.0 - 1e-15)
        return np.log(-np.log1p(-shares)) if self.paper == "weibull" else special.ndtri(shares)


def plotting_positions(data: LifeData) -> tuple[Floats, Floats]:
    """The middle of each Kaplan-Meier step, which is (i - 1/2) / n without censoring; for intervals, its top."""
    times, survival = observed_survival(data)
    before = np.concatenate([[1.0], survival])[:-1]
    middle = np.isin(times, data.upper[data.exact])
    failed = 1.0 - np.where(middle, (before + survival) / 2.0, survival)
    shown = (before - survival > 1e-9) & (failed < 1.0)
    return times[shown], failed[shown]


def probability_plot(
    data: LifeData,
    model: Fitted | Life,
    paper: str | None = None,
    confidence: float = 0.9,
    method: str = LIKELIHOOD_RATIO,
    line_points: int = 40,
) -> ProbabilityPlot:
    """The data against a fit, with its pointwise band, or against any life. The paper suits the fit, unless named."""
    checks.instance("data", data, LifeData)
    checks.whole("line_points", line_points, 2)
    (life,) = joinable([model.life if isinstance(model, Fitted) else model])
    if life.time_unit != data.time_unit:
        raise InputError(f"the data are in {data.time_unit} and the life in {life.time_unit}; convert one of them")
    if paper is None:
        suited = {"Normal": "normal", "Lognormal": "lognormal", "DiffusionMonotone": "lognormal"}
        paper = suited.get(type(life).__name__, "weibull")
    checks.one_of("paper", paper, PAPERS)
    times, failed = plotting_positions(data)
    reach = np.concatenate([times, [data.last_time], life.quantile([0.01, 0.5])])
    reach = reach[np.isfinite(reach) & (reach > 0.0)]
    line = (np.linspace if paper == "normal" else np.geomspace)(0.8 * reach.min(), 1.25 * reach.max(), line_points)
    lower = upper = None
    if isinstance(model, Fitted):
        band = model.survival_bounds(line, confidence, method)
        lower, upper = 1.0 - band.upper, 1.0 - band.lower
    return ProbabilityPlot(paper, data.time_unit, times, failed, line, life.failure_probability(line), lower, upper)
