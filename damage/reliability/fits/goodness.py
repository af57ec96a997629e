"""Whether the data could have come from the fitted distribution."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from damage.life import Life
from damage.reliability.columns import plain
from damage.reliability.data import LifeData
from damage.reliability.fits.existence import NoEstimateError
from damage.reliability.fits.fit import LifeFit, fit_life
from damage.reliability.fits.kaplan_meier import observed_survival
from damage.reliability.fits.resampling import Replay
from rubberlife_base import checks


@dataclass(frozen=True)
class GoodnessOfFit:
    """A small `p_value` speaks against the distribution; a large one, from few failures, says little for it."""

    distribution: str
    statistic: float
    p_value: float
    samples: int
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        return plain({"test": "Cramer-von Mises, parametric bootstrap"} | asdict(self))


def misfit(data: LifeData, life: Life) -> float:
    """Cramer-von Mises: n times the integral of (observed F - F)^2 dF, over the time that the data cover."""
    times, survival = observed_survival(data)
    observed = np.concatenate([[0.0], 1.0 - survival])
    end = 1.0 if observed[-1] == 1.0 else life.failure_probability(data.last_time)
    expected = np.concatenate([[0.0], life.failure_probability(times), [end]])
    if data.has_intervals:  # the observed curve is known only at the inspections
        return float(data.units * np.diff(expected) @ (np.append(observed[1:], observed[-1]) - expected[1:]) ** 2)
    return float(data.units * np.sum((expected[1:] - observed) ** 3 - (expected[:-1] - observed) ** 3) / 3.0)


def goodness_of_fit(fit: LifeFit, samples: int = 499, seed: int = 0) -> GoodnessOfFit:
    """Parametric bootstrap: p = (1 + worse misfits) / (1 + `samples`), each censored as the data were and refitted."""
    checks.instance("fit", fit, LifeFit)
    checks.whole("samples", samples, 19)
    checks.whole("seed", seed, 0)
    replay, random = Replay(fit.data), np.random.default_rng(seed)
    statistic, misfits, unfit = misfit(fit.data, fit.life), [], 0
    for _ in range(samples):
        data = replay.draw(fit.life, random)
        try:
            misfits.append(misfit(data, fit_life(data, fit.distribution, fit.fixed).life))
        except NoEstimateError:  # the real data had an estimate, so only such samples compare with them
            unfit += 1
    if len(misfits) < 19:
        raise NoEstimateError(f"only {len(misfits)} of {samples} simulated samples had a fit: too few for a test")
    p_value = (1 + np.count_nonzero(np.array(misfits) >= statistic - 1e-9)) / (1 + len(misfits))
    warnings = []
    if p_value <= 0.05:
        warnings.append(f"The {fit.distribution} distribution does not fit these data (p = {p_value:.2g}).")
        if fit.data.counts[fit.data.exact].sum() > 1.5 * np.unique(fit.data.upper[fit.data.exact]).size:
            warnings.append("Tied failure times count against any smooth distribution: give them as intervals.")
    if unfit > 0.1 * samples:
        warnings.append(f"{unfit} of {samples} simulated samples had no fit and were left out, so the test is weak.")
    return GoodnessOfFit(fit.distribution, statistic, float(p_value), len(misfits), tuple(warnings))
