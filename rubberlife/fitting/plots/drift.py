"""Each part's drift, the band of the population, and its limits."""

from itertools import cycle

import numpy as np
from matplotlib.figure import Figure
from scipy.special import ndtri

from damage.reliability.drift.fit import DriftFit
from rubberlife.fitting.plots.marks import draw_band, draw_line, draw_points, sentences
from rubberlife.pictures.palette import ALERT, CURVES, FAINT, INK
from rubberlife.pictures.style import BELOW, add_legend, label_axes, new_figure, plain_ticks


def plot_drift_fit(fit: DriftFit, upper: float | None = None, lower: float | None = None) -> Figure:
    data, drift, summary = fit.data, fit.drift, fit.summary(upper, lower)
    figure = new_figure(f"Drift of {len(data.series)} parts: {fit.law} law", (8.5, 5.8), sentences(summary["warnings"]))
    b10, last = summary["to_limit"]["life"]["b10"] if "to_limit" in summary else None, data.times.max()
    axes, times = figure.subplots(), np.linspace(0.0, 1.2 * np.clip(b10 or last, last, 5 * last), 300)
    mean, margin = drift.mean_at(times), ndtri(0.95) * drift.deviation_at(times)
    parts = []
    for (name, measured), start, rate, colour in zip(data.series.items(), fit.initials, fit.rates, cycle(CURVES)):
        axes.plot(times, start + rate * drift.law.progress(times), color=colour, linewidth=0.9)
        parts.append(draw_points(axes, *measured, colour, name))
    entries = [
        draw_line(axes, times, mean, INK, "mean"),
        draw_band(axes, times, mean - margin, mean + margin, FAINT, "90% of parts"),
        *(parts if len(parts) <= len(CURVES) else []),
    ]
    for side, limit in (("upper", upper), ("lower", lower)):
        if limit is not None:
            entries.append(draw_line(axes, times[[0, -1]], [limit] * 2, ALERT, f"{side} limit, {limit:g}", "--"))
    if b10 and b10 <= times[-1]:
        entries.append((axes.axvline(b10, color=ALERT, linestyle=":"), f"B10, {b10:,.5g} {data.time_unit}"))
    axes.set_xlim(-0.01 * times[-1], times[-1])
    label_axes(axes, f"service ({data.time_unit})", f"measurement ({data.value_unit or 'unit not stated'})")
    plain_ticks(axes.xaxis)
    add_legend(axes, entries, BELOW, 3)
    return figure
