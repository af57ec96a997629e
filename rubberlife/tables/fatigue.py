"""Fatigue tests: amplitude against cycles, with run-outs."""

import re
from dataclasses import dataclass
from typing import Unpack

from rubberlife.tables.reading import cells, outcomes
from rubberlife.tables.reading.choosing import ColumnName
from rubberlife.tables.reading.headers import Column
from rubberlife.tables.reading.options import FileOptions, hint, lists_file_options
from rubberlife.tables.reading.rows import Rows
from rubberlife.tables.reading.source import FilePath
from rubberlife.tables.reading.statuses import Statuses, StatusValue
from rubberlife.tables.reading.table import Request, Table
from rubberlife.tables.reading.units import product_unit
from rubberlife_base.arrays import Floats, Indices, Mask
from rubberlife_base.errors import InputError

_QUANTITY_WORDS = {
    "energy density": "energy sed ced",
    "stress": "stress pstress sigma",
    "strain": "strain",
    "displacement": "displacement stroke deflection",
    "force": "force",
}
_NOT_AMPLITUDES = "mean min minimum pre preload prestrain rate diameter thickness width length modulus"
_HALF_RANGE = re.compile(r"\b(half|semi) (the |stress |strain )?range\b|(range|δ\w*|delta \w+) per 2\b")
_LARGEST_STRAIN = 10.0


@dataclass(frozen=True, eq=False)
class FatigueTable:
    amplitudes: Floats
    """Half the range, in `amplitude_unit`."""
    amplitude_unit: str
    """MPa, ratio, mJ/mm3, mm or N; empty if the file names none, and the amplitudes are then as in the file."""
    quantity: str
    """stress, strain, energy density, displacement or force; empty if the file does not say."""
    measure: str
    """The column's name, which may say more: 'principal strain amplitude (%)'."""
    cycles: Floats
    failed: Mask
    """False for a run-out."""
    counts: Indices
    warnings: tuple[str, ...]


@lists_file_options
def read_fatigue(
    path: FilePath,
    column: ColumnName = None,
    unit: str | None = None,
    *,
    cycles_column: ColumnName = None,
    cycles_unit: str | None = None,
    status_column: ColumnName = None,
    failed_value: StatusValue = None,
    suspended_value: StatusValue = None,
    all_failed: bool = False,
    count_column: ColumnName = None,
    skip_missing: bool = False,
    **file_options: Unpack[FileOptions],
) -> FatigueTable:
    """A column called a range is halved. One called a peak or a maximum is read only if `column` names it."""
    table = Table(path, file_options)
    level = _amplitude_column(table, column)
    life = table.required(
        cycles_column,
        "cycles_column",
        "the cycles",
        lambda one: (one.measures("cycles") or one.says("cycles nf")) and not one.is_logarithm and one != level,
        lambda one: (one.says("life") or one.title == "n") and not one.is_logarithm,
    )
    table.not_logarithm(life, "cycles_column")
    life_unit = table.stated_unit(life, cycles_unit, "cycles_unit", "cycles")
    if life_unit is None:
        table.notes.append(f"column {life} names no unit and was read as cycles; see {hint('cycles_unit')}")
    states = outcomes.Outcomes(table, Statuses(status_column, failed_value, suspended_value, all_failed, count_column))
    marks = {life: cells.STILL_RUNNING, level: cells.PERCENT}
    rows = table.read(Request((level, life, *states.numbers), states.texts, marks=marks, skip_missing=skip_missing))
    rows.refuse(level, rows.numbers[level] <= 0, f"is not a positive amplitude; correct it, or see {hint('column')}")
    rows.refuse(life, rows.numbers[life] <= 0, f"is not a positive life; correct it, or see {hint('cycles_column')}")
    amplitudes, quantity, amplitude_unit = _amplitudes(table, rows, level, unit)
    outcome = states.of(rows, life)
    cause = "is only an upper bound on the life, which a fatigue fit cannot use; delete the row"
    outcome.refuse(rows, life, outcome.left_censored, cause)
    return FatigueTable(
        amplitudes=amplitudes[outcome.rows],
        amplitude_unit=amplitude_unit,
        quantity=quantity,
        measure=level.name,
        cycles=rows.numbers[life][outcome.rows] * (life_unit.factor if life_unit else 1.0),
        failed=outcome.failed,
        counts=outcome.counts,
        warnings=table.warnings,
    )


def _named_quantity(column: Column) -> str:
    return next((quantity for quantity, words in _QUANTITY_WORDS.items() if column.says(words)), "")


def _is_range(column: Column) -> bool:
    named = column.says("range delta pp p2p double") or "peak to peak" in column.title or "δ" in column.title
    return named and not _HALF_RANGE.search(" ".join(column.words))


def _amplitude_column(table: Table, given: ColumnName) -> Column:
    def may_be(one: Column) -> bool:
        return not (one.is_logarithm or one.says(_NOT_AMPLITUDES) or "ratio" in one.title.split()[1:2])

    def is_level(one: Column) -> bool:
        named = _named_quantity(one) or one.says("load level") or one.title in ("s", "sa")
        return may_be(one) and bool(named or one.measures(*_QUANTITY_WORDS))

    column = table.required(
        given, "column", "the amplitudes", lambda one: one.says("amplitude amp ampl") and not one.is_logarithm, is_level
    )
    if column.says("max maximum peak") and not column.says("amplitude amp") and not _is_range(column):
        if given is None:
            raise InputError(
                f"{table.name}: column {column} is a peak, which is the amplitude only if the load reverses fully; "
                f"add a column of amplitudes (half the range), or confirm this one with {hint('column')}"
            )
        table.notes.append(f"the peaks in column {column} were taken as amplitudes")
    return table.not_logarithm(column, "column")


def _amplitudes(table: Table, rows: Rows, column: Column, given: str | None) -> tuple[Floats, str, str]:
    """The values, their quantity and their unit."""
    values, quantity = rows.numbers[column], _named_quantity(column)
    unit = rows.with_percent_signs(column, table.stated_unit(column, given, "unit", *_QUANTITY_WORDS), "unit")
    if _is_range(column):
        values = values / 2
        table.notes.append(f"column {column} is a range, and was halved to give amplitudes")
    if unit is not None:
        values = values * unit.factor
        if quantity not in ("", unit.kind) and (quantity, unit.kind) != ("energy density", "stress"):
            raise InputError(f"{table.name}: {unit.name} is no unit for the {quantity} in {column}; see {hint('unit')}")
        quantity = quantity or unit.kind
    if quantity == "strain":
        rows.refuse(column, values > _LARGEST_STRAIN, f"is over 1000% strain; if it is in percent, give {hint('unit')}")
    if unit is None and quantity == "strain":
        table.notes.append(f"column {column} names no unit and was read as a ratio, not percent; see {hint('unit')}")
    elif unit is None:
        table.notes.append(f"column {column} names no unit, so the amplitudes are as in the file; give {hint('unit')}")
        return values, quantity, ""
    return values, quantity, product_unit(quantity)
