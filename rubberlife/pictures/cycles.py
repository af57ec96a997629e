"""What happens over one cycle: at the hot spots, and to the whole part."""

import numpy as np
from matplotlib.figure import Figure

from rubberlife.pictures.palette import CURVES
from rubberlife.pictures.style import BELOW, add_legend, label_axes, new_figure, plain_ticks
from rubberlife.results.caveats import caveats, of_duty
from rubberlife.results.quantities import curve_labels
from rubberlife.results.record import Record, meshed

_SPOTS = 3
_ROUND = ("radial", "axial", "hoop", "radial-axial", "axial-hoop", "radial-hoop")
_SQUARE = ("xx", "yy", "zz", "xy", "yz", "xz")


def plot_cycles(result: Record) -> Figure:
    (solution, _), spots = meshed(result), result.summary["hot_spots"][:_SPOTS]
    title = f"One cycle in the worst cell of each leading hot spot{of_duty(result)}"
    figure = new_figure(title, (max(8.5, 2.0 + 3.0 * len(spots)), 6.2), caveats(result))
    panels = figure.subplots(2, len(spots), sharex=True, squeeze=False)
    names = _ROUND if solution.is_round else _SQUARE
    (angles, instants), along = solution.drawn_cycle(), f"{solution.angle_name} (degrees)"
    rows = ((solution.stress, 1, "Cauchy stress (MPa)"), (solution.strain, 100, "logarithmic strain (%)"))
    lines = {}
    for column, spot in enumerate(spots):
        for row, (tensors, factor, quantity) in enumerate(rows):
            axes, history = panels[row, column], factor * tensors[spot["cell"], instants]
            for component in np.flatnonzero(np.abs(history).max(axis=0) > 1e-6 * np.abs(history).max()):
                style = "-" if component < 3 else "--"
                (lines[component],) = axes.plot(angles, history[:, component], style, color=CURVES[component])
            heading = "" if row else f"{column + 1}: {spot['region'][:30]}"
            label_axes(axes, along if row else "", "" if column else quantity, heading)
            axes.set_xticks(solution.frame_angles[0] + np.arange(5) * 90)
    add_legend(panels[1, len(spots) // 2], [(lines[each], names[each]) for each in sorted(lines)], BELOW, 3)
    return figure


def plot_curves(result: Record) -> Figure:
    solution, _ = meshed(result)
    columns = min(len(solution.curves), 3)
    rows = -(-len(solution.curves) // columns)
    size = (max(7.0, 2.0 + 3.0 * columns), 0.8 + 3.4 * rows)
    figure = new_figure(f"Load against deflection{of_duty(result)}", size, caveats(result))
    for place, (name, heading, points) in enumerate(solution.drawn_curves(), 1):
        axes = figure.add_subplot(rows, columns, place)
        axes.plot(*points.T, "o-", color=CURVES[0], markersize=4)
        label_axes(axes, *curve_labels(solution, name), heading)
        plain_ticks(axes.yaxis)
    return figure
