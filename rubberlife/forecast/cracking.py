"""The life of one compound at each of its points."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from damage.compound_life import CompoundLife
from rubberlife.forecast.domains import Domain
from rubberlife.forecast.duty import CellAmplitudes
from rubberlife_base.arrays import Floats


@dataclass(frozen=True, eq=False)
class Cracking:
    """`amplitudes` has an entry for each duty, as `life.history.states` has."""

    domain: Domain
    life: CompoundLife
    amplitudes: list[CellAmplitudes]

    @cached_property
    def b50(self) -> Floats:
        return self.life.point_lives(0.5)

    @cached_property
    def cycle_shares(self) -> Floats:
        """Each duty's share of the cycles up to the compound's median life."""
        history = self.life.history
        spent = history.hours_in_blocks(min(float(self.b50.min()), 1e30))
        cycles = np.array(
            [
                (float(hours) + 1e-30) * state.share * state.frequency.mean
                for block, hours in zip(history.blocks, spent, strict=True)
                for state in block.states
            ]
        )
        return cycles / cycles.sum()

    @cached_property
    def amplitude(self) -> Floats:
        """At each point, averaged over the material length; for several duties, the one that does their damage."""
        return self._equivalent([np.asarray(state.amplitude) for state in self.life.history.states])

    @cached_property
    def cell_amplitude(self) -> Floats:
        return self._equivalent([each.values for each in self.amplitudes])

    @property
    def worst_duty(self) -> int:
        point = self.b50.argmin()
        amplitudes = np.array([np.asarray(state.amplitude)[point] for state in self.life.history.states])
        return int(np.argmax(self.cycle_shares ** (1 / self.life.fatigue.exponent) * amplitudes))

    def normals(self, duty: int) -> Floats | None:
        normals = self.amplitudes[duty].normals
        return None if normals is None else self.domain.at_points(normals, self.amplitudes[duty].values)

    def _equivalent(self, amplitudes: list[Floats]) -> Floats:
        top, exponent = np.max(amplitudes, axis=0) + 1e-300, self.life.fatigue.exponent
        return top * (self.cycle_shares @ (np.array(amplitudes) / top) ** exponent) ** (1 / exponent)
