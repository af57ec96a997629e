"""Whether the cells are fine enough for the life, wherever it might be decided."""

from dataclasses import replace

import numpy as np

from damage.compound_life import CompoundLife
from rubberlife_base.arrays import Floats

_RESOLVED_LIFE = 1.15  # The greatest factor by which the cells may be thought to lengthen a life without ageing.


def allowed_error(life: CompoundLife) -> float:
    """Of an amplitude that counts as resolved."""
    return _RESOLVED_LIFE ** (1 / life.fatigue.exponent) - 1


def unresolved_point(life: CompoundLife, upper_estimates: list[Floats], shortest: float) -> tuple[float, int] | None:
    """The life and number of the worst point that would undercut the `shortest` median life, at its upper estimate.

    That is so for a coarse hot spot, and also for a coarse place that only seems to be harmless.
    """
    estimates, history = iter(np.array(upper_estimates) / (1 + allowed_error(life))), life.history
    blocks = [
        replace(block, states=[replace(state, amplitude=next(estimates)) for state in block.states])
        for block in history.blocks
    ]
    lives = replace(life, history=replace(history, blocks=blocks), survived=False).point_lives(0.5)
    return (float(lives.min()), int(lives.argmin())) if lives.min() < shortest else None
