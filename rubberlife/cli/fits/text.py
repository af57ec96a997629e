"""Numbers and bounds in aligned columns."""

from collections.abc import Mapping, Sequence


def number(value: float | None) -> str:
    """Five digits. In a summary, None stands for infinity."""
    if value is None:
        return "unlimited"
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.5g}"


def bounded(name: str, bounds: Mapping[str, float | None], unit: str = "") -> tuple[str, ...]:
    return name, number(bounds["estimate"]), f"{number(bounds['lower'])} to {number(bounds['upper'])}", unit


def bounds_heading(confidence: float, method: str = "") -> tuple[str, ...]:
    return "", "estimate", " ".join(filter(None, (f"{100 * confidence:g}%", method, "bounds")))


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(len(row[index]) for row in rows if index < len(row)) for index in range(max(map(len, rows)))]
    return ["  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=False)).rstrip() for row in rows]
