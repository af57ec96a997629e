"""Points from a table: a row a point, and a column a keyword."""

from dataclasses import dataclass
from typing import Any

from rubberlife.case import Case
from rubberlife.tables.reading import cells
from rubberlife.tables.reading.headers import Column
from rubberlife.tables.reading.options import FILE_OPTIONS, hint
from rubberlife.tables.reading.rows import Rows
from rubberlife.tables.reading.source import FilePath
from rubberlife.tables.reading.table import Request, Table
from rubberlife_base.errors import InputError


@dataclass(frozen=True)
class PointsFile:
    """The options are those of every table; whatever is None is detected."""

    path: FilePath
    sheet: str | int | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header_line: int | None = None

    def read(self, case: Case) -> tuple[list[dict[str, Any]], list[str]]:
        """The points, and what the reader assumed."""
        options: Any = {option.keyword: getattr(self, option.keyword) for option in FILE_OPTIONS}
        table = Table(self.path, options)
        if not table.has_header:
            raise InputError(f"{table.name} needs a line of keywords above the points; see {hint('header_line')}")
        columns = {column: _keyword(case, table, column) for column in table.columns if column.name or column.sample}
        names = list(columns.values())
        if twice := [name for name in names if names.count(name) > 1]:
            raise InputError(f"{table.name} has two columns for {twice[0]}; keep one")
        rows = table.read(Request((), tuple(columns)))
        numeric = tuple(column for column, name in columns.items() if _holds_numbers(case, name, rows, column))
        numbers = table.read(Request(numeric, may_be_missing=numeric)).numbers if numeric else {}
        points: list[dict[str, Any]] = [{} for _ in range(len(rows))]
        for column, name in columns.items():
            for row, point in enumerate(points):
                if not (text := cells.tidy(rows.texts[column][row])):
                    raise rows.error(column, row, "stands where a value is needed; fill it in")
                if column in numbers and cells.is_number(text):
                    text = repr(float(numbers[column][row])).removesuffix(".0")
                try:
                    point[name] = case.value_of(name, text)
                except InputError as error:
                    raise rows.error(column, row, f"cannot be used: {error}") from error
        return points, list(table.warnings)


def _keyword(case: Case, table: Table, column: Column) -> str:
    """Letter case and spaces are forgiven. A unit is not, as nothing here could convert it."""
    spelled = column.name.casefold().replace(" ", "_")
    matches = [name for name in case.keywords if name.casefold() == spelled]
    name = matches[0] if len(matches) == 1 else column.name
    try:
        case.check_keyword(name)
    except InputError as error:
        raise InputError(f"{table.name}, column {column}: a column bears a keyword's name, no unit; {error}") from error
    return name


def _holds_numbers(case: Case, name: str, rows: Rows, column: Column) -> bool:
    """Such a column goes through the reader of numbers, which knows decimal commas."""
    if not all(cells.is_number(text) or cells.is_missing(text) for text in rows.texts[column]):
        return False
    try:
        return not isinstance(case.value_of(name, "1"), str)
    except InputError as error:
        raise InputError(f"{rows.name}, column {column}: {error}") from error
