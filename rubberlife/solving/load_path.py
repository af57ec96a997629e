"""The states that a cycle's solve passes through. The solver's time counts them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from rubberlife.inputs.loading import Cycle
from rubberlife.inputs.signal import SIGNAL_ALONE, Signal
from rubberlife.inputs.waves import Samples, Wave, as_wave
from rubberlife_base.arrays import Floats, Indices
from rubberlife_base.errors import InputError

AT_REST, AT_MEAN = 0, 1

Channel = tuple[int, str]  # The number of a condition, and the name of one of its loads.


@dataclass(frozen=True, eq=False)
class LoadPath:
    """`values[time]` holds every channel: at rest, at the mean, a small step along each probe, then the cycle."""

    channels: list[Channel]
    values: Floats
    angles: Floats
    instant_times: Indices
    probe_times: dict[Channel, int] = field(default_factory=dict)

    @staticmethod
    def of(
        cycle: Cycle, probes: dict[Channel, float], leaders: dict[Channel, Channel], path_dependent: bool
    ) -> "LoadPath":
        """If the response is `path_dependent`, as with friction, the second cycle counts; if not, no state repeats.

        A channel with one of the `leaders` takes that one's probe too.
        """
        loads = {
            (number, name): load
            for number, condition in enumerate(cycle.conditions)
            for name, (load, _) in condition.loads().items()
        }
        waves = [as_wave(load) for load in loads.values()]
        angles = _angles(cycle, waves, path_dependent)
        means = np.array([wave.mean for wave in waves])
        period = np.array([wave.at(angles) for wave in waves]).T
        rows = [0 * means, means]
        led = [leaders.get(channel, channel) for channel in loads]
        rows += [means + step * np.array([channel == probed for channel in led]) for probed, step in probes.items()]
        times = []
        for row in np.vstack([period, period]) if path_dependent else period:
            known = [] if path_dependent else [time for time in range(AT_MEAN, len(rows)) if (rows[time] == row).all()]
            if not known:
                rows.append(row)
            times.append(known[0] if known else len(rows) - 1)
        probe_times = {channel: AT_MEAN + 1 + place for place, channel in enumerate(probes)}
        return LoadPath(list(loads), np.array(rows), angles, np.array(times[-len(angles) :]), probe_times)

    def load(self, channel: Channel) -> Callable[[float], float]:
        """Zero for a load that was not given."""
        if channel not in self.channels:
            return lambda time: 0.0
        column = self.values[:, self.channels.index(channel)]
        return lambda time: float(np.interp(time, np.arange(len(column)), column))


def _angles(cycle: Cycle, waves: list[Wave | Samples], path_dependent: bool) -> Floats:
    phases = [wave.phase for wave in waves if isinstance(wave, Wave) and wave.amplitude]
    lengths = [len(wave.values) for wave in waves if isinstance(wave, Samples) and np.ptp(wave.values)]
    if not phases and not lengths:
        raise InputError("no load of this cycle varies, and a steady load starts no fatigue crack; give one a Wave")
    signals = sum(isinstance(load, Signal) for load in cycle.loads())
    if signals and (len(phases) + len(lengths) > 1 or path_dependent):
        raise InputError(SIGNAL_ALONE)
    if lengths:
        common = math.lcm(*lengths)
        if phases and common < 24:
            common = math.lcm(common, 4)  # To meet the peaks of the waves.
        count = common * math.ceil((cycle.instants or (24 if phases else 8)) / common)
        if count > max(200, *lengths):
            raise InputError(f"give all Samples of a cycle the same length; these have {sorted(set(lengths))}")
        return np.linspace(0, 360, count, endpoint=False)
    in_phase = len({phase % 180 for phase in phases}) == 1 and not path_dependent
    return np.linspace(0, 360, cycle.instants or (16 if signals else 8 if in_phase else 24), endpoint=False) - phases[0]
