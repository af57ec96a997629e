"""What several plots draw alike. Each returns its entry for the legend."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from damage.reliability.data import LifeData
from damage.reliability.fits.kaplan_meier import kaplan_meier
from rubberlife.pictures.palette import INK
from rubberlife_base.arrays import Floats, Indices

Entry = tuple[Any, str]
_MOST_MARKS, _CROWD = 2000, 80


def sentences(notes: Iterable[str]) -> list[str]:
    """Warnings as the foot of a figure, which travels without them."""
    return [f"{note[0].upper()}{note[1:].rstrip('.')}." for note in dict.fromkeys(notes)]


def thinned(count: int) -> slice | Indices:
    """Which of so many marks in order to draw: all that stand apart, at both ends."""
    if count <= _MOST_MARKS:
        return slice(None)
    ranks = np.geomspace(1, count / 2 + 1, _MOST_MARKS // 2).astype(int)
    return np.union1d(ranks - 1, count - ranks)


def draw_line(axes: Axes, across: ArrayLike, up: ArrayLike, colour: str, label: str, style: str = "-") -> Entry:
    return axes.plot(across, up, style, color=colour, linewidth=1.8)[0], label


def draw_points(axes: Axes, across: ArrayLike, up: ArrayLike, colour: str, label: str) -> Entry:
    size, edge = (5, 0.5) if np.size(across) <= _CROWD else (3, 0.0)
    (marks,) = axes.plot(across, up, "o", color=colour, markersize=size, markeredgecolor="white", markeredgewidth=edge)
    return marks, label


def draw_band(axes: Axes, across: Floats, lower: Floats, upper: Floats, colour: str, label: str) -> Entry:
    return axes.fill_between(across, lower, upper, color=colour, alpha=0.16, linewidth=0), label


def draw_observed(axes: Axes, data: LifeData, confidence: float) -> list[Entry]:
    """Survival in percent as the data show it, with its bounds and the times at which sound parts were last seen."""
    steps = kaplan_meier(data, confidence)
    shown = thinned(steps.times.size)
    times = np.concatenate([[0.0], steps.times[shown], [data.last_time]])

    def stairs(shares: Floats, style: str, width: float) -> Any:
        levels = 100 * np.concatenate([[1.0], shares[shown]])
        return axes.step(times, np.append(levels, levels[-1]), style, where="post", color=INK, linewidth=width)[0]

    entries = [(stairs(steps.survival, "-", 1.4), f"data ({steps.method.title()})")]
    if steps.times.size:
        stairs(steps.lower, ":", 0.9)
        entries.append((stairs(steps.upper, ":", 0.9), f"their {100 * confidence:g}% bounds"))
    if 0 < (suspended := np.unique(data.lower[~data.failed])).size <= 2 * _CROWD:
        (marks,) = axes.plot(suspended, 100 * steps.at(suspended), "|", color=INK, markersize=9)
        entries.append((marks, "last seen sound"))
    return entries
