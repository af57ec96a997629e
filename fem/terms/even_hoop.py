"""Keeps the two halves of a revolved cell from trading volume."""

from collections.abc import Iterator

import numpy as np
from skfem import ElementHex1
from skfem.quadrature import get_quadrature

from fem.compiled import in_threads
from fem.shapes import CellShapes
from fem.terms.solid import CELLS_A_BATCH
from fem.terms.solid_kernels import deform, integrate_forces, integrate_stiffness
from fem.terms.term import Batch, Term
from rubberlife_base.arrays import Floats

_MODULUS = 20.0  # Times the shear modulus: above the pressure at a bonded edge, and far too soft to lock.


class EvenHoop(Term):
    """W = k/2 d^2, where d is half the difference in volume ratio between a cell's front and back, round the hoop.

    One pressure a cell does not see a pattern that alternates from sector to sector. Under the high pressure at a
    bonded edge such a pattern buckles, which real rubber would not. An axisymmetric state has d = 0.
    """

    def __init__(self, shapes: CellShapes, shear_modulus: float) -> None:
        self.nodes = shapes.nodes
        front = get_quadrature(ElementHex1(), 3)[0][2] > 0.5
        self._halves = [
            CellShapes(
                shapes.nodes, *(each.compress(side, 1) for each in (shapes.gradients, shapes.hoop, shapes.weights))
            )
            for side in (front, ~front)
        ]
        self._stiffness = _MODULUS * shear_modulus * shapes.weights.sum(axis=1)

    def evaluate(self, displacement: Floats, time: float, with_tangent: bool) -> Iterator[Batch]:
        batches = [slice(start, start + CELLS_A_BATCH) for start in range(0, len(self.nodes), CELLS_A_BATCH)]
        return in_threads(lambda cells: self._batch(cells, displacement, with_tangent), batches)

    def _batch(self, cells: slice, displacement: Floats, with_tangent: bool) -> Batch:
        nodes, modulus = self.nodes[cells], self._stiffness[cells]
        difference, slope, halves = np.zeros(len(nodes)), np.zeros((len(nodes), 24)), []
        for sign, half in zip((0.5, -0.5), self._halves, strict=True):
            geometry = (half.gradients[cells], half.hoop[cells], half.weights[cells], False)
            deformation, ratio = deform(displacement, nodes, *geometry)
            share = sign / half.weights[cells].sum(axis=1)
            difference += sign * ratio
            slope += share[:, None] * integrate_forces(deformation, np.zeros_like(deformation), *geometry)[1]
            halves.append((deformation, geometry, share))
        force = modulus * difference
        if not with_tangent:
            return Batch(nodes, force[:, None] * slope, None)
        no_material = np.zeros((len(nodes), 4, 9, 9))
        front, back = (
            integrate_stiffness(deformation, no_material, *geometry, force * share, slope, modulus / 2)
            for deformation, geometry, share in halves
        )
        return Batch(nodes, force[:, None] * slope, front + back)
