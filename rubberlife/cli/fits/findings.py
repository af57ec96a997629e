"""What a fit found, and how it reaches the screen and the disk."""

import argparse
import json
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rubberlife.fitting import constants
from rubberlife.messages import warn
from rubberlife.storage.files import replacing
from rubberlife.tables.reading.options import OPTIONS
from rubberlife_base.errors import InputError

_MARK = "Plotted by rubberlife fit"
_MARK_KEYS = {".png": "Software", ".svg": "Creator", ".pdf": "Creator"}


@dataclass(frozen=True)
class Findings:
    """`use` is a line of a case with {} for the `constants`. Where there are none, it says why."""

    summary: dict[str, Any]
    lines: list[str]
    constants: object | None
    use: str
    drawn: tuple[Any, ...] = ()
    """What --plot shows, as the arguments of `figure_of`."""


def reader_keywords(table: str, options: argparse.Namespace) -> dict[str, Any]:
    return {option.keyword: getattr(options, option.keyword) for option in OPTIONS[table]}


def with_notes(summary: Mapping[str, Any], notes: Sequence[str]) -> dict[str, Any]:
    """The reader's warnings go before the fit's."""
    rest = {key: value for key, value in summary.items() if key != "warnings"}
    return rest | {"warnings": list(dict.fromkeys([*notes, *summary.get("warnings", ())]))}


def deliver(run: Callable[[argparse.Namespace], Findings], options: argparse.Namespace) -> None:
    for path, check in ((options.save, constants.check_place), (options.plot, _check_plot_place)):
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
    if options.plot:
        _save_plot(found, options.plot)
    if found.constants is not None:
        loaded = f"rl.load_constants({options.save.absolute().as_posix()!r})" if options.save else None
        summary["paste"] = found.use.format(loaded or constants.as_python(found.constants))
        lines += ["", f"To paste: {summary['paste']}"]
    lines += [f"Wrote {path}" for path in (options.save, options.plot) if path]
    print(json.dumps(summary, indent=2, allow_nan=False) if options.json else "\n".join(lines))


def _check_plot_place(path: Path) -> None:
    """The only file that a plot overwrites is an earlier plot of a fit."""
    if path.suffix.lower() not in _MARK_KEYS:
        raise InputError(f"a plot ends in {', '.join(_MARK_KEYS)}, and {path} does not")
    try:
        foreign = os.path.lexists(path) and not (path.is_file() and _MARK.encode() in path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    if foreign:
        raise InputError(f"{path} is not a plot from `rubberlife fit`, and was left as it is; choose another name")


def _save_plot(found: Findings, path: Path) -> None:
    from rubberlife.fitting.plots.any_fit import figure_of  # Matplotlib is slow to import

    figure = figure_of(*found.drawn)
    _check_plot_place(path)
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=150, metadata={_MARK_KEYS[path.suffix.lower()]: _MARK})
