"""What a fit found, and how it reaches the screen and the disk."""

import argparse
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rubberlife.fitting import constants
from rubberlife.fitting.plots import saving
from rubberlife.messages import warn
from rubberlife.tables.reading.options import OPTIONS
from rubberlife_base.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from rubberlife.fitting.plots.any_fit import Fit


@dataclass(frozen=True)
class Findings:
    """`use` is a line of a case with {} for the `constants`. Where there are none, it says why."""

    summary: dict[str, Any]
    lines: list[str]
    constants: object | None
    use: str
    draw: "Callable[[], Figure] | None" = None


def reader_keywords(table: str, options: argparse.Namespace) -> dict[str, Any]:
    return {option.keyword: getattr(options, option.keyword) for option in OPTIONS[table]}


def with_notes(summary: Mapping[str, Any], notes: Sequence[str]) -> dict[str, Any]:
    """The reader's warnings go before the fit's."""
    rest = {key: value for key, value in summary.items() if key != "warnings"}
    return rest | {"warnings": list(dict.fromkeys([*notes, *summary.get("warnings", ())]))}


def plot(fit: "Fit", upper: float | None = None, lower: float | None = None) -> "Figure":
    from rubberlife.fitting.plots.any_fit import plot_fit  # Matplotlib is slow to import

    return plot_fit(fit, upper, lower)


def deliver(run: Callable[[argparse.Namespace], Findings], options: argparse.Namespace) -> None:
    for path, check in ((options.save, constants.check_place), (options.plot, saving.check_place)):
        if path:
            check(path)
            if not path.absolute().parent.is_dir():
                raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    found = run(options)
    sources = {
        name: str(path)
        for name, path in vars(options).items()
        if isinstance(path, Path) and name not in ("save", "plot")
    }
    summary, lines = sources | found.summary, list(found.lines)
    warn(summary["warnings"])
    if found.constants is None and options.save:
        raise InputError(f"there is nothing to save: {found.use}")
    if options.save:
        constants.save_constants(found.constants, options.save, summary)
    if found.draw and options.plot:
        saving.save_plot(found.draw(), options.plot)
    if found.constants is not None:
        loaded = f"rl.load_constants({options.save.absolute().as_posix()!r})" if options.save else None
        summary["paste"] = found.use.format(loaded or constants.as_python(found.constants))
        lines += ["", f"To paste: {summary['paste']}"]
    lines += [f"Wrote {path}" for path in (options.save, options.plot) if path]
    print(json.dumps(summary, indent=2, allow_nan=False) if options.json else "\n".join(lines))
