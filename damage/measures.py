"""The measures of load in which fatigue constants can be stated."""

from dataclasses import dataclass
from types import MappingProxyType


@dataclass(frozen=True)
class Measure:
    """At an unchanged modulus, the measure goes as the stress to its `stress_power`.

    One that `sees_closure` tells a crack that is pulled open from one that is pressed shut.
    """

    description: str
    unit: str
    stress_power: int
    sees_closure: bool = False


MEASURES = MappingProxyType(
    {
        "stress": Measure("von Mises stress amplitude", "MPa", 1),
        "strain": Measure("equivalent logarithmic strain amplitude", "mm/mm", 1),
        "principal_strain": Measure("largest principal nominal strain amplitude", "mm/mm", 1),
        "energy": Measure("strain energy density amplitude", "mJ/mm^3", 2),
        "cracking_energy": Measure("cracking energy density amplitude", "mJ/mm^3", 2, sees_closure=True),
    }
)
