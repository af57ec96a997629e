"""Steady heat conduction with sources and convection, on the undeformed part."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import skfem
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import cg
from skfem.helpers import dot, grad

from fem.facets import nodal_areas
from fem.shapes import Kinematics, scalar_basis
from meshes.mesh import Mesh
from rubberlife_base.arrays import Floats, Indices
from rubberlife_base.errors import AnalysisError, InputError

_MM_A_METRE = 1e3


@dataclass(frozen=True, eq=False)
class Warming:
    rise: Floats  # K over the surroundings, at each node
    generated: float  # W
    lost: float  # W, through the films and the held faces


class Conduction:
    """-div(k grad T) = q, with k in W/(m K) a cell."""

    def __init__(self, mesh: Mesh, kinematics: Kinematics, conductivity: Floats) -> None:
        self.mesh, self.kinematics = mesh, kinematics
        self._basis = scalar_basis(mesh)
        self._depth = kinematics.depth(np.moveaxis(np.asarray(self._basis.global_coordinates()), 0, -1))

        @skfem.BilinearForm
        def conduction(trial: Any, test: Any, given: Any) -> Any:
            return given["weight"] * dot(grad(trial), grad(test))

        matrix = conduction.assemble(self._basis, weight=self._depth * conductivity[:, None] / _MM_A_METRE)
        self._matrix = sparse.csr_array(matrix)
        self._matrix.resize((len(mesh.points),) * 2)
        self._last: tuple[Any, Warming] | None = None

    def warming(self, source: Floats, films: Sequence[tuple[Indices, float]]) -> Warming:
        """`source` is in W/mm^3 a cell. `films` pairs facets with a coefficient in W/(m^2 K); infinity holds them."""
        asked = (source.tobytes(), [(np.asarray(facets).tobytes(), coefficient) for facets, coefficient in films])
        if self._last is None or self._last[0] != asked:  # Most points of a sweep ask the same as the one before.
            self._last = (asked, self._solve(source, films))
        return self._last[1]

    def _solve(self, source: Floats, films: Sequence[tuple[Indices, float]]) -> Warming:
        @skfem.LinearForm
        def heating(test: Any, given: Any) -> Any:
            return given["weight"] * test

        count = len(self.mesh.points)
        heat = heating.assemble(self._basis, weight=self._depth * source[:, None])
        heat = np.pad(heat, (0, count - len(heat)))
        film, free = np.zeros(count), self._matrix.diagonal() > 0
        for facets, coefficient in films:
            if np.isinf(coefficient):
                free[facets] = False
            elif len(facets):
                film += coefficient / _MM_A_METRE**2 * nodal_areas(self.mesh.positions, facets, self.kinematics)
        _, piece = connected_components(self._matrix, directed=False)
        if not np.isin(piece, piece[~free | (film > 0)]).all():
            raise InputError("no face of the part is cooled, or of one of its pieces, so it would heat without end")
        matrix = (self._matrix + sparse.diags_array(film))[free][:, free]
        rise = np.zeros(count)
        rise[free], failed = cg(matrix, heat[free], rtol=1e-10, M=sparse.diags_array(1 / matrix.diagonal()))
        if failed:
            raise AnalysisError("the heat problem did not converge; check the conductivities and film coefficients")
        through_held = (heat - self._matrix @ rise)[~free].sum()
        return Warming(rise, float(heat.sum()), float(film @ rise + through_held))
