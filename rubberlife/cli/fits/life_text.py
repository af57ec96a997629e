"""The summary of `rubberlife fit life` as a few lines."""

from typing import Any

from rubberlife.cli.fits.text import aligned, bounded, bounds_heading, number


def _heading(summary: dict[str, Any]) -> str:
    inspected = f" ({count:,} between inspections)" if (count := summary["failures_in_intervals"]) else ""
    return (
        f"{summary['distribution']}, {summary['method']}: {summary['units']:,} parts, "
        f"{summary['failures']:,} failed{inspected}, {summary['censored']:,} censored"
    )


def _unit(parameter: str, summary: dict[str, Any]) -> str:
    return summary["time_unit"] if parameter.startswith(("scale", "location")) else ""


def estimate_lines(summary: dict[str, Any]) -> list[str]:
    unit, bounds = summary["time_unit"], summary["parameter_bounds"]
    rows = [bounds_heading(summary["confidence"], summary.get("bounds_method", "credible"))]
    for name, value in summary["parameters"].items():
        label = _unit(name, summary)
        rows.append(bounded(name, bounds[name], label) if name in bounds else (name, number(value), "fixed", label))
    rows += [bounded(name.capitalize(), life, unit) for name, life in summary["life"].items()]
    for row in summary["at_times"]:
        rows.append(bounded(f"survival at {number(row['time'])} {unit}", row["survival"]))
        if "hazard" in row:
            rows.append(bounded("  hazard", row["hazard"], summary["hazard_unit"]))
        else:
            classical = row["one_sided_classical_lower_survival"]
            alone = "none" if classical is None else number(classical)
            rows.append(
                ("  one-sided lower bound", number(row["one_sided_lower_survival"]), f"{alone} without the prior")
            )
    lines = [
        *_ranking(summary.get("ranking")),
        _heading(summary),
        *filter(None, [summary.get("formula")]),
        *aligned(rows),
    ]
    if rate := summary["constant_rate"]:
        b10 = "" if rate["b10_error"] is None else f" and B10 by {rate['b10_error']:+.1%}"
        lines.append(
            f"As a constant rate: {number(rate['rate'])} {rate['rate_unit']}, "
            f"which misses the mean life by {rate['mean_error']:+.1%}{b10}."
        )
    if test := summary.get("goodness_of_fit"):
        lines.append(f"Goodness of fit: p = {test['p_value']:.2g} ({test['test']}); below 0.05 speaks against the fit.")
    return lines + _modes(summary.get("competing_modes"))


def bound_lines(summary: dict[str, Any]) -> list[str]:
    unit = summary["time_unit"]
    rows = [(name, number(value), _unit(name, summary)) for name, value in summary["parameters_at_bound"].items()]
    rows += [(f"{name.capitalize()}, at least", number(life), unit) for name, life in summary["life_lower"].items()]
    rows += [
        (f"survival at {number(row['time'])} {unit}, at least", number(row["survival_lower"]), "")
        for row in summary["at_times"]
    ]
    return [
        _heading(summary),
        f"With {100 * summary['one_sided_confidence']:g}% confidence, one-sided:",
        *aligned(rows),
    ]


def _ranking(ranking: dict[str, Any] | None) -> list[str]:
    if not ranking:
        return []
    unit = ranking["time_unit"]
    rows = [("distribution", f"{ranking['criterion'].upper()} above the best", f"B10, {unit}", f"B50, {unit}")] + [
        (each["distribution"], f"{each['difference']:.1f}", number(each["life"]["b10"]), number(each["life"]["b50"]))
        for each in ranking["models"]
    ]
    return [*aligned(rows), *(f"{name} has no fit: {reason}" for name, reason in ranking["refused"].items()), ""]


def _modes(competing: dict[str, Any] | None) -> list[str]:
    if not competing:
        return []
    unit, first = competing["time_unit"], next(iter(competing["modes"].values()))
    names = [", ".join(filter(None, (name, _unit(name, competing)))) for name in first["parameters"]]
    rows = [("mode", "failures", *names, f"B10, {unit}", "eventual share")]
    for name, mode in competing["modes"].items():
        share, b10 = competing["eventual_share_of_failures"][name], number(mode["life"]["b10"]["estimate"])
        rows.append((name, f"{mode['failures']:,}", *map(number, mode["parameters"].values()), b10, f"{share:.0%}"))
    rows.append(
        ("together", f"{competing['failures']:,}", *[""] * len(names), number(competing["life"]["b10"]["estimate"]), "")
    )
    return ["", f"As competing modes, each {first['distribution']}:", *aligned(rows)]
