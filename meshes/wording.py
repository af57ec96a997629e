"""Lists and points as messages show them."""

from collections.abc import Iterable, Sequence

import numpy as np

from rubberlife_base.arrays import Floats


def listed(items: Iterable[object], most: int = 12) -> str:
    words = [str(item) for item in items]
    return (", ".join(words[:most]) or "none") + (f" and {len(words) - most} more" if len(words) > most else "")


def shown(point: Floats | Sequence[float]) -> str:
    return f"({', '.join(f'{value:.6g}' for value in np.round(point, 9) + 0.0)})"
