"""What the solver asks of anything that adds to the balance of forces."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

from rubberlife_base.arrays import Floats, Indices


@dataclass(frozen=True)
class Batch:
    """Out-of-balance forces (element, 3 * node + direction) of some elements, and their derivatives."""

    nodes: Indices
    forces: Floats
    stiffness: Floats | None


class Term(ABC):
    """A stiff constraint, such as a cell's volume or a cord's length, is carried as an unknown of its own.

    The carried value follows the linearized update of Newton's method, which keeps the second-order stretch of a
    large rotation out of the tangent. Forces without a tangent are exact and ignore it.
    """

    nodes: Indices
    carried: Floats | None = None

    @abstractmethod
    def evaluate(self, displacement: Floats, time: float, with_tangent: bool) -> Iterator[Batch]: ...

    def carry(self, step: Floats) -> None:  # noqa: B027
        """Update the carried unknowns for a step away from the displacement last evaluated, on the last tangent."""

    def lag(self) -> Floats | None:
        """What to add to the exact forces last evaluated, for a step on an older tangent.

        The constraint's violation is then corrected along the directions that the tangent knows. Against the present
        ones, its error would be that of the rotation since, times the constraint's great stiffness.
        """
        return None
