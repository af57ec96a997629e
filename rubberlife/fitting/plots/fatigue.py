"""The S-N curve."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from damage.measures import MEASURES
from rubberlife.fitting.fatigue import FatigueCurve
from rubberlife.fitting.plots.marks import draw_band, draw_line, draw_points, sentences
from rubberlife.pictures.palette import CURVES, INK
from rubberlife.pictures.style import BELOW, add_legend, label_axes, new_figure, plain_number, plain_ticks


def plot_fatigue_fit(fit: FatigueCurve) -> Figure:
    title = f"Fatigue curve: exponent {fit.exponent.estimate:.3g}, strength_cov {fit.strength_cov.estimate:.2g}"
    figure = new_figure(title, (8.5, 5.8), sentences(fit.warnings))
    axes, cycles = figure.subplots(), np.array([fit.cycles.min() / 2, fit.cycles.max() * 2])
    band = fit.amplitude_at(cycles, 0.05), fit.amplitude_at(cycles, 0.95)
    entries = [
        draw_line(axes, cycles, fit.amplitude_at(cycles), CURVES[0], "median"),
        draw_band(axes, cycles, *band, CURVES[0], "90% of specimens"),
        draw_points(axes, fit.cycles[fit.failed], fit.amplitudes[fit.failed], INK, "failures"),
    ]
    if (run_out := ~fit.failed).any():
        (marks,) = axes.plot(fit.cycles[run_out], fit.amplitudes[run_out], ">", color=CURVES[1], markerfacecolor="none")
        entries.append((marks, "run-outs"))
    axes.set(xscale="log", yscale="log", xlim=cycles)
    name = MEASURES[fit.measure].description if fit.measure else "amplitude"
    label_axes(axes, "cycles", f"{name} ({fit.unit or 'unit not stated'})")
    plain_ticks(axes.xaxis)
    plain_ticks(axes.yaxis)
    if (limits := axes.get_ylim())[1] < 10 * limits[0]:  # Less than a decade has too few round numbers of its own.
        ticks = [
            tick for tick in MaxNLocator(10, steps=[1, 2, 5, 10]).tick_values(*limits) if limits[0] <= tick <= limits[1]
        ]
        axes.set_yticks(ticks, [plain_number(tick) for tick in ticks])
    add_legend(axes, entries, BELOW, 4)
    return figure
