"""The life of a part: its compounds are independent competing risks, so their cumulative hazards add."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from damage.compound_life import CompoundLife
from damage.integration.forecast import Forecast
from damage.life import cumulative_hazard_of
from rubberlife_base import checks
from rubberlife_base.arrays import Floats
from rubberlife_base.errors import InputError


@dataclass(frozen=True, eq=False)
class PartLife(Forecast):
    """Calendar hours to the first crack. Regions of one compound share a strength: give them as one entry."""

    compounds: Mapping[str, CompoundLife]

    def __post_init__(self) -> None:
        checks.instance("compounds", self.compounds, Mapping)
        if not self.compounds:
            raise InputError("a part needs at least one compound")
        for name, life in self.compounds.items():
            checks.instance(f"the life of {name}", life, CompoundLife)
        object.__setattr__(self, "compounds", dict(self.compounds))

    def probabilities(self, time: Floats) -> tuple[Floats, Floats]:
        hazard = self._cumulative_hazards(time).sum(axis=0)
        return -np.expm1(-hazard), np.exp(-hazard)

    def landmarks(self) -> Floats:
        return np.concatenate([life.landmarks() for life in self.compounds.values()])

    def first_to_crack(self) -> dict[str, float]:
        """Each compound's probability of being the first. They add up to less than 1 if some parts never crack."""
        return dict(self._first_to_crack)

    @cached_property
    def _first_to_crack(self) -> dict[str, float]:
        """The cumulative incidence of each risk, the integral of S dH_i."""
        logs, surviving, _ = self._table
        logs = logs[: max(2, 1 + np.count_nonzero(surviving > 1e-12))]
        fine = np.interp(np.linspace(0, logs.size - 1, max(1000, 4 * logs.size)), np.arange(logs.size), logs)
        hazards = np.minimum(self._cumulative_hazards(np.exp(fine)), 1e3)
        # What fails within a step is shared out by each compound's part of the hazard in that step.
        steps = np.diff(np.maximum.accumulate(hazards, axis=1), prepend=0.0)
        total = steps.sum(axis=0)
        failing = -np.diff(np.exp(-np.cumsum(total)), prepend=1.0)
        shares = steps / np.where(total > 0, total, 1.0) @ failing
        return dict(zip(self.compounds, shares.tolist(), strict=True))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """By compound. Of one with less than a 1% chance of being the first, only what casts doubt on that chance."""
        names_of: dict[str, list[str]] = {}
        for name, share in self.first_to_crack().items():
            life = self.compounds[name]
            for note in life.warnings if share >= 0.01 else life.fatigue.warnings(0.0, 0.0) + life.storage_warnings:
                names_of.setdefault(note, []).append(name)
        return tuple(f"{', '.join(names)}: {note}" for note, names in names_of.items())

    def _cumulative_hazards(self, time: Floats) -> Floats:
        failed, surviving = np.stack([life.probabilities(time) for life in self.compounds.values()], axis=1)
        return cumulative_hazard_of(failed, surviving)
