"""A stress-strain curve of rubber, as stretch and nominal stress."""

from dataclasses import dataclass
from typing import Unpack

import numpy as np

from rubberlife.tables.reading import cells
from rubberlife.tables.reading.choosing import ColumnName
from rubberlife.tables.reading.headers import Column
from rubberlife.tables.reading.options import DEFORMATIONS, STRESS_MEASURES, FileOptions, hint, lists_file_options
from rubberlife.tables.reading.rows import Rows
from rubberlife.tables.reading.source import FilePath
from rubberlife.tables.reading.table import Request, Table
from rubberlife_base import checks
from rubberlife_base.arrays import Floats
from rubberlife_base.errors import InputError

_LARGEST_STRETCH = 15.0
_LARGEST_STRESS_MPA = 100.0
_USUAL_SECANT_MPA = (0.05, 60.0)
_STRETCH_WORDS = "stretch lambda λ"
_STRAIN_WORDS = "strain elongation epsilon ε"
_TRUE_WORDS = "true cauchy hencky log ln logarithmic natural"
_NOMINAL_WORDS = "nominal engineering eng nom"
_ASK = f"give {hint('deformation')} as one of {', '.join(DEFORMATIONS)}"


@dataclass(frozen=True, eq=False)
class Curve:
    stretches: Floats
    nominal_stresses_mpa: Floats
    warnings: tuple[str, ...]


@lists_file_options
def read_curve(
    path: FilePath,
    column: ColumnName = None,
    unit: str | None = None,
    *,
    stress_measure: str | None = None,
    deformation_column: ColumnName = None,
    deformation: str | None = None,
    skip_missing: bool = False,
    **file_options: Unpack[FileOptions],
) -> Curve:
    """Two columns without a header are stretch and nominal stress in MPa.

    True stress is converted by nominal = true / stretch, which holds along the load for an incompressible rubber in
    uniaxial, equibiaxial and pure shear tests.
    """
    if deformation is not None:
        checks.one_of(hint("deformation"), deformation, DEFORMATIONS)
    if stress_measure is not None:
        checks.one_of(hint("stress_measure"), stress_measure, STRESS_MEASURES)
    table = Table(path, file_options)
    strain, stress = _columns(table, deformation_column, column)
    stress_unit = table.stated_unit(stress, unit, "unit", "stress")
    rows = table.read(Request((strain, stress), marks={strain: cells.PERCENT}, skip_missing=skip_missing))
    if len(rows) < 2:
        raise InputError(f"{table.name} has one point; a curve needs at least two")

    stretches = _stretches(table, rows, strain, deformation)
    stresses = rows.numbers[stress] * (stress_unit.factor if stress_unit else 1.0)
    if not stresses.any():
        raise InputError(f"{table.name}: every stress in column {stress} is zero; see {hint('column')}")
    _check_signs(rows, strain, stretches, stresses, deformation is None and not strain.says(_STRETCH_WORDS + " strain"))
    is_true_strain = deformation == "true-strain" or strain.says(_TRUE_WORDS)
    if _is_true_stress(table, stress, stress_measure, is_true_strain):
        stresses = stresses / stretches
        table.notes.append(f"the true stress in column {stress} was divided by the stretch to give nominal stress")
    if not table.has_header:
        table.notes.append(
            f"there is no header: read as {deformation or 'stretch'} and {stress_measure or 'nominal'} stress in "
            f"{stress_unit.name if stress_unit else 'MPa'}; see {hint('deformation')} and {hint('unit')}"
        )
    elif stress_unit is None:
        table.notes.append(f"column {stress} names no unit and was read as MPa; see {hint('unit')}")
    cause = f"is over {_LARGEST_STRESS_MPA:g} MPa, which no rubber bears; give the right {hint('unit')}"
    rows.refuse(stress, (stresses > _LARGEST_STRESS_MPA) | (stresses < -10 * _LARGEST_STRESS_MPA), cause)
    strained = stretches != 1
    secant = float(np.median(np.abs(stresses[strained] / (stretches[strained] - 1))))
    if not _USUAL_SECANT_MPA[0] <= secant <= _USUAL_SECANT_MPA[1]:
        table.notes.append(
            f"a secant modulus of {secant:.3g} MPa is odd for rubber; check {hint('unit')} and {hint('deformation')}"
        )
    return Curve(stretches, stresses, table.warnings)


def _is_stretch(column: Column) -> bool:
    return column.says(_STRETCH_WORDS) or column.title == "extension ratio"


def _columns(table: Table, deformation: ColumnName, stress: ColumnName) -> tuple[Column, Column]:
    bare = not table.has_header and len(table.columns) == 2

    def is_stress(one: Column) -> bool:
        return (one.says("stress sigma") or one.measures("stress")) and not one.says("modulus")

    def is_strain(one: Column) -> bool:
        named = _is_stretch(one) or one.says(_STRAIN_WORDS)
        return (named or one.measures("strain")) and not one.says("rate energy lateral transverse")

    # Of nominal and true columns side by side, the nominal ones need no conversion.
    return (
        table.required(
            deformation,
            "deformation_column",
            "the stretch or strain",
            lambda one: one.says(_STRETCH_WORDS) and is_strain(one),
            lambda one: is_strain(one) and not one.says(_TRUE_WORDS),
            is_strain,
            lambda one: bare and one.index == (1 if str(stress) == "1" else 0),
        ),
        table.required(
            stress,
            "column",
            "the stress",
            lambda one: is_stress(one) and not one.says(_TRUE_WORDS),
            is_stress,
            lambda one: bare and one.index == (0 if str(deformation) == "2" else 1),
        ),
    )


def _stretches(table: Table, rows: Rows, column: Column, given: str | None) -> Floats:
    values = rows.numbers[column]
    if column.says("green lagrange shear") and given is None:
        raise InputError(f"{table.name}: column {column} may not be a plain strain along the load; if it is, {_ASK}")
    if (column.unit and not column.measures("strain")) and given is None:
        raise InputError(f"{table.name}: column {column} is in {column.unit.name}; divide it by the gauge length")
    unit = rows.with_percent_signs(column, column.unit if column.measures("strain") else None, "deformation")
    is_stretch = _is_stretch(column)
    if given is not None:
        kind, factor = given, 0.01 if given == "percent" else unit.factor if unit else 1.0
    elif is_stretch and unit and unit.factor != 1:
        raise InputError(f"{table.name}: column {column} is a stretch in {unit.name}, which may mean a strain; {_ASK}")
    elif is_stretch or not (unit or column.says(_STRAIN_WORDS)):
        kind, factor = "stretch", 1.0
        if not is_stretch and column.name:
            table.notes.append(f"column {column} was read as stretch; see {hint('deformation')}")
    else:
        kind, factor = "true-strain" if column.says(_TRUE_WORDS) else "strain", unit.factor if unit else 1.0
        if unit is None:
            table.notes.append(f"column {column} was read as a ratio, not percent; see {hint('deformation')}")
    scaled = values * factor
    stretches = scaled if kind == "stretch" else np.exp(scaled.clip(max=10)) if kind == "true-strain" else 1 + scaled
    rows.refuse(column, stretches <= 0, f"cannot be a {kind.replace('percent', 'strain')}; {_ASK}")
    rows.refuse(column, stretches > _LARGEST_STRETCH, f"gives a stretch above {_LARGEST_STRETCH:g}; {_ASK}")
    if column.says("compression compressive") and stretches.min() >= 1:
        cause = "would be an extension; in compression, make strain and stress negative"
        raise rows.error(column, int(stretches.argmax()), cause)
    if np.ptp(stretches) == 0:
        raise InputError(f"{table.name}: column {column} never changes; see {hint('deformation_column')}")
    return stretches


def _check_signs(rows: Rows, column: Column, stretches: Floats, stresses: Floats, guessed: bool) -> None:
    """Rubber pulls only beyond a stretch of 1, so a column of strains read as stretches gives itself away."""
    pulling = stresses > (0 if guessed else 0.02 * np.abs(stresses).max())
    shortened = (stretches < 0.99) | ((stretches <= 1) & (stresses > 0.05 * np.abs(stresses).max()))
    cause = (
        f"gives no extension, yet the stress is tensile: it looks like a strain; {_ASK}, or make compression negative"
    )
    rows.refuse(column, pulling & shortened, cause)
    if np.all(stresses <= 0) and np.all(stretches >= 1):
        raise rows.error(
            column, int(stretches.argmax()), "is an extension, yet no stress is tensile; correct the signs"
        )
    if guessed and stretches.min() >= 2:
        raise rows.error(
            column, int(stretches.argmin()), f"is too far from 1 for the start of a curve of stretches; {_ASK}"
        )


def _is_true_stress(table: Table, column: Column, given: str | None, is_true_strain: bool) -> bool:
    if given is not None:
        if given == "nominal" and column.says("true cauchy"):
            table.notes.append(
                f"column {column} was read as nominal, as {hint('stress_measure')} says, against its name"
            )
        return given == "true"
    if column.says("true cauchy"):
        return True
    other = column.says("second 2nd pk2 reduced mooney log ln kirchhoff") and not column.says("first 1st")
    if other or (is_true_strain and not column.says(_NOMINAL_WORDS)):
        raise InputError(
            f"{table.name}: column {column} may not be nominal stress; give {hint('stress_measure')} as nominal or true"
        )
    if column.name and not column.says(_NOMINAL_WORDS):
        table.notes.append(f"column {column} was read as nominal stress; see {hint('stress_measure')}")
    return False
