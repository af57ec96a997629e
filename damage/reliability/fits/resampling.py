"""The same test or fleet over again: new lives, observed as the real ones were."""

import numpy as np

from damage.life import Life
from damage.reliability.data import LifeData
from damage.reliability.fits.kaplan_meier import product_limit
from rubberlife_base.arrays import Floats, Mask
from rubberlife_base.errors import InputError


class Replay:
    """The conditional bootstrap of censored data (Davison and Hinkley 1997).

    A suspended part keeps its time of withdrawal. A failed one is given one from the Kaplan-Meier estimate of
    withdrawals, later than its failure. Failures that fall between two inspections are seen only as that interval.
    """

    def __init__(self, data: LifeData) -> None:
        self._unit = data.time_unit
        seen = np.where(data.failed, data.upper, data.lower)
        row = np.repeat(np.arange(seen.size), data.counts.astype(int))
        self._seen, self._failed = seen[row], data.failed[row]
        self._withdrawals, self._staying, _ = product_limit(seen, data.counts * ~data.failed, data.counts)
        self._continuous = not data.has_intervals or bool(data.exact.any())
        between = data.failed & ~data.exact
        self._starts, self._ends = np.unique([data.lower[between], data.upper[between]], axis=1)
        self._inspections = np.unique(np.concatenate([[0.0], self._starts, self._ends]))
        self._once_each = not self._continuous and not self._starts.any() and self._ends.size > 1
        overlapping = (self._starts[1:] < self._ends[:-1]).any() or self._in_interval(data.upper[data.exact]).any()
        if overlapping and not self._once_each:
            raise InputError(
                "the failure intervals overlap, so each part had inspections of its own that the data do not record "
                "and a simulation cannot repeat. Judge the fit by the probability plot and the ranking instead"
            )
        self._end = np.inf if self._continuous else data.last_time

    def _in_interval(self, times: Floats) -> Mask:
        return times > np.append(self._starts, np.inf)[np.searchsorted(self._ends, times)]

    def _withdrawal_times(self, random: np.random.Generator) -> Floats:
        if self._once_each:
            return self._seen
        staying = np.concatenate([[1.0], self._staying])[np.searchsorted(self._withdrawals, self._seen)]
        drawn = np.searchsorted(-self._staying, -staying * random.random(staying.size))
        return np.where(self._failed, np.append(self._withdrawals, self._end)[drawn], self._seen)

    def draw(self, life: Life, random: np.random.Generator) -> LifeData:
        # Real data hold no failure before time zero, so neither do these.
        lives = life.quantile(random.uniform(float(life.failure_probability(0.0)), 1.0, self._seen.size))
        lives = np.clip(lives, 1e-300, 1e300)
        withdrawn = self._withdrawal_times(random)
        if self._once_each:
            lower, upper = np.zeros(lives.size), withdrawn
        else:
            after = np.searchsorted(self._inspections, lives)
            coarse = self._in_interval(lives) if self._continuous else np.True_
            lower = np.where(coarse, self._inspections[after - 1], lives)
            upper = np.where(coarse, np.minimum(np.append(self._inspections, np.inf)[after], withdrawn), lives)
        failed = lives <= withdrawn
        lower, upper = np.where(failed, lower, withdrawn), np.where(failed, upper, np.inf)
        return LifeData(lower, upper, np.ones(lives.size), time_unit=self._unit)
