"""`rubberlife fit fatigue`."""

import argparse

from damage.measures import MEASURES
from rubberlife.cli.fits.findings import Findings, plot, reader_keywords, with_notes
from rubberlife.cli.fits.text import aligned, bounded, bounds_heading, number
from rubberlife.fitting.fatigue import fit_fatigue, no_measure
from rubberlife.tables.fatigue import read_fatigue


def run(options: argparse.Namespace) -> Findings:
    table = read_fatigue(options.file, **reader_keywords("fatigue", options))
    fit = fit_fatigue(table, options.measure, options.base_cycles, options.confidence)
    summary, unit = with_notes(fit.summary(), table.warnings), fit.unit or "(unit not stated)"
    name = MEASURES[fit.measure].description if fit.measure else table.measure
    amplitudes, cycles = (" to ".join(map(number, summary[key])) for key in ("tested_amplitudes", "tested_cycles"))
    rows = [
        bounds_heading(options.confidence),
        bounded("exponent", fit.exponent.summary()),
        bounded("strength", fit.strength.summary(), f"{unit}, the mean at {fit.base_cycles:g} cycles"),
        bounded("strength_cov", fit.strength_cov.summary()),
    ]
    lines = [
        f"{summary['failures']:,} failures and {summary['run_outs']:,} run-outs, against {name}",
        *aligned(rows),
        f"The failures span {amplitudes} {unit} and {cycles} cycles.",
    ]

    constants, use = (fit.fatigue, "fatigue = {}") if fit.measure else (None, no_measure(fit.unit))
    return Findings(summary, lines, constants, use, lambda: plot(fit))
