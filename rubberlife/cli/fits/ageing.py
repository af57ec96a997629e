"""`rubberlife fit ageing`."""

import argparse
from typing import TYPE_CHECKING

from rubberlife.cli.fits.findings import (
    Findings,
    aligned,
    bounded,
    bounds_heading,
    number,
    reader_keywords,
    with_notes,
)
from rubberlife.fitting.ageing import fit_ageing
from rubberlife.tables.ageing import read_ageing

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def run(options: argparse.Namespace) -> Findings:
    table = read_ageing(options.file, **reader_keywords("ageing", options))
    law = None if options.law == "best" else options.law
    fit = fit_ageing(table, law, options.reference_temperature, options.mechanism_limit, options.confidence)
    summary = with_notes(fit.summary(), table.warnings)
    bounds, (coolest, hottest) = summary["parameter_bounds"], summary["tested_temperatures_c"]
    rows = [
        bounds_heading(options.confidence),
        bounded("rate", bounds["rate_per_year"], f"a year, at {options.reference_temperature:g} degrees Celsius"),
        bounded("activation energy", bounds["activation_energy_kj_per_mol"], "kJ/mol"),
        *([bounded("floor", bounds["floor"], "of the new strength")] if fit.floor else []),
        ("new strength", number(fit.new_strength), "", table.strength_unit or "(unit not stated)"),
        ("scatter", number(fit.scatter), "", "deviation of ln strength"),
    ]
    lines = [
        f"{fit.law} law, from {summary['specimens']:,} specimens aged at {coolest:g} to {hottest:g} degrees Celsius",
        *aligned(rows),
        "AICc, the lowest fits best: " + ", ".join(f"{name} {score:.1f}" for name, score in fit.aicc.items()),
    ]

    def draw() -> "Figure":
        from rubberlife.fitting.plots.ageing import plot_ageing_fit

        return plot_ageing_fit(fit)

    return Findings(summary, lines, fit.ageing, "ageing = {}", draw)
