"""A viscous drag that steadies Newton's method where the part snaps."""

from collections.abc import Iterator

import numpy as np

from fem.shapes import CellShapes
from fem.terms.solid import CELLS_A_BATCH
from fem.terms.term import Batch, Term
from rubberlife_base.arrays import Floats


class Drag(Term):
    """Resists a correction du with modulus/2 |grad du|^2, which holds a tiny cell back as much as a large one.

    It adds to the tangent alone, so it changes the way to an equilibrium and never the equilibrium.
    """

    def __init__(self, shapes: CellShapes, modulus: float) -> None:
        self.nodes, self._shapes, self._modulus = shapes.nodes, shapes, modulus

    def evaluate(self, displacement: Floats, time: float, with_tangent: bool) -> Iterator[Batch]:
        for start in range(0, len(self.nodes) if with_tangent else 0, CELLS_A_BATCH):
            shapes = self._shapes[start : start + CELLS_A_BATCH]
            weighted = self._modulus * shapes.weights[:, :, None, None] * shapes.gradients
            stiffness = np.kron((weighted @ shapes.gradients.swapaxes(2, 3)).sum(axis=1), np.eye(3))
            yield Batch(shapes.nodes, np.zeros(stiffness.shape[:2]), stiffness)
