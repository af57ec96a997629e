"""A drift from repeated measurements of several parts."""

from numpy.typing import ArrayLike

from damage.reliability.drift import fit as drift_fit
from rubberlife.fitting.sources import columns_of, read_if_path
from rubberlife.tables.drift import DriftTable, read_drift
from rubberlife.tables.reading.source import FilePath


def fit_drift(
    measurements: FilePath | DriftTable | tuple[ArrayLike, ArrayLike], law: str = "best"
) -> drift_fit.DriftFit:
    """From a file, `read_drift`'s table, or a tuple (hours, values) with a row of values a time and a column a part.

    `law` is "linear", "power", "saturating", or "best" for the one that fits best.
    """
    table = read_if_path(measurements, read_drift)
    if isinstance(table, DriftTable):
        names = list(table.part_names)
        if len(set(names)) < len(names):  # Columns with one heading are still different parts.
            names = [f"{name} ({number})" for number, name in enumerate(names, 1)]
        parts = [names[part] for part in table.parts]
        data = drift_fit.DriftData(table.times, table.values, parts, table.time_unit, table.value_unit)
    else:
        data = drift_fit.DriftData.from_columns(*columns_of(table, ["hours", "values"]))
    return drift_fit.fit_drift(data, law)
