"""Where a cycle needs more solved states: where contact opens or closes, or the states between would be in doubt."""

from dataclasses import dataclass

import numpy as np

from damage.signals.knots import Knots, greatest_size
from rubberlife.solving.load_path import LoadPath
from rubberlife_base.arrays import Floats, Indices, Mask

_MOST_ADDED = 48
_WITHIN_RANGE = 0.005  # Of the strain's range: the error that one cycle allows.
# Lesser cycles may lie anywhere, and take the slope that they find. So the error must be small against each interval's
# own step, unless it is next to nothing against the range.
_WITHIN_STEP, _NOTHING = 0.005, 2e-4
_NARROWEST = 1e-5  # Of the load's range, or of the period.
_WORTH_A_WARNING = 4.0  # Times the error allowed.


@dataclass(frozen=True, eq=False)
class Review:
    """`kinks` and `excess`, the estimated error over that allowed, go by the intervals of `path.knots`."""

    path: LoadPath
    kinks: Mask
    excess: Floats

    @staticmethod
    def of(path: LoadPath, strains: list[Floats], touching: list[Mask]) -> "Review":
        """`strains` (point, 6) and the nodes that are `touching` go by the instants of `path`."""
        instants, places, period = path.knots
        starts, ends = instants[: None if period else -1], np.roll(instants, -1)[: None if period else -1]
        touches = np.array([(touching[one] != touching[other]).any() for one, other in zip(starts, ends, strict=True)])
        kinks = touches | path.has_corners
        knots = Knots(places, kinks, period)
        steps = np.array(
            [greatest_size(strains[one] - strains[other]) for one, other in zip(starts, ends, strict=True)]
        )
        reach = steps.sum() / (2 if period else 1) + 1e-300
        allowed = (
            np.maximum(_WITHIN_STEP * steps, _NOTHING * reach) if path.has_lesser_cycles else _WITHIN_RANGE * reach
        )
        # Round a period only a touch is looked into: the rest is as the user's instants have it.
        open_to_doubt = (touches | (period is None)) & (np.diff(knots.ends) > _NARROWEST * np.ptp(knots.ends))
        errors, states = np.zeros(len(kinks)), [strains[instant] for instant in instants]
        for interval, doubts in enumerate(knots.doubts()):
            if open_to_doubt[interval]:
                errors[interval] = max((_size_of(weights, states) for weights in doubts), default=np.inf)
        moving = reach > 1e-6 * max(map(greatest_size, states))  # A part that only turns has nothing but noise.
        return Review(path, kinks, moving * np.minimum(errors, steps) / allowed)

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


def _size_of(weights: Floats, states: list[Floats]) -> float:
    return greatest_size(np.asarray(sum(weights[at] * states[at] for at in np.flatnonzero(weights)) + 0 * states[0]))
