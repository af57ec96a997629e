"""One service with its solve: how often the cycle comes, what amplitude it has, and how warm it makes the part."""

from dataclasses import dataclass

import numpy as np

from damage.criteria.equivalent import fatigue_amplitude
from damage.criteria.signal_amplitude import signal_amplitude
from damage.fatigue import Fatigue
from damage.frequency import Frequency
from damage.history import OperatingState
from damage.units import HOURS_PER_WEEK
from rubberlife.forecast.troughs import with_troughs
from rubberlife.inputs.loading import Loading
from rubberlife.inputs.service import Service, Speed
from rubberlife.solving.solution import Solution
from rubberlife_base.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class CellAmplitudes:
    values: Floats
    normals: Floats | None
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Duty:
    service: Service
    loading: Loading
    solution: Solution
    reused: bool

    @property
    def frequency(self) -> Frequency:
        if isinstance(self.service.pace, Speed):
            return self.service.pace.frequency(self.solution.response["rolling_circumference_mm"])
        signal = self.loading.signal
        return Frequency(signal.spectrum.cycle_rate) if signal else frequency_of(self.service)

    def amplitudes(self, fatigue: Fatigue, cells: Indices) -> CellAmplitudes:
        solution = self.solution
        return self.amplitudes_of(fatigue, solution.stress[cells], solution.strain[cells], solution.energy[cells])

    def amplitudes_of(self, fatigue: Fatigue, stress: Floats, strain: Floats, energy: Floats | None) -> CellAmplitudes:
        signal = self.loading.signal
        if signal is None:
            if fatigue.measure == "energy" and energy is not None:
                stress, strain, energy = with_troughs(stress, strain, energy)
            cycle = fatigue_amplitude(fatigue, stress, strain, energy)
            return CellAmplitudes(cycle.amplitude, cycle.normal, cycle.warnings)
        # The solve was a sine over the signal's range; its falling half meets every level once.
        angles, spectrum = self.solution.instant_angles, signal.spectrum
        falling = np.abs(angles - 180) <= 90 + 1e-9
        levels = np.interp(np.sin(np.radians(angles[falling])), [-1, 1], [spectrum.lowest, spectrum.highest])
        histories = stress[:, falling], strain[:, falling], None if energy is None else energy[:, falling]
        counted = signal_amplitude(fatigue, spectrum, levels, *histories)
        return CellAmplitudes(counted.amplitude, counted.normal, counted.warnings)

    def state(self, amplitude: Floats, temperature: Floats | float) -> OperatingState:
        pace = self.service.pace
        rates = {"km": pace.mean} if isinstance(pace, Speed) else {}
        return OperatingState(
            amplitude, self.frequency, self.service.hours_per_week / HOURS_PER_WEEK, temperature, rates
        )


def frequency_of(service: Service) -> Frequency:
    assert service.pace is not None and not isinstance(service.pace, Speed)
    return service.pace if isinstance(service.pace, Frequency) else Frequency(service.pace)
