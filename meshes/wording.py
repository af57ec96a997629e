"""Points and lists, as a user types them and as messages show them."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from rubberlife_base.arrays import Floats
from rubberlife_base.errors import InputError


def point_table(name: str, points: Any, dimension: int | None = None, least: int = 1) -> Floats:
    """As rows; a single point may come without a list around it."""
    wanted = {2: "(x, y)", 3: "(x, y, z)", None: "(x, y) or (x, y, z)"}[dimension]
    complaint = InputError(f"{name} needs {least} or more points {wanted} of finite numbers, not {points!r:.120}")
    try:
        table = np.atleast_2d(np.array(points, dtype=float))
    except (TypeError, ValueError) as error:
        raise complaint from error
    widths = (dimension,) if dimension else (2, 3)
    if table.ndim != 2 or table.shape[1] not in widths or len(table) < least or not np.isfinite(table).all():
        raise complaint
    return table


def listed(items: Iterable[object], most: int = 12) -> str:
    words = [str(item) for item in items]
    return (", ".join(words[:most]) or "none") + (f" and {len(words) - most} more" if len(words) > most else "")


def shown(point: Floats | Sequence[float]) -> str:
    return f"({', '.join(f'{value:.6g}' for value in np.round(point, 9) + 0.0)})"
