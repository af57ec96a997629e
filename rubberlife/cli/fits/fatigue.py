"""`rubberlife fit fatigue`."""

import argparse
from typing import TYPE_CHECKING

from damage.measures import MEASURES
from rubberlife.cli.fits.findings import (
    Findings,
    aligned,
    bounded,
    bounds_heading,
    number,
    reader_keywords,
    with_notes,
)
from rubberlife.fitting.fatigue import fit_fatigue, no_measure
from rubberlife.tables.fatigue import read_fatigue

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def run(options: argparse.Namespace) -> Findings:
    table = read_fatigue(options.file, **reader_keywords("fatigue", options))
    fit = fit_fatigue(table, options.measure, options.base_cycles, options.confidence)
    summary, unit = with_notes(fit.summary(), table.warnings), fit.unit or "(unit not stated)"
    bounds, name = summary["parameter_bounds"], MEASURES[fit.measure].description if fit.measure else table.measure
    amplitudes, cycles = (" to ".join(map(number, summary[key])) for key in ("tested_amplitudes", "tested_cycles"))
    rows = [
        bounds_heading(options.confidence),
        bounded("exponent", bounds["exponent"]),
        bounded("strength", bounds["strength"], f"{unit}, the mean at {fit.base_cycles:g} cycles"),
        bounded("strength_cov", bounds["strength_cov"]),
    ]
    lines = [
        f"{summary['failures']:,} failures and {summary['run_outs']:,} run-outs, against {name}",
        *aligned(rows),
        f"The failures span {amplitudes} {unit} and {cycles} cycles.",
    ]

    def draw() -> "Figure":
        from rubberlife.fitting.plots.fatigue import plot_fatigue_fit

        return plot_fatigue_fit(fit)

    if fit.measure is None:
        return Findings(summary, lines, None, no_measure(fit.unit), draw)
    return Findings(summary, lines, fit.fatigue, "fatigue = {}", draw)
