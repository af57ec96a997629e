"""Anderson's acceleration of a fixed-point iteration."""

import numpy as np

from rubberlife_base.arrays import Floats

_DEPTH = 30  # Iterates that are remembered, so that memory grows with the model alone.


class Anderson:
    def __init__(self) -> None:
        self._targets: list[list[Floats]] = []
        self._corrections: list[Floats] = []
        self._products = np.zeros((0, 0))

    def mixed(self, target: list[Floats], correction: Floats) -> list[Floats]:
        """The blend of this target and the earlier ones whose blended correction is least."""
        self._targets = [*self._targets[1 - _DEPTH :], target]
        self._corrections = [*self._corrections[1 - _DEPTH :], correction]
        self._products = np.pad(self._products[1 - _DEPTH :, 1 - _DEPTH :], (0, 1))
        self._products[-1] = self._products[:, -1] = [np.vdot(each, correction) for each in self._corrections]
        shares = self._shares()
        blend = [part.copy() for part in target]
        for share, earlier in zip(shares, self._targets[:-1], strict=True):
            for blended, own, other in zip(blend, target, earlier, strict=True):
                blended += share * (other - own)
        return blend

    def _shares(self) -> Floats:
        """Least squares on the differences from the last correction, each scaled to unit length."""
        products = self._products
        toward = products[-1, -1] - products[:-1, -1]
        normal = products[:-1, :-1] - products[:-1, -1:] + toward
        sizes = np.sqrt(np.maximum(normal.diagonal(), 1e-300))
        return np.linalg.lstsq(normal / sizes / sizes[:, None], toward / sizes, rcond=1e-13)[0] / sizes
