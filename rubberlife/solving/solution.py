"""What a solve leaves behind. It knows nothing of service or fatigue, so it can be stored and used again."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from damage.criteria.amplitude import corotate
from fem.shapes import Kinematics
from fem.solver import Solver
from meshes.mesh import Mesh
from rubberlife.inputs.limits import Cooling
from rubberlife.solving.figures import Response, RollingLoss, SolverFigures
from rubberlife.storage.archive import stored
from rubberlife_base.arrays import Floats, Indices, Mask
from rubberlife_base.errors import AnalysisError

SectionAxes = dict[str, int]  # The coordinates that run right and up in a picture, by their labels.
_SECTORS_SHOWN = 48


@stored
@dataclass(frozen=True, eq=False)
class Solution:
    """One cycle of every cell of `mesh`. Tensors turn with the material, in the order xx, yy, zz, xy, yz, xz.

    Frames and instants are the same here. A part that is cooled, laid out or described otherwise has a subclass.
    """

    mesh: Mesh
    kinematics: str
    rolling: bool  # Tells a stored tire from other parts.
    instant_angles: Floats  # degrees round the cycle
    stress: Floats  # (cell, instant, 6), Cauchy, MPa
    strain: Floats  # (cell, instant, 6), logarithmic
    energy: Floats  # (cell, instant), mJ/mm^3
    frame_angles: Floats
    displacement: Floats  # (frame, node, 3), mm
    contact_pressure: Floats  # (frame, node), MPa
    contact_shear: Floats  # (frame, node, 3), MPa, on the part
    bonded: tuple[str, ...]  # Boundaries that are held as by metal.
    mirrors: tuple[str, ...]  # Boundaries that are held in some directions only, as planes of symmetry are.
    copies: int  # Of the mesh in the whole part.
    response: Response
    curves: dict[str, Floats]  # Load against deflection, by name, as (point, 2): mm and N, or degrees and N mm.
    solver: SolverFigures
    warnings: tuple[str, ...] = ()
    load_levels: Floats | None = None  # At each instant, from -1 to 1, if the state depends on one load alone.
    kinks: Mask | None = None  # Where no spline may pass: between distinct levels, or else after each instant.

    angle_name: ClassVar[str] = "phase"
    can_debond: ClassVar[bool] = True
    assumptions: ClassVar[tuple[str, ...]] = ()

    @property
    def model_kinematics(self) -> Kinematics:
        return Kinematics(self.kinematics)

    @property
    def is_round(self) -> bool:
        """Whether `mesh` is the section of a body of revolution."""
        return self.model_kinematics is Kinematics.AXISYMMETRIC

    @property
    def on_axis(self) -> Mask:
        """The facets of the mesh's skin that are no surface of the part."""
        return np.isin(self.mesh.skin, self.mesh.on_axis() if self.is_round else []).min(axis=1)

    def films(self, cooling: Cooling) -> dict[str, float]:
        """Film coefficients of the boundaries that are not in the open air."""
        return dict.fromkeys(self.mirrors, 0.0) | dict.fromkeys(self.bonded, cooling.metal)

    def rolling_loss(self, lost_a_cycle: float) -> RollingLoss:
        return {}

    @property
    def most_deformed_frame(self) -> int:
        return int(np.linalg.norm(self.displacement, axis=2).max(axis=1).argmax())

    @property
    def ring_angles(self) -> Floats:
        """The planes at which a round part's section is shown, in a revolved mesh's own angle."""
        return np.linspace(0, 360, _SECTORS_SHOWN + 1)

    def steps_shown(self, frame: int, places: Indices) -> Indices:
        """The frame that each of these planes of a round part shows, or the instant that each of these sectors does."""
        return np.full(len(places), frame)

    def instants_at(self, frame: int) -> list[int]:
        """Those whose mean is the state of the cells at a frame."""
        return [frame]

    def wedge(self, frame: int) -> tuple[float, float]:
        """Where a round part is cut open, and by how many degrees."""
        return 0.0, 105.0

    @property
    def section_axes(self) -> SectionAxes:
        return {"radius": 0, "along the axis": 1} if self.is_round else {"x": 0, "y": 1}

    def drawn_cycle(self) -> tuple[Floats, Indices]:
        """Angles, and the instant at each."""
        return np.append(self.instant_angles, 360.0), np.append(np.arange(len(self.instant_angles)), 0)

    def drawn_curves(self) -> list[tuple[str, str, Floats]]:
        """Name, heading and points."""
        return [(name, name, np.vstack([curve, curve[0]])) for name, curve in self.curves.items()]

    def moment(self, frame: int) -> str:
        return f"phase {self.frame_angles[frame]:g} degrees"


class SolveFailed(AnalysisError):
    """The message says how far the solve got; `mesh` and `displacement` are its last equilibrium."""

    def __init__(self, message: str, mesh: Mesh, displacement: Floats) -> None:
        super().__init__(message)
        self.mesh, self.displacement = mesh, displacement

    def __reduce__(self) -> tuple[type, tuple[str, Mesh, Floats]]:
        return SolveFailed, (str(self), self.mesh, self.displacement)


def cell_states(solver: Solver, axes: Floats | None = None) -> tuple[Floats, Floats, Floats]:
    """Stress, strain and energy density of every cell; `axes` (cell, 3, 3) gives each its own components."""
    mesh = solver.system.model.mesh
    deformation, cauchy = np.empty((2, len(mesh.cells), 3, 3))
    energy = np.empty(len(mesh.cells))
    for name, solid in solver.system.solids.items():
        cells = mesh.regions[name]
        deformation[cells], cauchy[cells], energy[cells] = solid.cell_means(solver.state.displacement)
    return *corotate(deformation if axes is None else deformation @ axes, cauchy), energy


def statistics(solver: Solver, seconds: float) -> SolverFigures:
    system = solver.system
    return {
        "unknowns": system.numbering.count,
        "cells": len(system.model.mesh.cells),
        "steps": solver.steps,
        "cutbacks": solver.cutbacks,
        "iterations": solver.newton.iterations,
        "factorizations": system.factorizations,
        "residual": solver.newton.equilibrium.residual,
        "linear_solver": system.solver_kind.name,
        "seconds": round(seconds, 3),
    }


UNSTABLE = (
    "the equilibrium is unstable: the stiffness has negative pivots, so the part would buckle or crease and leave "
    "the computed shape. Do not trust this life; lower the load, or model the imperfection"
)
