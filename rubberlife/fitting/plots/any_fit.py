"""The plot that suits a fit."""

from collections.abc import Callable
from typing import Any, get_args

from matplotlib.figure import Figure

from damage.reliability.drift.fit import DriftFit
from fem.fitting.result import RubberFit
from fem.materials.material import Hyperelastic
from rubberlife.fitting.ageing import OvenFit
from rubberlife.fitting.fatigue import FatigueCurve
from rubberlife.fitting.plots.ageing import plot_ageing_fit
from rubberlife.fitting.plots.drift import plot_drift_fit
from rubberlife.fitting.plots.fatigue import plot_fatigue_fit
from rubberlife.fitting.plots.life import LifeEstimate, plot_life_fit
from rubberlife.fitting.plots.rubber import plot_rubber_fit, plot_rubber_guess
from rubberlife_base import checks
from rubberlife_base.errors import InputError

Fit = LifeEstimate | FatigueCurve | OvenFit | DriftFit | RubberFit
_PLOTS: dict[Any, Callable[..., Figure]] = {
    LifeEstimate: plot_life_fit,
    FatigueCurve: plot_fatigue_fit,
    OvenFit: plot_ageing_fit,
    DriftFit: plot_drift_fit,
    RubberFit: plot_rubber_fit,
    Hyperelastic: plot_rubber_guess,
}


def plot_fit(fit: Fit, upper: float | None = None, lower: float | None = None) -> Figure:
    """Any fit over its data, as `rubberlife fit --plot` draws it. `upper` and `lower` are the limits of a drift."""
    checks.instance("the fit", fit, *get_args(Fit))
    if isinstance(fit, DriftFit):
        return plot_drift_fit(fit, upper, lower)
    if upper is not None or lower is not None:
        raise InputError("only a drift has an upper or a lower limit")
    return figure_of(fit)


def figure_of(found: Fit | Hyperelastic, *details: Any) -> Figure:
    """`details` are the further arguments of the plot for its kind."""
    plot = next(plot for kind, plot in _PLOTS.items() if isinstance(found, kind))
    return plot(found, *details)
