"""Fatigue constants from tests, with care for what their amplitudes are amplitudes of."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from damage.calibration import fatigue_fit
from damage.fatigue import Fatigue
from damage.measures import MEASURES
from damage.reliability.bounds import Bounds
from damage.reliability.columns import plain
from rubberlife.fitting.sources import columns_of, read_if_path
from rubberlife.tables.fatigue import FatigueTable, read_fatigue
from rubberlife.tables.reading.options import hint
from rubberlife.tables.reading.source import FilePath
from rubberlife.tables.reading.units import plain_words
from rubberlife_base import checks
from rubberlife_base.arrays import Floats, Mask
from rubberlife_base.errors import InputError

# For each quantity, the measures that it can be; the first is what a test machine usually reports.
_MEASURES = {
    "stress": ("stress",),
    "strain": ("principal_strain", "strain"),
    "energy density": ("energy", "cracking_energy"),
}
_WORDS_OF_THE_SECOND = {"equivalent", "mises", "true", "hencky", "cracking", "ced"}


@dataclass(frozen=True, eq=False)
class FatigueCurve:
    """`strength` is the mean at `base_cycles`, in `unit`. Without a `measure` the curve is no material's."""

    amplitudes: Floats
    cycles: Floats
    failed: Mask
    unit: str
    measure: str | None
    warnings: tuple[str, ...]
    _fit: fatigue_fit.FatigueFit

    @property
    def exponent(self) -> Bounds:
        return self._fit.exponent

    @property
    def strength(self) -> Bounds:
        return self._fit.strength

    @property
    def strength_cov(self) -> Bounds:
        return self._fit.strength_cov

    @property
    def base_cycles(self) -> float:
        return self._fit.fatigue.base_cycles

    @property
    def fatigue(self) -> Fatigue:
        """The constants for a compound."""
        if self.measure is None:
            raise InputError(no_measure(self.unit))
        return self._fit.fatigue

    def amplitude_at(self, cycles: ArrayLike, probability: float = 0.5) -> Floats:
        """The amplitude that cracks this share of specimens within `cycles`.

        Basquin's law with lognormal strength: S = S_50 exp(sigma z_p) (base_cycles / cycles)^(1 / exponent).
        """
        checks.between("probability", probability, 1e-12, 1.0 - 1e-12)
        curve = self._fit.fatigue
        strength = curve.median_strength * np.exp(curve.log_deviation * ndtri(probability))
        return strength * (curve.base_cycles / np.asarray(cycles, dtype=float)) ** (1.0 / curve.exponent)

    def summary(self) -> dict[str, Any]:
        fit, bounds = self._fit, {name: getattr(self, name) for name in ("exponent", "strength", "strength_cov")}
        return plain(
            {
                "failures": fit.failures,
                "run_outs": fit.run_outs,
                "measure": self.measure,
                "strength_unit": self.unit or None,
                "base_cycles": self.base_cycles,
                "parameters": {name: each.estimate for name, each in bounds.items()},
                "parameter_bounds": {name: each.summary() for name, each in bounds.items()},
                "confidence": self.exponent.confidence,
                "log_likelihood": fit.log_likelihood,
                "tested_amplitudes": fit.fatigue.tested_amplitudes,
                "tested_cycles": fit.fatigue.tested_cycles,
                "warnings": self.warnings,
            }
        )


def fit_fatigue(
    tests: FilePath | FatigueTable | tuple[ArrayLike, ...],
    measure: str | None = None,
    base_cycles: float = 1e6,
    confidence: float = 0.9,
) -> FatigueCurve:
    """From a file, `read_fatigue`'s table, or a tuple (amplitudes, cycles, failed, counts).

    A table's header says what `measure` it holds. Columns are in the unit of the measure, by default stress in MPa.
    """
    if measure is not None:
        checks.one_of("measure", measure, MEASURES)
    table, unit = read_if_path(tests, read_fatigue), ""
    if isinstance(table, FatigueTable):
        amplitudes, cycles, failed, counts = table.amplitudes, table.cycles, table.failed, table.counts
        (measure, notes), unit = _measure_of(table, measure), table.amplitude_unit
    else:
        amplitudes, cycles, failed, counts = columns_of(table, ["amplitudes", "cycles"], ["failed", "counts"])
        measure, notes = measure or "stress", []
    fit = fatigue_fit.fit_fatigue(amplitudes, cycles, failed, counts, base_cycles, measure or "stress", confidence)
    loads, lives = np.asarray(amplitudes, dtype=float), np.asarray(cycles, dtype=float)
    cracked = np.ones(loads.size, dtype=bool) if failed is None else np.asarray(failed, dtype=float) == 1
    unit = MEASURES[measure].unit if measure else unit
    return FatigueCurve(loads, lives, cracked, unit, measure, (*notes, *fit.warnings), fit)


def _measure_of(table: FatigueTable, given: str | None) -> tuple[str | None, list[str]]:
    possible = _MEASURES.get(table.quantity, ()) if table.amplitude_unit else ()
    if given is not None and given not in possible:
        if not possible:
            raise InputError(no_measure(table.amplitude_unit))
        raise InputError(
            f"column {table.measure!r} holds a {table.quantity}, so its measure is {' or '.join(possible)}, not {given}"
        )
    if given is not None:
        return given, []
    if not possible:
        return None, [no_measure(table.amplitude_unit)]
    words = set(plain_words(table.measure))
    measure = possible[-1 if words & _WORDS_OF_THE_SECOND else 0]
    if len(possible) > 1:
        other = next(name for name in possible if name != measure)
        advice = f"for the {MEASURES[other].description}, give --measure {other} (measure=)"
    elif words & _WORDS_OF_THE_SECOND or "cauchy" in words:
        return measure, []
    else:
        advice = "that is of true stress, so multiply a nominal stress by the stretch first"
    return measure, [f"column {table.measure!r} was taken as the {MEASURES[measure].description}; {advice}"]


def no_measure(unit: str) -> str:
    if not unit:
        return f"amplitudes without a unit give no constants for a case; state the unit with {hint('unit')}"
    return (
        f"amplitudes in {unit} belong to the specimen, not to its rubber, and give no constants for a case; "
        "convert them to a stress, a strain or an energy density"
    )
