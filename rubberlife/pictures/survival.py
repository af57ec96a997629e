"""Survival over time."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from damage.life import Life
from rubberlife.pictures.palette import CURVES, FAINT
from rubberlife.pictures.style import BELOW, SMALL, add_legend, add_years, label_axes, new_figure, plain_ticks
from rubberlife.results.caveats import caveats, doubts, failing_at_once, illustrative
from rubberlife.results.record import Record
from rubberlife.results.verdict import MODE_NAMES, rounded
from rubberlife_base import checks
from rubberlife_base.arrays import Floats
from rubberlife_base.errors import InputError

_SIZE = (8.5, 5.2)
_LINEAR_RANGE, _WIDEST_RANGE = 8.0, 1e4  # Ratios of the latest life shown to the earliest.


def plot_survival(lives: Mapping[str, Any]) -> Figure:
    """The share still sound over time, with B10 and B50. Each value is a `Life`, or a result or fit that has one."""
    checks.instance("the lives by label", lives, Mapping)
    if not lives:
        raise InputError("there is no life to plot; give {label: life, ...}")
    curves = {
        label: getattr(each, "life", each) if not isinstance(each, Life) else each for label, each in lives.items()
    }
    for label, life in curves.items():
        checks.instance(f"the life of {label!r}", life, Life)
    if len(units := {life.time_unit for life in curves.values()}) > 1:
        raise InputError(f"lives in {' and in '.join(sorted(units))} cannot share an axis; plot them apart")
    notes = [f"{label}: {note}" for label, each in lives.items() if isinstance(each, Record) for note in doubts(each)]
    figure = new_figure("Survival", _SIZE, notes + illustrative(*curves.values()))
    _draw(figure.subplots(), curves, f"time ({units.pop()})")
    return figure


def plot_modes(result: Record) -> Figure:
    """Each way to fail on its own."""
    at_once, every = failing_at_once(result), {"crack": result.life} | result.other_lives
    lives = {mode: every[mode] for mode in MODE_NAMES if mode in every and mode not in at_once}
    notes = caveats(result)
    if _others_illustrative(result):
        notes.append("The other ways to fail rest on illustrative constants.")
    figure = new_figure("Survival" + (", for each way to fail" if len(lives) + len(at_once) > 1 else ""), _SIZE, notes)
    curves = {MODE_NAMES[mode]: life for mode, life in lives.items()}
    _draw(figure.subplots(), curves, "calendar time (hours)", [MODE_NAMES[mode] for mode in at_once])
    return figure


def _others_illustrative(result: Record) -> bool:
    drift = any("stiffness" in note and "illustrative" in note for note in result.warnings)
    return drift or bool(illustrative(*result.other_lives.values()))


def _draw(axes: Axes, lives: Mapping[str, Life], label: str, at_once: Sequence[str] = ()) -> None:
    marks = np.array([life.quantile([0.002, 0.1, 0.5, 0.99]) for life in lives.values()])
    times, unit = _time_axis(axes, marks), next(iter(lives.values())).time_unit
    symbol, colours, entries = "h" if unit == "hours" else unit, cycle(CURVES), []
    for (name, life), (early, b10, b50, late), colour in zip(lives.items(), marks, colours, strict=False):
        # A narrow life on a wide axis needs times of its own.
        first, last = np.clip([early * (1 - 1e-9), late * (1 + 1e-9)], times[0], times[-1])
        steps = np.union1d(times, np.linspace(first, last, 60))
        (line,) = axes.plot(steps, 100 * life.survival(steps), color=colour, linewidth=2)
        axes.plot([b10, b50], [90, 50], "o", color=colour, markeredgecolor="white", markersize=7)
        figures = (f"{rounded(time)} {symbol}" if np.isfinite(time) else "unlimited" for time in (b10, b50))
        entries.append((line, "{}: B10 {}, B50 {}".format(name, *figures)))
    for name, colour in zip(at_once, colours, strict=False):
        (line,) = axes.plot(times[[0, 0, -1]], [100, 0, 0], "--", color=colour, linewidth=2.5, clip_on=False)
        entries.append((line, f"{name}: at once"))
    for level, name in ((90, "B10"), (50, "B50")):
        axes.axhline(level, color=FAINT, linewidth=0.7, linestyle=":")
        axes.text(1.005, level, name, transform=axes.get_yaxis_transform(), va="center", fontsize=SMALL, color=FAINT)
    axes.set_ylim(0, 102)
    label_axes(axes, label + (", log scale" if axes.get_xscale() == "log" else ""), "parts still sound (%)")
    plain_ticks(axes.xaxis)
    if unit == "hours":
        add_years(axes)
    add_legend(axes, entries, BELOW)


def _time_axis(axes: Axes, marks: Floats) -> Floats:
    """Set the scale and limits from each life's quantiles, and return times to draw at."""
    known = np.where(np.isfinite(marks) & (marks > 0), marks, np.nan)
    known = known[~np.isnan(known).all(axis=1)]
    ends = np.nanmax(known, axis=1) if len(known) else np.array([1e5])
    if ends.max() <= _LINEAR_RANGE * ends.min():
        times = np.linspace(0.0, 1.1 * ends.max(), 200)
    else:
        start = max(np.nanmin(known), ends.min() / _WIDEST_RANGE) / 1.5
        times = np.geomspace(start, 2 * ends[ends <= _WIDEST_RANGE * ends.min()].max(), 200)
        axes.set_xscale("log")
    axes.set_xlim(times[0], times[-1])
    return times
