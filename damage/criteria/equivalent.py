"""From stress and strain histories to the amplitude that a compound's fatigue constants were made for."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from damage import array_checks
from damage.criteria.amplitude import Chord, strain_amplitude, stress_amplitude
from damage.criteria.cracking_energy import critical_planes
from damage.criteria.planes import severity_table
from damage.criteria.principal_strain import worst_fibres
from damage.criteria.strain_energy import estimated_energy
from damage.criteria.tensors import largest_principal
from damage.fatigue import Fatigue
from rubberlife_base import checks
from rubberlife_base.arrays import Floats, Indices
from rubberlife_base.errors import InputError

_INSTANTS_A_CYCLE = 13  # of the many cycles of a signal, along whose loads the history is smooth


@dataclass(frozen=True, eq=False)
class CycleAmplitude:
    """One value a point, in the unit of the Fatigue's measure.

    amplitude    half the range, after any mean correction: what the life takes
    uncorrected  half the range
    mean         the middle of the range; for "stress" and "strain" its largest principal value, if tensile
    ratio        R = (mean - uncorrected) / (mean + uncorrected), from -1 to 1
    normal       (points, 3), of the crack in the undeformed frame, for "principal_strain" and "cracking_energy"
    """

    amplitude: Floats
    uncorrected: Floats
    mean: Floats
    ratio: Floats
    normal: Floats | None
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class CycleRanges:
    """Arrays (points, cycles). `between_ends` is the amplitude that a cycle's first and last instants alone give."""

    amplitude: Floats
    mean: Floats
    between_ends: Floats
    normal: Floats | None = None
    path: Floats | None = None  # (points, instants), for a scalar measure

    @property
    def ratio(self) -> Floats:
        peak = self.mean + self.amplitude
        return (self.mean - self.amplitude) / np.where(peak > 0, peak, 1.0)

    def corrected(self, fatigue: Fatigue) -> Floats:
        return self.amplitude * (fatigue.mean_correction.factor(self.ratio) if fatigue.mean_correction else 1.0)


def fatigue_amplitude(
    fatigue: Fatigue, stress: ArrayLike, log_stretch: ArrayLike, energy: ArrayLike | None = None
) -> CycleAmplitude:
    """Each point's amplitude over one cycle, in the measure of `fatigue`.

    `stress` (Cauchy, MPa) and `log_stretch` are co-rotated histories (points, instants, 6), counted from the
    undeformed rubber, so with the preload in them. `energy` is the strain energy density, (points, instants).
    """
    histories = checked_histories(fatigue, stress, log_stretch, energy)
    ranges = cycle_ranges(fatigue, *histories, np.array([[0, histories[0].shape[1] - 1]]), np.ones(1))
    amplitude, notes = ranges.corrected(fatigue)[:, 0], energy_warnings(fatigue, *histories[1:])
    if ranges.path is not None and amplitude.any() and _peaks(ranges.path[amplitude.argmax()]) > 1:
        notes += (
            "at the worst point the measure peaks more than once a cycle, as energy does when a load reverses; "
            "only the greatest range is counted, which overstates the life",
        )
    return CycleAmplitude(
        amplitude, ranges.amplitude[:, 0], ranges.mean[:, 0], ranges.ratio[:, 0], ranges.normal, notes
    )


def checked_histories(
    fatigue: Fatigue, stress: ArrayLike, log_stretch: ArrayLike, energy: ArrayLike | None
) -> tuple[Floats, Floats, Floats | None]:
    checks.instance("fatigue", fatigue, Fatigue)
    stresses = array_checks.tensor_history("stress", stress)
    strains = array_checks.tensor_history("log_stretch", log_stretch)
    energies = None if energy is None else np.ascontiguousarray(array_checks.finite("energy", energy))
    if stresses.shape != strains.shape or (energies is not None and energies.shape != stresses.shape[:2]):
        raise InputError(
            "stress, log_stretch and energy must cover the same points and instants, but have the shapes "
            f"{stresses.shape}, {strains.shape} and {None if energies is None else energies.shape}"
        )
    if stresses.shape[1] < 2:
        raise InputError("a history needs at least two instants to have an amplitude")
    if (largest := max(strains.max(initial=0.0), -strains.min(initial=0.0))) > 5:
        raise InputError(f"log_stretch reaches {largest:.3g}, which no rubber does; give ln U, not a percentage")
    return stresses, strains, energies


def energy_warnings(fatigue: Fatigue, log_stretch: Floats, energy: Floats | None) -> tuple[str, ...]:
    if fatigue.measure in ("energy", "cracking_energy") and energy is None and (np.abs(log_stretch) > 0.2).any():
        return ("no strain energy was given, so it is estimated as for a neo-Hooke solid, at strains above 20%",)
    return ()


def cycle_ranges(
    fatigue: Fatigue, stress: Floats, log_stretch: Floats, energy: Floats | None, spans: Indices, counts: Floats
) -> CycleRanges:
    """Cycles that each run between two instants, `spans`, of checked histories.

    For the cracking energy one plane serves them all. The other measures take each cycle alone.
    """
    severity = severity_table(fatigue.mean_correction)
    if fatigue.measure in ("energy", "cracking_energy"):
        path = np.maximum(estimated_energy(stress, log_stretch) if energy is None else energy, 0.0)
        if fatigue.measure == "energy":
            return CycleRanges(*_path_ranges(path, spans), None, path)
        path, normal = critical_planes(stress, log_stretch, path, (spans, counts, severity, float(fatigue.exponent)))
        return CycleRanges(*_path_ranges(path, spans), _signed(normal), path)
    history, columns, normals = stress if fatigue.measure == "stress" else log_stretch, [], []
    for first, last in spans:
        cycle = history[:, first : last + 1]
        if len(spans) > 1 and last - first >= _INSTANTS_A_CYCLE:
            cycle = history[:, np.linspace(first, last, _INSTANTS_A_CYCLE).round().astype(int)]
        if fatigue.measure == "principal_strain":
            path, normal = worst_fibres(np.ascontiguousarray(cycle), severity)
            columns.append(np.array(_path_ranges(path, np.array([[0, path.shape[1] - 1]])))[..., 0])
            normals.append(normal)
        else:
            columns.append(_chord_ranges(stress_amplitude if fatigue.measure == "stress" else strain_amplitude, cycle))
    ranges = CycleRanges(*np.stack(columns, axis=-1))
    if not normals:
        return ranges
    worst = (ranges.corrected(fatigue) * counts ** (1 / fatigue.exponent)).argmax(axis=1)
    normal = np.array(normals)[worst, np.arange(worst.size)]
    return replace(ranges, normal=_signed(normal), path=path if len(spans) == 1 else None)


def _signed(normal: Floats) -> Floats:
    """Of a plane's two normals, the one whose largest entry is positive."""
    return normal * np.sign(np.take_along_axis(normal, np.abs(normal).argmax(axis=1, keepdims=True), axis=1))


def _path_ranges(path: Floats, spans: Indices) -> tuple[Floats, Floats, Floats]:
    low = np.column_stack([path[:, first : last + 1].min(axis=1) for first, last in spans])
    high = np.column_stack([path[:, first : last + 1].max(axis=1) for first, last in spans])
    return (high - low) / 2, (high + low) / 2, np.abs(path[:, spans[:, 1]] - path[:, spans[:, 0]]) / 2


def _chord_ranges(chord_of: Callable[[Floats], Chord], cycle: Floats) -> Floats:
    chord = chord_of(cycle)
    middle = cycle[np.arange(len(cycle))[:, None], chord.instants].mean(axis=1)
    mean = np.maximum(largest_principal(middle), 0.0)
    return np.array([chord.amplitude, mean, chord_of(cycle[:, [0, -1]]).amplitude])


def _peaks(path: Floats) -> int:
    """How often a closed path climbs from the lowest quarter of its range into the highest."""
    level = (path - path.min()) / np.ptp(path)
    high = level[np.abs(level - 0.5) > 0.25] > 0.5
    return int(np.count_nonzero(high & ~np.roll(high, 1)))
