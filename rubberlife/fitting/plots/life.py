"""A fitted life on probability paper, and beside the Kaplan-Meier steps."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from damage.life import Life
from damage.reliability.bayes.estimate import BayesEstimate
from damage.reliability.fits.inference import LIKELIHOOD_RATIO, Fitted
from damage.reliability.fits.probability_plot import probability_plot
from damage.reliability.fits.zero_failures import ZeroFailureBound
from rubberlife.fitting.plots.marks import draw_band, draw_line, draw_observed, draw_points, sentences, thinned
from rubberlife.pictures.palette import CURVES, INK
from rubberlife.pictures.style import BELOW, add_legend, label_axes, new_figure, plain_number, plain_ticks

LifeEstimate = Fitted | BayesEstimate | ZeroFailureBound
_PAPERS = {"normal": "normal", "lognormal": "lognormal", "dm": "lognormal"}


def plot_life_fit(fit: LifeEstimate, confidence: float = 0.9, method: str = LIKELIHOOD_RATIO) -> Figure:
    data, life = fit.data, fit if isinstance(fit, BayesEstimate) else fit.life
    name = getattr(fit, "distribution", "competing modes")
    title = f"Life, with {data.failures:,} of {data.units:,} failed: {name}"
    figure = new_figure(title, (11.0 if data.failures else 8.0, 5.4), sentences(fit.warnings))
    *paper, axes = figure.subplots(1, 2 if data.failures else 1, squeeze=False)[0]
    if isinstance(fit, ZeroFailureBound):
        label = f"one-sided {100 * fit.confidence:g}% lower bound"
    else:
        label = "posterior mean" if isinstance(fit, BayesEstimate) else "fit"
        if paper:
            _draw_paper(paper[0], fit, life, label, confidence, method)
    times = np.linspace(0.0, 1.3 * data.last_time, 200)
    entries = [draw_line(axes, times, 100 * life.survival(times), CURVES[0], label)]
    entries += draw_observed(axes, data, confidence)
    axes.set(xlim=(0, times[-1]), ylim=(max(axes.get_ylim()[0], 0), 100 + 0.02 * (100 - axes.dataLim.y0) + 1e-6))
    label_axes(axes, f"life ({data.time_unit})", "parts still sound (%)", "Survival")
    plain_ticks(axes.xaxis)
    add_legend(axes, entries, BELOW, 2)
    return figure


def _draw_paper(
    axes: Axes, fit: Fitted | BayesEstimate, life: Life, label: str, confidence: float, method: str
) -> None:
    paper = probability_plot(fit.data, life, _PAPERS.get(getattr(fit, "distribution", "")), line_points=120)
    times = paper.line_times[np.linspace(0, 119, 24).astype(int)]
    band = (
        fit.survival_bounds(times, confidence, method)
        if isinstance(fit, Fitted)
        else fit.survival_bounds(times, confidence)
    )
    shown, height = thinned(paper.point_times.size), paper.ordinate
    bounds = f"its {100 * confidence:g}% {band.method} bounds"
    entries = [
        draw_line(axes, paper.line_times, height(paper.line_probabilities), CURVES[0], label),
        draw_band(axes, times, height(1 - band.upper), height(1 - band.lower), CURVES[0], bounds),
        draw_points(axes, paper.point_times[shown], height(paper.point_probabilities[shown]), INK, "failures"),
    ]
    least = min(paper.point_probabilities.min(initial=0.01), 0.01) / 3
    ticks = paper.tick_probabilities
    ticks = ticks[ticks >= least] if (ticks >= least).sum() > 1 else ticks
    axes.set_xscale("log" if paper.logarithmic_time else "linear")
    axes.set_yticks(height(ticks), [plain_number(100 * tick) for tick in ticks])
    top = max(ticks[-1], paper.point_probabilities.max(initial=0.0))
    axes.set(xlim=(times[0], times[-1]), ylim=(height(min(least, ticks[0])), height(top) + 0.1))
    label_axes(axes, f"life ({paper.time_unit})", "parts failed (%)", f"{paper.paper.title()} probability paper")
    plain_ticks(axes.xaxis)
    add_legend(axes, entries, BELOW, 2)
