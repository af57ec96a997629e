"""How much scatter is lost by drawing the frequency anew in every block."""

from collections import defaultdict

import numpy as np

from damage.frequency import Frequency
from damage.history import History


def joined_scatter_ratio(history: History, exponent: float, point: int, time: float) -> float:
    """The deviation of U at a point if each frequency ran on from block to block, over that with independent blocks.

    An estimate for a warning: it takes equal frequencies for one process, and leaves ageing out.
    """
    highest = max(np.asarray(state.amplitude)[point] for state in history.states) or 1.0
    hours_of: dict[Frequency, float] = defaultdict(float)
    damage_of: dict[Frequency, float] = defaultdict(float)
    apart = 0.0
    for block, spent in zip(history.blocks, history.hours_in_blocks(time), strict=True):
        passes, rest = divmod(float(spent), block.hours)
        lengths, counts = np.array([min(block.hours, float(spent)), rest]), np.array([passes, 1.0])
        for frequency in dict.fromkeys(state.frequency for state in block.states):
            states = [state for state in block.states if state.frequency == frequency]
            share = sum(state.share for state in states)
            load = sum(state.share * (np.asarray(state.amplitude)[point] / highest) ** exponent for state in states)
            damages = load * frequency.mean * lengths
            apart += counts @ (damages**2 * frequency.relative_variance(share * lengths))
            hours_of[frequency] += share * float(spent)
            damage_of[frequency] += counts @ damages
    joined = sum(
        damage**2 * frequency.relative_variance(hours_of[frequency]) for frequency, damage in damage_of.items()
    )
    return float(np.sqrt(joined / apart)) if apart > 0 else 1.0
