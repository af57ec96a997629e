"""The fatigue constants of one compound."""

import math
from dataclasses import dataclass

from damage import array_checks
from damage.mean_correction import MeanCorrection, RatioTable
from damage.measures import MEASURES
from rubberlife_base import checks
from rubberlife_base.errors import InputError

PROVENANCES = ("stated", "measured", "illustrative")


@dataclass(frozen=True)
class Fatigue:
    """A Woehler (Basquin) curve with lognormal scatter: cycles = base_cycles * (strength / amplitude)^exponent.

    strength           mean amplitude (half the range) that cracks new rubber in `base_cycles`, in the measure's unit
    strength_cov       its coefficient of variation from part to part
    measure            what the amplitude is an amplitude of; see `damage.measures.MEASURES`
    provenance         "measured", "illustrative", or "stated": given by the user and not known to be measured
    tested_amplitudes  lowest and highest amplitude of the tests behind the curve; likewise `tested_cycles`
    """

    strength: float
    strength_cov: float
    exponent: float
    base_cycles: float
    measure: str = "stress"
    mean_correction: MeanCorrection | None = None
    provenance: str = "stated"
    tested_amplitudes: tuple[float, float] | None = None
    tested_cycles: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        checks.one_of("measure", self.measure, MEASURES)
        checks.one_of("provenance", self.provenance, PROVENANCES)
        checks.positive("strength", self.strength, self.unit)
        checks.not_negative("strength_cov", self.strength_cov)
        if self.strength_cov > 1:
            raise InputError(f"strength_cov is a fraction of at most 1 (0.15 for 15%), not {self.strength_cov:g}")
        checks.positive("exponent", self.exponent)
        checks.between("exponent", self.exponent, 0.1, 50.0)
        checks.positive("base_cycles", self.base_cycles)
        checks.instance("mean_correction", self.mean_correction, MeanCorrection, type(None))
        if isinstance(self.mean_correction, RatioTable) and self.mean_correction.measure != self.measure:
            raise InputError(
                f"the mean correction table was made for the measure {self.mean_correction.measure!r}, "
                f"but the constants for {self.measure!r}; give a table for {self.measure!r}"
            )
        for name in ("tested_amplitudes", "tested_cycles"):
            object.__setattr__(self, name, array_checks.limits(name, getattr(self, name)))

    @property
    def unit(self) -> str:
        return MEASURES[self.measure].unit

    @property
    def log_deviation(self) -> float:
        """Standard deviation of the logarithm of strength."""
        return math.sqrt(math.log1p(self.strength_cov**2))

    @property
    def median_strength(self) -> float:
        return self.strength / math.sqrt(1 + self.strength_cov**2)

    def require_measure(self, measure: str, compound: str = "this compound") -> None:
        """Refuse a criterion that these constants were not made for."""
        checks.one_of("criterion", measure, MEASURES)
        if measure != self.measure:
            raise InputError(
                f"the fatigue constants of {compound} were made for the {MEASURES[self.measure].description} "
                f"({self.measure!r}) and do not hold for the {MEASURES[measure].description} ({measure!r}); "
                f"use the criterion {self.measure!r}, or give constants with measure={measure!r}"
            )

    def warnings(self, amplitude: float, cycles: float) -> list[str]:
        """What a forecast of `cycles` at `amplitude` rests on beyond the tests."""
        notes = []
        if self.provenance == "illustrative":
            notes.append("the fatigue constants are illustrative, not measured")
        if isinstance(self.mean_correction, RatioTable) and self.mean_correction.illustrative:
            notes.append("the mean correction table is illustrative, not measured")
        for name, value, tested, unit in (
            ("amplitude", amplitude, self.tested_amplitudes, self.unit),
            ("life", cycles, self.tested_cycles, "cycles"),
        ):
            if tested and 0 < value < math.inf and not tested[0] <= value <= tested[1]:
                notes.append(
                    f"the fatigue curve is extrapolated: the {name} of {value:.3g} {unit} lies outside "
                    f"the tested {tested[0]:.3g} to {tested[1]:.3g} {unit}"
                )
        return notes
