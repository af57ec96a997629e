"""What a study found."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from damage.compound_life import CompoundLife
from damage.life import Life
from damage.part_life import PartLife
from rubberlife.results.wear import Wear
from rubberlife.solving.solution import Solution
from rubberlife_base import checks
from rubberlife_base.arrays import Floats, Indices

if TYPE_CHECKING:
    import pyvista


@dataclass(frozen=True, eq=False)
class Fields:
    """The solution's mesh with a point for each node and compound, so that fields can jump between compounds."""

    nodes: Indices  # The mesh's node at each point.
    cells: Indices  # In the mesh's order, on the points.
    region_names: tuple[str, ...]
    regions: Indices  # A cell's place in `region_names`.
    point_data: dict[str, Floats]  # Averaged over the material length; NaN where a compound has no fatigue constants.
    cell_data: dict[str, Floats]  # Not averaged.


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """`summary` is what summary.json holds. `life` is the calendar time to the first crack.

    `other_lives` has those of the other ways to fail. `solution` is the cycle of the most damaging service.
    A specimen has neither that nor `fields`.
    """

    summary: dict[str, Any]
    life: PartLife
    other_lives: dict[str, Life]
    solution: Solution | None
    fields: Fields | None

    def __repr__(self) -> str:
        return self.verdict()

    @property
    def warnings(self) -> list[str]:
        return list(self.summary["warnings"])

    def verdict(self) -> str:
        from rubberlife.results.verdict import verdict

        return verdict(self.summary)

    def named(self, case: str, parameters: Mapping[str, Any]) -> "Result":
        return replace(self, summary=self.summary | {"case": case, "parameters": dict(parameters)})

    def with_findings(self, findings: Mapping[str, str], warnings: Iterable[str] = ()) -> "Result":
        """A copy with more lines, by label, and more warnings in its verdict, summary and report."""
        checks.instance("findings", findings, Mapping)
        lines = {str(label): " ".join(str(text).split()) for label, text in findings.items()}
        added = {
            "findings": self.summary.get("findings", {}) | lines,
            "warnings": [*map(str, warnings), *self.warnings],
        }
        return replace(self, summary=self.summary | added)

    def wear(self, hours: float) -> Wear:
        """The damage after these calendar hours, on top of any that the study started with, for `Study(start=...)`."""
        checks.not_negative("hours", hours, "h")
        lives = dict(self.life.compounds)
        if isinstance(bond := self.other_lives.get("debonding"), CompoundLife):
            lives["the bond"] = bond
        before = self.summary["inputs"].get("start", {}).get("hours", 0.0)
        states = {name: life.state_at(hours) for name, life in lives.items()}
        return Wear(before + hours, states, self.solution.mesh.points if self.solution else None)

    def section(self) -> "pyvista.UnstructuredGrid":
        """The undeformed mesh on which life was worked out, with its fields."""
        from rubberlife.results.grids import as_pyvista, life_mesh

        return as_pyvista(life_mesh(self))

    def grid(self, frame: int | None = None) -> "pyvista.UnstructuredGrid":
        """The whole loaded part in 3D, at one frame of the cycle; by default the most deformed."""
        from rubberlife.results.grids import as_pyvista, loaded_part

        return as_pyvista(loaded_part(self, frame))

    def save(self, folder: str | PathLike[str], pictures: bool = True) -> Path:
        """Write summary.json, the fields and the report, and then draw the pictures."""
        from rubberlife.report.saving import save

        return save(self, Path(folder), pictures)
