"""The likelihood of a compound's strength and scatter, from the field lives of one duty."""

from dataclasses import dataclass, replace

import numpy as np

from damage.reliability.data import LifeData
from damage.reliability.fits.likelihood import Evidence, gauss_rules
from damage.reliability.laws import normal_log_hazard
from damage.reliability.update.exposure import NO_DEMAND, Exposure, strength_hazard
from rubberlife_base.arrays import Floats, Mask
from rubberlife_base.errors import InputError


@dataclass(frozen=True, eq=False)
class _Rows:
    """Parts by the demand that they saw; `competing` is what the other compounds add there."""

    demand: Floats
    counts: Floats
    competing: Floats

    def condensed(self, bins: int) -> "_Rows":
        if self.demand.size <= 3 * bins:
            return self
        demand, counts = gauss_rules(self.demand, self.counts, bins)
        order = np.argsort(self.demand)
        return _Rows(demand, counts, np.interp(demand, self.demand[order], self.competing[order]))


@dataclass(frozen=True, eq=False)
class FieldEvidence:
    """Every part `reached` some demand; a failure adds its hazard, and an interval the chance of failing within it.

    `competing` is ln(the others' hazard / the rate of demand) in `exact` rows, and else their cumulative hazard.
    """

    reached: _Rows
    exact: _Rows
    left: _Rows
    interval: _Rows
    interval_starts: Floats
    proven: float

    @classmethod
    def of(cls, exposure: Exposure, data: LifeData) -> "FieldEvidence":
        def refuse(impossible: Mask, times: Floats, reason: str) -> None:
            if impossible.any():
                raise InputError(reason.format(f"{times[impossible][0]:g} hours"))

        idle = (
            "a part failed at or by {}, when by its forecast it was not in use; correct the duty, or give the failure "
            "as an interval that includes some use"
        )
        # With a bin for every row, condensing only merges repeated intervals.
        sorted_data = Evidence.of(data).condensed(data.lower.size)
        sound, row = np.unique(data.lower, return_inverse=True)
        refuse(
            np.isinf(exposure.other_cumulative_hazard(sound)),
            sound,
            "a part was sound at {}, when the other compounds alone would have cracked every part; calibrate the "
            "compound that the forecast has crack first",
        )
        demand, counts = exposure.demand(sound), np.bincount(row, data.counts).astype(float)
        used = (demand > NO_DEMAND) & (sound > 0.0)
        reached = _Rows(demand[used], counts[used], 0.0 * demand[used])

        times, row = np.unique(sorted_data.exact.times, return_inverse=True)
        own, competing = exposure.log_demand_rate(times), exposure.other_log_hazard(times)
        refuse(np.isinf(own) & np.isinf(competing), times, idle)
        counts, used = np.bincount(row, sorted_data.exact.counts).astype(float), np.isfinite(own)
        exact = _Rows(exposure.demand(times)[used], counts[used], np.maximum(competing - own, -1e7)[used])

        times, counts = sorted_data.left
        left = _Rows(exposure.demand(times), counts, np.minimum(exposure.other_cumulative_hazard(times), 700.0))
        refuse((left.demand <= exposure.proven) & (left.competing <= 0.0), times, idle)

        (times, counts), starts = sorted_data.interval, sorted_data.interval_starts
        competing = exposure.other_cumulative_hazard(times) - exposure.other_cumulative_hazard(starts)
        interval = _Rows(exposure.demand(times), counts, competing)
        refuse((interval.demand <= exposure.demand(starts)) & (interval.competing <= 0.0), times, idle)
        return cls(reached, exact, left, interval, exposure.demand(starts), exposure.proven)

    def condensed(self, bins: int) -> "FieldEvidence":
        reached, exact, left = (rows.condensed(bins) for rows in (self.reached, self.exact, self.left))
        return replace(self, reached=reached, exact=exact, left=left)

    def cracking_demands(self) -> Floats:
        """The least, middle and greatest demand at which parts failed; empty if none did."""
        demands = np.concatenate([rows.demand for rows in (self.exact, self.left, self.interval)])
        demands = demands[demands > NO_DEMAND]
        return np.quantile(demands, [0.0, 0.5, 1.0]) if demands.size else demands

    def log_likelihood(self, centre: Floats, spread: Floats) -> Floats:
        """Up to a constant, for rows of the mean and the deviation of ln S0."""
        size = sum(rows.demand.size for rows in (self.reached, self.exact, self.left, self.interval))
        batches = np.array_split(np.arange(centre.size), 1 + centre.size * size // 200_000)
        return np.concatenate([self._batch(centre[batch, None], spread[batch, None]) for batch in batches])

    def _batch(self, centre: Floats, spread: Floats) -> Floats:
        proven = strength_hazard(self.proven, centre, spread)
        total = (proven - strength_hazard(self.reached.demand, centre, spread)) @ self.reached.counts
        own = normal_log_hazard((self.exact.demand - centre) / spread) - np.log(spread)
        total += np.logaddexp(own, self.exact.competing) @ self.exact.counts
        for rows, start in ((self.left, np.array([self.proven])), (self.interval, self.interval_starts)):
            own = strength_hazard(rows.demand, centre, spread) - strength_hazard(start, centre, spread)
            added = own + rows.competing
            # Where the chance underflows, the normal tail stands in, so that a search can still find its way.
            tail = np.minimum(-strength_hazard(centre, rows.demand, spread), -690.0)
            total += np.where(added > 1e-300, np.log(-np.expm1(-np.maximum(added, 1e-300))), tail) @ rows.counts
        return total
