"""A tire as the solver needs it, and what it can be expected to carry."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fem.materials.cord import Cords
from fem.materials.material import Material
from meshes.mesh import Mesh
from rubberlife.inputs.loading import Rolling
from rubberlife_base.errors import InputError


@dataclass(frozen=True, eq=False)
class TireModel:
    """`section` has the boundaries inner, outer and rim."""

    section: Mesh
    materials: Mapping[str, Material]
    cords: Mapping[str, Cords]
    refine_around: float

    @property
    def radius(self) -> float:
        return float(self.section.points[:, 0].max())

    @property
    def travel(self) -> float:
        """The deflection at which the inside of the crown comes down on the beads."""
        points = self.section.points
        return float(points[self.section.nodes("inner"), 0].max() - points[self.section.nodes("rim"), 0].max())

    @property
    def on_the_rim(self) -> list[str]:
        """The regions that the rim holds. At its edge their pressure is singular."""
        section = self.section
        return [
            name for name in self.materials if np.isin(section.cells[section.region(name)], section.nodes("rim")).any()
        ]

    def expected_deflection(self, loading: Rolling) -> float:
        """A rule of thumb, good to about 20%: stiffness goes as pressure times sqrt(tread width times diameter)."""
        if loading.load is None:
            return loading.deflection or 0.0
        tread_width = 0.8 * np.ptp(self.section.points[:, 1])
        return loading.load / (2.5 * loading.pressure * np.sqrt(tread_width * 2 * self.radius) + 30)

    def refuse_overload(self, loading: Rolling, deflection: float) -> None:
        if deflection > 0.85 * self.travel:
            asked = f"{loading.load:g} N" if loading.load else f"a deflection of {loading.deflection:g} mm"
            raise InputError(
                f"this tire cannot carry {asked} at {loading.pressure:g} MPa: it would deflect by about "
                f"{deflection:.0f} mm, and at {self.travel:.0f} mm the crown lies on the rim. "
                "Lower the load (it is in N) or raise the pressure"
            )
