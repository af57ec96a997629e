"""What a solve leaves behind. It knows nothing of service or fatigue, so it can be stored and used again."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from damage.criteria.amplitude import corotate
from fem.shapes import Kinematics
from fem.solver import Solver
from meshes.mesh import Mesh
from rubberlife_base.arrays import Floats
from rubberlife_base.errors import AnalysisError


@dataclass(frozen=True, eq=False)
class Solution:
    """One cycle of every cell of `mesh`. Tensors turn with the material, in the order xx, yy, zz, xy, yz, xz.

    For a tire, `mesh` is the section and the cycle is the way round the ring: frames are the planes between sectors,
    instants are the sectors, 0 degrees is at the road, and components are radial, axial and hoop.
    For other parts, frames and instants are the same.
    """

    mesh: Mesh
    kinematics: str
    rolling: bool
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
    response: dict[str, Any]
    curves: dict[str, Floats]  # Load against deflection, by name, as (point, 2): mm and N, or degrees and N mm.
    solver: dict[str, Any]
    warnings: tuple[str, ...] = ()

    @property
    def model_kinematics(self) -> Kinematics:
        return Kinematics(self.kinematics)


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


def statistics(solver: Solver, seconds: float) -> dict[str, Any]:
    system = solver.system
    return {
        "unknowns": system.numbering.count,
        "cells": len(system.model.mesh.cells),
        "steps": solver.steps,
        "cutbacks": solver.cutbacks,
        "iterations": solver.newton.iterations,
        "factorizations": system.factorizations,
        "residual": solver.newton.residual,
        "linear_solver": system.solver_kind.name,
        "seconds": round(seconds, 3),
    }


UNSTABLE = (
    "the equilibrium is unstable: the stiffness has negative pivots, so the part would buckle or crease and leave "
    "the computed shape. Do not trust this life; lower the load, or model the imperfection"
)
