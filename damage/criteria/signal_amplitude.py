"""The steady amplitude that does the damage of a long load signal, from solves at a few load levels.

    amplitude^m = sum of count * (amplitude of the cycle)^m / sum of count

The signal is counted once, in the load. That is exact where the measure only rises or only falls with the load.
Where it turns back within a load cycle, the cycle is given its greatest range along the way, and the lesser cycle
that the turn adds is left out: one turn can hide up to half of the damage. Those points are marked.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from damage import array_checks
from damage.criteria.equivalent import checked_histories, cycle_ranges, energy_warnings
from damage.fatigue import Fatigue
from damage.frequency import Frequency
from damage.signals.spectrum import LoadSpectrum
from rubberlife_base import checks
from rubberlife_base.arrays import Floats, Mask
from rubberlife_base.errors import InputError

_POINTS_AT_ONCE = 1000


@dataclass(frozen=True, eq=False)
class SignalAmplitude:
    """`amplitude` at `frequency` is an operating state, for this Fatigue only. `normal` is as in `CycleAmplitude`."""

    amplitude: Floats
    frequency: Frequency
    normal: Floats | None
    not_monotone: Mask
    warnings: tuple[str, ...]


def signal_amplitude(
    fatigue: Fatigue,
    spectrum: LoadSpectrum,
    levels: ArrayLike,
    stress: ArrayLike,
    log_stretch: ArrayLike,
    energy: ArrayLike | None = None,
) -> SignalAmplitude:
    """Histories are as for `fatigue_amplitude`, with an instant for each of the load `levels`, in the signal's unit."""
    from scipy.interpolate import CubicSpline

    stress, log_stretch, energy = checked_histories(fatigue, stress, log_stretch, energy)
    solved = _checked_levels(levels, stress.shape[1], spectrum)
    cycles = spectrum.condensed(fatigue.exponent)
    ends = np.column_stack([cycles.low, cycles.high])
    between = np.append(np.linspace(ends.min(), ends.max(), 25), solved[(solved > ends.min()) & (solved < ends.max())])
    loads = np.unique(np.append(ends, between))
    spans, shares = np.searchsorted(loads, ends), cycles.count / spectrum.cycles.count.sum()
    order = np.argsort(solved)
    weights = CubicSpline(solved[order], np.eye(solved.size)[order])(loads)  # (loads, levels)

    def equivalent(amplitudes: Floats) -> Floats:
        top = amplitudes.max(axis=1, keepdims=True) + 1e-300
        return top[:, 0] * ((amplitudes / top) ** fatigue.exponent @ shares) ** (1 / fatigue.exponent)

    amplitudes, turning, normals = [], [], []
    for part in np.array_split(np.arange(len(stress)), 1 + len(stress) // _POINTS_AT_ONCE):
        energies = None if energy is None else energy[part] @ weights.T
        ranges = cycle_ranges(fatigue, weights @ stress[part], weights @ log_stretch[part], energies, spans, shares)
        amplitudes.append(equivalent(ranges.corrected(fatigue)))
        # The lesser cycle of one turn is what the greatest range exceeds the range between the ends by.
        turning.append(
            equivalent(ranges.amplitude - ranges.between_ends)
            > 0.01 ** (1 / fatigue.exponent) * equivalent(ranges.amplitude)
        )
        if ranges.normal is not None:
            normals.append(ranges.normal)
    amplitude, not_monotone = np.concatenate(amplitudes), np.concatenate(turning)
    notes = energy_warnings(fatigue, log_stretch, energy)
    if critical := np.count_nonzero(
        not_monotone & (amplitude >= 0.5 ** (1 / fatigue.exponent) * amplitude.max(initial=0))
    ):
        notes += (
            f"at {critical} of the worst points the {fatigue.measure} does not follow the load one way; "
            "the cycles that this adds are not counted, and the damage there may be up to twice as great",
        )
    if solved.size < 4:
        notes += (f"only {solved.size} load levels were solved; a nonlinear response needs five or more",)
    if spectrum.residue == "discard":
        notes += ("the rainflow residue, which holds the greatest load range, was discarded",)
    normal = np.concatenate(normals) if normals else None
    return SignalAmplitude(amplitude, Frequency(spectrum.cycle_rate), normal, not_monotone, notes)


def _checked_levels(levels: ArrayLike, count: int, spectrum: LoadSpectrum) -> Floats:
    checks.instance("spectrum", spectrum, LoadSpectrum)
    solved = array_checks.finite("levels", levels)
    if solved.shape != (count,) or np.unique(solved).size != count:
        raise InputError(f"levels must be {count} different loads, one for each instant of the histories, not {solved}")
    slack = 1e-9 * np.ptp(solved)
    if spectrum.lowest < solved.min() - slack or spectrum.highest > solved.max() + slack:
        raise InputError(
            f"the signal runs from {spectrum.lowest:g} to {spectrum.highest:g}, outside the solved levels "
            f"{solved.min():g} to {solved.max():g}; solve levels that cover it, and check its unit"
        )
    return solved
