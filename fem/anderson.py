"""Anderson's acceleration of a fixed-point iteration x <- g(x) (Walker and Ni, SIAM J. Numer. Anal. 49, 2011).

x = sum of a_i g(x_i),      with the a_i that add up to 1 and make |sum of a_i (g(x_i) - x_i)| least
"""

import numpy as np

from fem.compiled import kernel
from rubberlife_base.arrays import Floats

_DEPTH = 30  # It then starts afresh, which converges faster than dropping the oldest iterate would.


class Anderson:
    def __init__(self) -> None:
        self._targets: list[list[Floats]] = []
        self._corrections: list[Floats] = []
        self._products = np.zeros((_DEPTH, _DEPTH))

    def mixed(self, target: list[Floats], correction: Floats) -> list[Floats]:
        """The blend of this target and the earlier ones whose blended correction is least."""
        last = len(self._targets) % _DEPTH
        self._targets[last:], self._corrections[last:] = [target], [correction]
        products = self._products[: last + 1, : last + 1]
        products[last] = products[:, last] = [np.vdot(each, correction) for each in self._corrections]
        blend = [part.copy() for part in target]
        for share, earlier in zip(_shares(products), self._targets[:last], strict=True):
            for blended, own, other in zip(blend, target, earlier, strict=True):
                _add_share(blended.reshape(-1), share, other.reshape(-1), own.reshape(-1))
        return blend


@kernel
def _add_share(blended: Floats, share: float, other: Floats, own: Floats) -> None:
    for place in range(len(blended)):
        blended[place] += share * (other[place] - own[place])


def _shares(products: Floats) -> Floats:
    """Least squares on the corrections' differences from the last one, each scaled to unit length."""
    toward = products[-1, -1] - products[:-1, -1]
    normal = products[:-1, :-1] - products[:-1, -1:] + toward
    sizes = np.sqrt(np.maximum(normal.diagonal(), 1e-300))
    return np.linalg.lstsq(normal / sizes / sizes[:, None], toward / sizes, rcond=1e-13)[0] / sizes
