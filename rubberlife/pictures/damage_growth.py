"""Damage over time at the hot spot."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from damage.compound_life import CompoundLife
from damage.units import HOURS_PER_YEAR
from rubberlife.pictures.palette import CURVES, FAINT
from rubberlife.pictures.style import BELOW, add_legend, add_years, label_axes, new_figure, plain_ticks
from rubberlife.results.caveats import doubts, illustrative
from rubberlife.results.record import Record
from rubberlife_base import checks
from rubberlife_base.errors import InputError

_HOURS_PER_MONTH = HOURS_PER_YEAR / 12
_COVERAGE = 0.9
_IF_ENDLESS = 10 * HOURS_PER_YEAR


def plot_damage(results: Mapping[str, Record], hours: float | None = None, months: float | None = None) -> Figure:
    """Mean damage at each result's first hot spot, with the band that holds 90% of parts.

    The axis runs to `hours` or to `months` of calendar time; by default, until nearly all parts have cracked.
    """
    checks.instance("the results by label", results, Mapping)
    if not results:
        raise InputError("there is no result to plot; give {label: result, ...}")
    for label, result in results.items():
        if not isinstance(result, Record):
            raise InputError(f"the result of {label!r} must be of type Result, not {type(result).__name__}")
    lives = {label: _leading(result) for label, result in results.items()}
    times = np.linspace(0.0, _span(list(lives.values()), hours, months), 241)
    shown = times if months is None else times / _HOURS_PER_MONTH
    notes = [
        note if len(results) == 1 else f"{label}: {note}" for label, each in results.items() for note in doubts(each)
    ]
    figure = new_figure("Damage at the first hot spot", (8.5, 5.2), notes + illustrative(*lives.values()))
    axes, entries = figure.subplots(), []
    for (label, life), colour in zip(lives.items(), cycle(CURVES)):
        damage = life.damage(times)
        axes.fill_between(shown, *damage.band(_COVERAGE), color=colour, alpha=0.18, linewidth=0)
        entries.append((axes.plot(shown, damage.mean(), color=colour, linewidth=2)[0], f"{label}: mean"))
    band = Patch(color=CURVES[0] if len(results) == 1 else FAINT, alpha=0.18, linewidth=0)
    top = axes.dataLim.y1
    axes.set(xlim=(0, shown[-1]), ylim=(0, 1.02 if top > 0.6 or top <= 0 else 1.05 * top))
    label_axes(axes, f"calendar time ({'hours' if months is None else 'months'})", "damage D (0 is new, 1 is cracked)")
    plain_ticks(axes.xaxis)
    if months is None:
        add_years(axes)
    add_legend(axes, [*entries, (band, f"{_COVERAGE:.0%} of parts")], BELOW, min(len(entries) + 1, 3))
    return figure


def _leading(result: Record) -> CompoundLife:
    spots, compounds = result.summary["hot_spots"], result.life.compounds
    return compounds[spots[0]["compound"]] if spots else next(iter(compounds.values()))


def _span(lives: list[CompoundLife], hours: float | None, months: float | None) -> float:
    if hours is not None and months is not None:
        raise InputError("give the span in hours or in months, not in both")
    if months is not None:
        checks.positive("months", months)
        return months * _HOURS_PER_MONTH
    if hours is not None:
        checks.positive("hours", hours, "h")
        return hours
    ends = np.array([life.quantile([0.5, 0.9, 0.99]) for life in lives])
    return 1.1 * float(ends[np.isfinite(ends)].max(initial=0.0)) or _IF_ENDLESS
