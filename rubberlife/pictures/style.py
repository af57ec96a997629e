"""The look of a figure, set on the figure itself and never in Matplotlib's global settings."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure, SubFigure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from matplotlib.transforms import ScaledTranslation

from damage.units import HOURS_PER_YEAR
from rubberlife.pictures.palette import ALERT, FAINT, INK, literal
from rubberlife_base.arrays import Floats

SMALL, NORMAL = 8.5, 10.0  # points
BELOW = "below"  # A place for a legend: under the label of the horizontal axis.


def new_figure(title: str, size: tuple[float, float], notes: Sequence[str] = ()) -> Figure:
    """`size` is in inches; `notes` go at the foot."""
    figure = Figure(figsize=size, dpi=140, facecolor="white", layout=ConstrainedLayoutEngine(h_pad=0.07, w_pad=0.07))
    heading = textwrap.fill(title, int(9.5 * size[0]))
    figure.suptitle(literal(heading), x=0.01, ha="left", fontsize=12.5, fontweight="bold", color=INK)
    if notes:
        foot = textwrap.fill(" ".join(notes), int(14.5 * size[0]))
        figure.supxlabel(literal(foot), x=0.01, ha="left", fontsize=SMALL, color=ALERT)
    return figure


def label_axes(axes: Axes, horizontal: str, vertical: str, title: str = "", grid: bool = True) -> None:
    axes.set_xlabel(literal(horizontal), fontsize=NORMAL, color=INK)
    axes.set_ylabel(literal(vertical), fontsize=NORMAL, color=INK)
    axes.set_title(literal(title), loc="left", fontsize=NORMAL, color=INK)
    axes.tick_params(which="both", labelsize=SMALL, color=FAINT, labelcolor=INK)
    axes.spines[:].set_color(FAINT)
    axes.spines[["top", "right"]].set_visible(False)
    if grid:
        axes.grid(color="#e4e7eb", linewidth=0.7)
        axes.set_axisbelow(True)


def plain_number(value: float, _: object = None) -> str:
    return f"{value:,.10g}" if 1e-4 <= abs(value) < 1e7 or value == 0 else f"{value:.3g}"


def plain_ticks(axis: Axis) -> None:
    """Numbers written out. Call it once the scale and the limits are set."""
    if axis.get_scale() == "log":
        decades = np.ptp(np.log10(axis.get_view_interval()))
        axis.set_major_locator(LogLocator(subs=(1.0, 2.0, 5.0) if decades < 2.8 else (1.0,)))
        axis.set_minor_formatter(NullFormatter())
    axis.set_major_formatter(FuncFormatter(plain_number))


def add_years(axes: Axes) -> None:
    """A second scale over an axis of hours, if that runs to years."""
    if axes.get_xlim()[1] < HOURS_PER_YEAR:
        return
    top = axes.twiny()
    top.set(xscale=axes.get_xscale(), xlim=np.divide(axes.get_xlim(), HOURS_PER_YEAR))
    top.set_xlabel("years", fontsize=SMALL, color=INK)
    top.tick_params(which="both", labelsize=SMALL, color=FAINT, labelcolor=INK)
    top.spines[:].set_color(FAINT)
    plain_ticks(top.xaxis)


def add_legend(
    owner: Axes | Figure | SubFigure, entries: Sequence[tuple[Any, str]], place: Any = "best", columns: int = 1
) -> None:
    """From (handle, label) pairs. The labels are set afterwards, as a legend may drop one that starts with `_`."""
    if not entries:
        return
    handles = [handle for handle, _ in entries]
    corner: Any = "upper center" if place == BELOW else place
    legend = owner.legend(handles, ["."] * len(entries), loc=corner, ncols=columns, fontsize=SMALL, edgecolor="none")
    if place == BELOW and isinstance(owner, Axes):
        drop = ScaledTranslation(0, -0.45 if owner.axison else 0, owner.figure.dpi_scale_trans)
        legend.set_bbox_to_anchor((0.5, 0.0), owner.transAxes + drop)
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=literal(label), color=INK)


def add_bar(colours: ScalarMappable, axes: Axes, label: str, beyond: str = "neither") -> Colorbar:
    """Under the axes, which keep to its side of their room."""
    bar = axes.figure.colorbar(
        colours, ax=axes, location="bottom", shrink=0.85, aspect=35, pad=0.02, extend=beyond, spacing="proportional"
    )
    bar.minorticks_off()
    bar.set_label(label, fontsize=NORMAL, color=INK)
    bar.ax.tick_params(labelsize=SMALL, color=FAINT, labelcolor=INK)
    bar.ax.spines[:].set_color(FAINT)
    return bar


def add_bands(axes: Axes, levels: Floats, colours: Floats, label: str, beyond: str = "neither") -> Colorbar:
    """A bar with a colour between each two levels."""
    return add_bar(ScalarMappable(BoundaryNorm(levels, len(colours)), ListedColormap(colours)), axes, label, beyond)


def round_levels(low: float, high: float) -> Floats:
    return np.asarray(MaxNLocator(14, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
