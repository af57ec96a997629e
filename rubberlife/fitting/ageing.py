"""An ageing law from oven tests."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from damage.calibration import ageing_fit
from damage.reliability.columns import plain
from rubberlife.fitting.sources import columns_of, read_if_path
from rubberlife.tables.ageing import AgeingTable, read_ageing
from rubberlife.tables.reading.source import FilePath


@dataclass(frozen=True, eq=False)
class OvenFit(ageing_fit.AgeingFit):
    """The fit with its `tests`. `ageing` is the law for a study or a compound."""

    tests: AgeingTable

    def summary(self) -> dict[str, Any]:
        named = {
            "rate_per_year": self.rate,
            "activation_energy_kj_per_mol": self.activation_energy,
            "floor": self.floor,
        }
        bounds = {name: each for name, each in named.items() if each}
        return plain(
            {
                "law": self.law,
                "specimens": self.tests.hours.size,
                "reference_temperature_c": self.ageing.reference_temperature,
                "parameters": {name: each.estimate for name, each in bounds.items()},
                "parameter_bounds": {name: each.summary() for name, each in bounds.items()},
                "confidence": self.rate.confidence,
                "new_strength": self.new_strength,
                "strength_unit": self.tests.strength_unit or None,
                "scatter": self.scatter,
                "aicc": self.aicc,
                "tested_temperatures_c": self.ageing.tested_temperatures,
                "tested_retention": self.ageing.tested_retention,
                "warnings": self.warnings,
            }
        )


def fit_ageing(
    tests: FilePath | AgeingTable | tuple[ArrayLike, ArrayLike, ArrayLike],
    law: str | None = None,
    reference_temperature: float = 25.0,
    mechanism_limit: float = 80.0,
    confidence: float = 0.9,
) -> OvenFit:
    """From a file, `read_ageing`'s table, or a tuple (degrees Celsius, hours, strengths).

    `law` is "hyperbolic" or "exponential"; None takes the one that fits better.
    """
    table = read_if_path(tests, read_ageing)
    if isinstance(table, AgeingTable):
        ovens, hours, strengths = table.temperatures_c, table.hours, table.strengths
    else:
        ovens, hours, strengths = columns_of(table, ["temperatures", "hours", "strengths"])
    fit = ageing_fit.fit_ageing(ovens, hours, strengths, law, reference_temperature, mechanism_limit, confidence)
    if not isinstance(table, AgeingTable):
        ovens, hours, strengths = np.array([ovens, hours, strengths], dtype=float)
        table = AgeingTable(ovens, hours, strengths, "", "strength", ())
    return OvenFit(**vars(fit), tests=table)
