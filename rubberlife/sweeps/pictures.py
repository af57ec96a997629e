"""Life against each keyword, and the keywords by their effect on it."""

import math
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from rubberlife.storage.files import replacing
from rubberlife.storage.folder import OutputFolder
from rubberlife.sweeps.names import LIFE_PICTURE, SENSITIVITY_PICTURE
from rubberlife.sweeps.rows import OK, label
from rubberlife.sweeps.sensitivity import Sensitivity, is_numeric, sensitivity

_MOST_CURVES = 6
_FEW_TICKS = FuncFormatter(lambda value, _: f"{value:,.0f}" if 100 <= value < 1e7 else f"{value:.5g}")


def save_pictures(table: pd.DataFrame, varied: list[str], folder: OutputFolder) -> list[str]:
    """Returns why a picture was left out. The table has been saved by now."""
    varied = [name for name in varied if table[name].astype(str).nunique() > 1]
    lives = table[_has_life(table)]
    if lives.empty or not varied:
        return ["nothing was drawn, as that takes a keyword with several values and a point with a finite life"]
    with matplotlib.rc_context({"text.parse_math": False, "font.size": 9}):  # A file's name may hold dollar signs.
        figures = {LIFE_PICTURE: life_figure(table, varied)}
        if found := sensitivity(lives[varied], lives["b10_hours"].to_numpy()):
            figures[SENSITIVITY_PICTURE] = sensitivity_figure(found, _remarks(table))
        for name, figure in figures.items():
            with replacing(folder.claim(name)) as scratch:
                figure.savefig(scratch, dpi=130)
    return [] if found else ["no sensitivity was drawn: these points cannot tell the keywords' effects apart"]


def life_figure(table: pd.DataFrame, varied: list[str]) -> Figure:
    across = min(len(varied), 2 if len(varied) == 4 else 3)
    down = math.ceil(len(varied) / across)
    figure = Figure(figsize=(max(6.5, 4.4 * across), 3.6 * down + 0.9), layout="constrained")
    panels = figure.subplots(down, across, sharey=True, squeeze=False)
    for axes, name in zip(panels.flat, varied, strict=False):
        _panel(axes, table, name, [other for other in varied if other != name])
    for axes in panels.flat[len(varied) :]:
        axes.set_visible(False)
    for axes in panels[:, 0]:
        axes.set_ylabel("calendar time to the first crack (h)")
    _logarithmic(panels[0, 0], "y")
    marks = [Line2D([], [], color="0.3", marker="o", label="B10"), Line2D([], [], color="0.3", label="B50", **_B50)]
    for kind, style in _NO_LIFE.items():
        if _without_life(table)[kind].any():
            marks.append(Line2D([], [], label=kind, linestyle="", marker=style[0], color=style[1]))
    figure.legend(handles=marks, loc="outside upper center", ncols=len(marks), frameon=False)
    figure.supxlabel(_remarks(table), fontsize=8, color="0.3")
    return figure


_B50: dict[str, Any] = {"marker": "o", "markerfacecolor": "none", "linestyle": "--", "linewidth": 0.8}
_NO_LIFE = {"failed": ("x", "crimson", 0.02), "unlimited": ("^", "0.3", 0.98), "cracked at once": ("v", "0.3", 0.02)}


def _panel(axes: Axes, table: pd.DataFrame, name: str, others: list[str]) -> None:
    """Points that differ only in this keyword are joined, if that makes few curves. A point without a life is a gap."""
    numeric = is_numeric(table[name])
    if numeric:
        places = table[name].to_numpy(float)
        if places.min() > 0 and places.max() > 30 * places.min():
            axes.set_xlim(places.min() / 1.2, places.max() * 1.2)
            _logarithmic(axes, "x")
    else:
        places, names = pd.factorize(table[name].astype(str))
        axes.set_xticks(range(len(names)), [each if len(each) < 25 else "..." + each[-21:] for each in names])
        axes.tick_params("x", labelrotation=30 if sum(map(len, names)) > 40 else 0)
        axes.set_xlim(-0.5, len(names) - 0.5)
    curve_of = np.array([label(point) for point in table[others].to_dict("records")] or [""] * len(table))
    curves = list(dict.fromkeys(curve_of))
    joined = len(curves) <= _MOST_CURVES and len(curves) < len(table)
    for number, curve in enumerate(curves if joined else [""]):
        own = np.flatnonzero(curve_of == curve) if joined else np.arange(len(table))
        own = own[np.argsort(places[own])]
        style: dict[str, Any] = {"color": f"C{number}", "markersize": 4} | (
            {} if joined and numeric else {"linestyle": ""}
        )
        b10, b50 = table[["b10_hours", "b50_hours"]].where(_has_life(table)).to_numpy()[own].T
        axes.plot(places[own], b10, marker="o", label=curve or None, **style)
        axes.plot(places[own], b50, **(_B50 | style))
    for kind, chosen in _without_life(table).items():
        marker, colour, height = _NO_LIFE[kind]
        if chosen.any():
            heights = np.full(chosen.sum(), height)
            axes.plot(places[chosen], heights, marker, color=colour, transform=axes.get_xaxis_transform())
    axes.update_datalim([(places.min(), 1), (places.max(), 1)], updatey=False)
    if joined and others:
        axes.legend(fontsize=7.5, framealpha=0.7)
    axes.set_xlabel(name)
    axes.margins(y=0.08)
    axes.grid(which="both", color="0.92")


def sensitivity_figure(found: Sensitivity, remarks: str) -> Figure:
    figure = Figure(figsize=(8, 1.9 + 0.5 * len(found.effects)), layout="constrained")
    axes, factors = figure.subplots(), np.array([effect.factor for effect in found.effects])
    names = [
        effect.keyword + (f"\n{_short(effect.shortest_at)} to {_short(effect.longest_at)}" * (effect.factor > 1.0005))
        for effect in found.effects
    ]
    bars = axes.barh(names, factors - 1, left=1, height=0.6)
    axes.bar_label(bars, [f"\u00d7 {factor:.3g}" for factor in factors], padding=4)
    axes.set_xlim(1, max(factors.max(), 1.02) ** 1.15)
    _logarithmic(axes, "x")
    axes.invert_yaxis()
    axes.set_xlabel("factor on the B10 life, from the keyword's worst value to its best")
    axes.set_title(f"Sensitivity: these effects explain {found.explained:.1%} of the variance of ln B10", fontsize=10)
    figure.supxlabel(remarks, fontsize=8, color="0.3")
    return figure


def _logarithmic(axes: Axes, direction: str) -> None:
    """With plain numbers, as mathematical text is switched off."""
    axes.set(**{f"{direction}scale": "log"})
    axis = axes.xaxis if direction == "x" else axes.yaxis
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1,) if high > 1e3 * low else (1, 2, 5) if high > 12 * low else "all"))
    axis.set_major_formatter(_FEW_TICKS)
    axis.set_minor_formatter(NullFormatter())


def _short(value: float | str) -> str:
    return value[-24:] if isinstance(value, str) else f"{value:.4g}"


def _has_life(table: pd.DataFrame) -> pd.Series:
    return (table["b10_hours"] > 0) & np.isfinite(table["b10_hours"])


def _without_life(table: pd.DataFrame) -> dict[str, Any]:
    b10 = table["b10_hours"].to_numpy()
    return dict(zip(_NO_LIFE, ((table["status"] != OK).to_numpy(), np.isinf(b10), b10 == 0), strict=True))


def _remarks(table: pd.DataFrame) -> str:
    ok = table[table["status"] == OK]
    constants = " or ".join(sorted({kind for kinds in ok["fatigue_constants"] for kind in kinds.split(" or ")}))
    remarks = [f"Fatigue constants: {constants}."]
    if missing := int((~_has_life(table)).sum()):
        remarks.append(f"{missing} of {len(table)} points have no finite life.")
    if sooner := int((~ok["first_mode"].isin(["crack", ""])).sum()):
        remarks.append(f"At {sooner}, the part fails in another way first.")
    return " ".join(remarks)
