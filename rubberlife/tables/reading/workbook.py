"""A worksheet as tab-separated text, a line a row, so that one parser serves every format."""

import csv
import datetime
import io
import warnings
import zipfile
from pathlib import Path
from typing import Any

import openpyxl

from rubberlife.tables.reading import cells
from rubberlife.tables.reading.options import hint
from rubberlife_base.errors import InputError


class _Percent(float):
    """A number that the sheet shows as a percentage: 0.5 appears as 50%."""


def sheet_as_text(path: Path, name: str, sheet: str | int | None, mark: str | None) -> tuple[str, str | None]:
    """The text and its decimal mark, which is None if only numbers stored as text could tell and they do not."""
    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            rows = [[_content(cell) for cell in row] for row in _chosen(book, name, sheet).iter_rows()]
    except InputError:
        raise
    except (zipfile.BadZipFile, KeyError, ValueError, SyntaxError, OSError, EOFError) as error:
        raise InputError(f"{name} is not a readable .xlsx workbook ({error}); save it as .xlsx or CSV") from error
    if mark is None:
        texts = {cell for row in rows for cell in row if isinstance(cell, str)}
        mark = cells.decimal_mark(texts, comma_separated=False)
        if mark is None and all(cells.number(text, ".") == cells.number(text, ",") for text in texts):
            mark = "."
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows([_text(cell, mark) for cell in row] for row in rows)
    return text.getvalue(), mark


def _chosen(book: Any, name: str, wanted: str | int | None) -> Any:
    sheets = book.worksheets
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs write a wrong size, which would cut the table short
    if wanted is not None:
        found = [sheet for sheet in sheets if sheet.title.casefold() == str(wanted).casefold()]
        found = found or [sheet for number, sheet in enumerate(sheets, 1) if str(number) == str(wanted)]
        problem = f"has no sheet {wanted!r}"
    else:
        found = [sheet for sheet in sheets if sheet.sheet_state == "visible" and _has_values(sheet)]
        problem = "has numbers on several sheets" if found else "has no sheet with numbers"
    if len(found) != 1:
        titles = ", ".join(repr(sheet.title) for sheet in found or sheets)
        raise InputError(f"{name} {problem}; choose among {titles} with {hint('sheet')}")
    return found[0]


def _has_values(sheet: Any) -> bool:
    return any(cells.is_value(str(value)) for row in sheet.iter_rows(values_only=True) for value in row)


def _content(cell: Any) -> Any:
    value = cell.value
    if type(value) in (int, float) and "%" in cell.number_format.replace('"%"', "").replace("\\%", ""):
        return _Percent(value)
    return value


def _text(value: Any, mark: str | None) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        digits = f"{100 * value:.15g}" if isinstance(value, _Percent) else repr(value).removesuffix(".0")
        if mark is None and "." in digits and "e" not in digits:
            digits += "0" * (len(digits.partition(".")[2]) == 3)  # 1.2340 cannot be taken for 1234
        return digits.replace(".", mark or ".") + "%" * isinstance(value, _Percent)
    if isinstance(value, datetime.datetime | datetime.time):
        return value.isoformat(timespec="milliseconds")
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return " ".join(str(value).split())
