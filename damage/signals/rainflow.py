"""Rainflow counting in chunks, by the four-point rule (Amzallag et al. 1994, Int. J. Fatigue).

The turning points that close no cycle are the residue. What it counts for is a choice:

    "half"     each of its ranges is half a cycle; the totals are then those of ASTM E1049
    "repeat"   the signal is one round of a service that repeats, so the residue closes into whole cycles
    "discard"  nothing; the residue holds the greatest range, so this overstates life
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from damage import array_checks
from rubberlife_base import checks
from rubberlife_base.arrays import Floats
from rubberlife_base.errors import InputError

RESIDUE_RULES = ("half", "repeat", "discard")


@dataclass(frozen=True, eq=False)
class Cycles:
    """`count` cycles between `low` and `high`, row by row."""

    low: Floats
    high: Floats
    count: Floats

    @property
    def range(self) -> Floats:
        return self.high - self.low

    @property
    def mean(self) -> Floats:
        return (self.high + self.low) / 2

    @classmethod
    def joined(cls, parts: Iterable["Cycles"]) -> "Cycles":
        return cls(*np.hstack([np.array([part.low, part.high, part.count]) for part in parts]))


class RainflowCounter:
    """Holds only the residue, which stays short unless the signal's swings only ever grow or only ever shrink."""

    def __init__(self) -> None:
        self._stack, self._size = np.empty(0), 0

    def feed(self, chunk: ArrayLike) -> Cycles:
        """The whole cycles that these further samples close."""
        samples = array_checks.finite("the signal", chunk)
        if samples.ndim != 1:
            raise InputError(f"the signal must be one row of samples, not an array of shape {samples.shape}")
        if self._stack.size < self._size + samples.size:
            self._stack = np.concatenate([self._stack[: self._size], np.empty(self._size + samples.size + 64)])
        low, high, self._size = _close_cycles(samples, self._stack, self._size)
        return Cycles(low, high, np.ones(low.size))

    def residue(self, rule: str) -> Cycles:
        """The cycles that the residue counts for, if the signal ends here."""
        checks.one_of("residue rule", rule, RESIDUE_RULES)
        turns = self._stack[: 0 if rule == "discard" else self._size]
        if rule == "repeat":
            return RainflowCounter().feed(np.tile(turns, 2))
        low, high = np.minimum(turns[:-1], turns[1:]), np.maximum(turns[:-1], turns[1:])
        return Cycles(low, high, np.full(low.size, 0.5))


def count_cycles(signal: ArrayLike, residue: str = "half") -> Cycles:
    """Every cycle of a signal that fits in memory."""
    counter = RainflowCounter()
    return Cycles.joined([counter.feed(signal), counter.residue(residue)])


@njit(cache=True)
def _close_cycles(samples: Floats, stack: Floats, size: int) -> tuple[Floats, Floats, int]:
    most = (size + len(samples)) // 2
    low, high, closed = np.empty(most), np.empty(most), 0
    for sample in samples:
        if size > 0 and sample == stack[size - 1]:
            continue
        if size < 2 or (sample > stack[size - 1]) != (stack[size - 1] > stack[size - 2]):
            size += 1  # otherwise the top of the stack was no turning point after all
        stack[size - 1] = sample
        while size >= 4:
            least, greatest = min(stack[size - 3], stack[size - 2]), max(stack[size - 3], stack[size - 2])
            if least < min(stack[size - 4], sample) or greatest > max(stack[size - 4], sample):
                break
            low[closed], high[closed] = least, greatest
            closed += 1
            size -= 2
            stack[size - 1] = sample
    return low[:closed], high[:closed], size
