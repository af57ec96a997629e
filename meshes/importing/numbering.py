"""From the numbers that a file gives its nodes to places in an array."""

import numpy as np

from meshes.wording import listed
from rubberlife_base.arrays import Indices
from rubberlife_base.errors import InputError


def refuse_repeats(what: str, numbers: Indices) -> None:
    distinct, counts = np.unique(numbers, return_counts=True)
    if (counts > 1).any():
        raise InputError(f"these {what}s are defined twice: {listed(distinct[counts > 1])}")


class Numbering:
    def __init__(self, what: str, numbers: Indices) -> None:
        self._what, self._order = what, np.argsort(numbers)
        self._sorted = numbers[self._order]
        refuse_repeats(what, numbers)

    def places(self, numbers: Indices) -> Indices:
        missing = np.setdiff1d(numbers, self._sorted)
        if len(missing):
            raise InputError(
                f"{self._what}s used by elements are not defined: {listed(missing)}; is the file cut short?"
            )
        return self._order[np.searchsorted(self._sorted, numbers)]
