"""`rubberlife sweep`."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rubberlife.case import Case
from rubberlife.cli.run import CASE_HELP, add_settings, settings_of
from rubberlife.keywords import split_setting
from rubberlife.sweeps.names import DEFAULT_WAIT, TABLE, default_folder
from rubberlife.sweeps.rows import OK, REFUSED
from rubberlife.tables.reading.options import FILE_OPTIONS
from rubberlife_base.errors import AnalysisError, InputError

if TYPE_CHECKING:
    from rubberlife.sweeps.points import LatinHypercube

_ROWS_SHOWN = 30


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "sweep",
        help="run a case over a grid, a list or a Latin hypercube of its keywords",
        epilog="Run the same command again to resume. Exit status: 0 if any point is ok, 2 for bad input or if every "
        "point is refused, 1 if every point fails otherwise.",
    )
    parser.add_argument("case", metavar="CASE", help=CASE_HELP)
    parser.add_argument("--vary", action="append", default=[], metavar="KEY=A,B,C", help="one axis of a grid")
    add_settings(parser)
    parser.add_argument("--out", type=Path, metavar="DIR", help="folder for the results (default: results/sweeps/CASE)")
    parser.add_argument("--no-pictures", action="store_true", help="draw nothing")
    cube = parser.add_argument_group("a Latin hypercube")
    cube.add_argument("--range", action="append", default=[], metavar="KEY=LOW:HIGH[:log]", help="one of its ranges")
    cube.add_argument("--samples", type=int, metavar="N", help="its number of points")
    cube.add_argument("--seed", type=int, help="the same seed gives the same points (default: 0)")
    listed = parser.add_argument_group("a list of points")
    listed.add_argument("--points", type=Path, metavar="FILE", help="a table with a row a point and a column a keyword")
    for option in FILE_OPTIONS:
        listed.add_argument(option.flag, type=option.type, help=option.help)
    where = parser.add_argument_group("where it runs")
    where.add_argument("--workers", type=int, metavar="N", help="local processes (default: one a core)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler, such as tcp://HOST:8786")
    where.add_argument(
        "--wait",
        type=float,
        default=DEFAULT_WAIT,
        metavar="SECONDS",
        help="how long to wait for the scheduler, or for a worker when it has none (default: %(default)g)",
    )
    parser.set_defaults(action=_sweep)


def _sweep(options: argparse.Namespace) -> None:
    from rubberlife.sweeps.points import PointsFile
    from rubberlife.sweeps.sweep import sweep

    case = Case.of(options.case)
    form = {option.keyword: getattr(options, option.keyword) for option in FILE_OPTIONS}
    if not options.points and any(value is not None for value in form.values()):
        raise InputError(f"{', '.join(option.flag for option in FILE_OPTIONS)} describe the file of --points")
    folder = options.out or default_folder(case.name)
    fixed = settings_of(case, options.set)
    table = sweep(
        options.case,
        _grid(case, options.vary),
        points=PointsFile(options.points, **form) if options.points else None,
        hypercube=_hypercube(options),
        fixed=fixed,
        workers=options.workers,
        scheduler=options.scheduler,
        wait=options.wait,
        out=folder,
        pictures=not options.no_pictures,
    )
    if not (table["status"] == OK).any():
        error = InputError if (table["failure"] == REFUSED).all() else AnalysisError
        raise error(f"no point has a life; the reasons are in {folder / TABLE}, and the first is: {table['reason'][0]}")
    columns = [name for name in table.loc[:, :"b50_hours"] if name not in fixed or name == "status"]
    print(table[columns].to_string(index=False, max_rows=_ROWS_SHOWN, na_rep="", float_format="{:.6g}".format))
    print(f"Results in {folder / TABLE}")


def _texts(settings: list[str], flag: str) -> dict[str, str]:
    texts: dict[str, str] = {}
    for setting in settings:
        name, text = split_setting(setting, flag)
        if name in texts:
            raise InputError(f"{flag} names {name} twice; give all of it at once")
        texts[name] = text
    return texts


def _grid(case: Case, settings: list[str]) -> dict[str, list[Any]]:
    grid = {}
    for name, text in _texts(settings, "--vary").items():
        values = [value.strip() for value in text.split(",")]
        if not all(values):
            raise InputError(f"--vary {name}={text} has an empty value; it takes {name}=A,B,C without spaces")
        grid[name] = [case.value_of(name, value) for value in values]
    return grid


def _hypercube(options: argparse.Namespace) -> "LatinHypercube | None":
    from rubberlife.sweeps.points import LatinHypercube

    if not options.range and options.samples is None and options.seed is None:
        return None
    if not options.range or options.samples is None:
        raise InputError("a Latin hypercube takes both --range KEY=LOW:HIGH and --samples N")
    ranges, texts = {}, _texts(options.range, "--range")
    for name, text in texts.items():
        try:
            low, high = map(float, text.removesuffix(":log").split(":"))
        except ValueError as error:
            raise InputError(f"--range takes {name}=LOW:HIGH or {name}=LOW:HIGH:log, not {text!r}") from error
        ranges[name] = low, high
    logarithmic = [name for name, text in texts.items() if text.endswith(":log")]
    return LatinHypercube(ranges, options.samples, options.seed or 0, logarithmic)
