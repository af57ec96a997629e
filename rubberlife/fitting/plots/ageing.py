"""Oven tests over time, and the Arrhenius plot of their rates."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from damage.units import ABSOLUTE_ZERO
from rubberlife.fitting.ageing import OvenFit
from rubberlife.fitting.plots.marks import draw_line, draw_points, sentences
from rubberlife.pictures.palette import CURVES, FAINT, INK
from rubberlife.pictures.style import BELOW, add_legend, label_axes, new_figure, plain_ticks

_FACTORS = np.geomspace(1e-2, 1e2, 921)  # Steps of 1%.
_MOST_NAMED_OVENS = 12


def plot_ageing_fit(fit: OvenFit) -> Figure:
    title = f"Oven ageing: {fit.law} law, {fit.ageing.activation_energy:.3g} kJ/mol"
    figure = new_figure(title, (11.0, 5.8), sentences(fit.warnings))
    (axes, arrhenius), tests = figure.subplots(1, 2), fit.tests
    aged, hours = tests.hours > 0, np.linspace(0.0, 1.05 * tests.hours.max(), 300)
    ovens, entries = np.unique(tests.temperatures_c[aged]), []
    for oven, colour in zip(ovens, cycle(CURVES)):
        own = aged & (tests.temperatures_c == oven)
        draw_points(axes, tests.hours[own], tests.strengths[own], colour, "")
        entries.append(
            draw_line(axes, hours, fit.new_strength * fit.ageing.retained(hours, oven), colour, f"{oven:.4g} °C")
        )
    if not aged.all():
        entries.append(draw_points(axes, tests.hours[~aged], tests.strengths[~aged], INK, "unaged"))
    axes.set_ylim(bottom=0)
    label_axes(
        axes, "time in the oven (hours)", f"strength ({tests.strength_unit or 'unit not stated'})", "Tests and law"
    )
    plain_ticks(axes.xaxis)
    add_legend(axes, entries if ovens.size <= _MOST_NAMED_OVENS else [], BELOW, 5)
    _draw_arrhenius(arrhenius, fit, ovens.tolist())
    return figure


def own_rate(fit: OvenFit, oven: float) -> float | None:
    """The rate a year of one oven, by least squares in ln strength with the rest of the law held; None if unbounded."""
    tests, law = fit.tests, fit.ageing
    own, acceleration = (tests.hours > 0) & (tests.temperatures_c == oven), float(law.acceleration(oven))
    expected = law.log_retained(np.outer(_FACTORS, acceleration * tests.hours[own]))
    squares = ((expected - np.log(tests.strengths[own] / fit.new_strength)) ** 2).sum(axis=1)
    if min(squares[0], squares[-1]) <= squares.min() * (1 + 1e-9):
        return None
    return float(fit.rate.estimate * acceleration * _FACTORS[squares.argmin()])


def _draw_arrhenius(axes: Axes, fit: OvenFit, ovens: list[float]) -> None:
    def draw(celsius: list[float], colour: str, label: str, style: str) -> tuple[object, str]:
        return draw_line(
            axes, _inverse_kelvin(celsius), fit.rate.estimate * fit.ageing.acceleration(celsius), colour, label, style
        )

    reference = fit.ageing.reference_temperature
    rates = {oven: rate for oven in ovens if (rate := own_rate(fit, oven))}
    everywhere = sorted({reference, ovens[0], ovens[-1]})
    beyond = [] if ovens[0] <= reference <= ovens[-1] else [draw(everywhere, FAINT, "extrapolated", "--")]
    entries = [
        draw([ovens[0], ovens[-1]], CURVES[0], "law", "-"),
        *beyond,
        draw_points(axes, _inverse_kelvin(list(rates)), list(rates.values()), INK, "each oven alone"),
    ]
    (bar,) = axes.plot(_inverse_kelvin([reference] * 2), [fit.rate.lower, fit.rate.upper], "_-", color=CURVES[1])
    entries.append((bar, f"{100 * fit.rate.confidence:g}% bounds at {reference:g} °C"))
    axes.set_yscale("log")
    marks = sorted({reference, *ovens[:: 1 + len(ovens) // 7]})
    axes.set_xticks(_inverse_kelvin(marks), [f"{mark:.4g}" for mark in marks])
    label_axes(axes, "temperature (°C), spaced as 1 / T", "rate of ageing (1/year)", "Arrhenius plot")
    plain_ticks(axes.yaxis)
    add_legend(axes, entries, BELOW, 2)


def _inverse_kelvin(celsius: list[float]) -> list[float]:
    return [1000.0 / (each - ABSOLUTE_ZERO) for each in celsius]
