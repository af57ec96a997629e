"""Where a cycle needs more solved states: where contact opens or closes, or the states between would be in doubt."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from damage.criteria.amplitude import von_mises
from damage.signals.knots import Knots
from rubberlife.solving.load_path import LoadPath
from rubberlife_base.arrays import Floats, Indices, Mask

_MOST_ADDED = 64
# The errors allowed in the strain, as shares of its range. One cycle's heat is a sum over the whole part, and its life
# rests on solved extremes, so the worst cell need only show no turn between them. A response that has once failed that
# may hide more turns than the estimate sees, and is held closer.
_IN_THE_WHOLE, _IN_ONE_CELL, _ONCE_IN_DOUBT = 0.005, 0.05, 0.015
# Lesser cycles may lie anywhere, and take the slope that they find. So the error in the worst cell must be small
# against each interval's own step, unless it is next to nothing against the range.
_WITHIN_STEP, _NOTHING = 0.01, 5e-4
_NARROWEST = 1e-5  # Of the load's range, or of the period.
_STILL = 0.01  # Of the strain itself. It is added to the range, so that noise in a still part asks for nothing.
_WORTH_A_WARNING = 4.0  # Times the error allowed.


@dataclass(frozen=True, eq=False)
class Review:
    """`kinks` and `excess`, the estimated error over that allowed, go by the intervals of `path.knots`."""

    path: LoadPath
    kinks: Mask
    excess: Floats

    @staticmethod
    def of(path: LoadPath, strains: list[Floats], touching: list[Mask], volumes: Floats) -> "Review":
        """`strains` (cell, 6) and the nodes that are `touching` go by the instants of `path`."""
        instants, places, period = path.knots
        pairs = list(pairwise([*instants, instants[0]] if period else instants))
        touches = np.array([(touching[one] != touching[other]).any() for one, other in pairs])
        knots = Knots(places, touches | path.has_corners, period)

        def sizes(strain: Floats) -> Floats:
            """In the whole part, and in its worst cell."""
            by_cell = von_mises(strain)
            return np.array([np.sqrt(np.average(by_cell**2, weights=volumes)), by_cell.max()])

        def error(weights: Floats) -> Floats:
            near = np.flatnonzero(np.abs(weights) > 1e-9)
            return sizes(sum((weights[at] * strains[instants[at]] for at in near), 0 * strains[0]))

        steps = np.array([sizes(strains[one] - strains[other]) for one, other in pairs])
        reach = steps.sum(axis=0) / (2 if period else 1) + _STILL * sizes(strains[0]) + 1e-12
        allowed = np.tile(reach * [_IN_THE_WHOLE, _ONCE_IN_DOUBT if path.added else _IN_ONE_CELL], (len(steps), 1))
        if path.has_lesser_cycles:
            allowed[:, 1] = np.maximum(_WITHIN_STEP * steps[:, 1], _NOTHING * reach[1])
        widths = np.diff(knots.ends) / np.ptp(knots.ends)
        doubtful = widths > _NARROWEST
        if period:  # Only steps that hold a touch, or came of one, are looked into: the rest is as the user has it.
            doubtful &= touches | (widths < 0.75 / (len(widths) - path.added))
        errors = steps * doubtful[:, None]  # No error is taken to be greater than its interval's step.
        for interval, doubts in enumerate(knots.doubts()):
            if doubtful[interval] and len(doubts):
                errors[interval] = np.minimum(steps[interval], np.max([error(each) for each in doubts], axis=0))
        return Review(path, knots.kinks, (errors / allowed).max(axis=1))

    @property
    def to_halve(self) -> Indices:
        """The worst intervals, as many as there is still room for. The worst by far have the room to themselves."""
        worst = np.argsort(-self.excess, kind="stable")
        worst = worst[self.excess[worst] > max(1.0, self.excess.max() / 8)]
        return np.sort(worst[: _MOST_ADDED - self.path.added])

    @property
    def warnings(self) -> tuple[str, ...]:
        if self.excess.max() <= _WORTH_A_WARNING:
            return ()
        return (
            f"the response changes too abruptly for the {len(self.path.knots[0])} states that were solved, so the life "
            "and the heat between them are in doubt; give the cycle more instants, or split the load's range",
        )
