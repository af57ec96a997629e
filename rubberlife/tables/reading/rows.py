"""Rows that have been read, each with its line number for messages."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rubberlife.tables.reading import cells
from rubberlife.tables.reading.headers import Column
from rubberlife.tables.reading.options import hint
from rubberlife.tables.reading.units import Unit, unit_called
from rubberlife_base.arrays import Floats, Indices, Mask
from rubberlife_base.errors import InputError

Labels = NDArray[np.object_]
"""An array of str."""


@dataclass(frozen=True)
class Rows:
    name: str
    lines: Indices
    numbers: dict[Column, Floats]
    """NaN where a cell is missing, in the columns where that is allowed."""
    marked: dict[Column, Mask]
    """Which numbers carried the mark that their column allows, as '50%' or '1200+' do."""
    texts: dict[Column, Labels]
    """As typed; empty for an empty cell."""

    def __len__(self) -> int:
        return len(self.lines)

    def error(self, column: Column, row: int, cause: str) -> InputError:
        if column in self.texts:
            shown = repr(self.texts[column][row][:60]) if self.texts[column][row] else "an empty cell"
        else:
            shown = "an empty cell" if np.isnan(value := self.numbers[column][row]) else f"{value:.12g}"
        return InputError(f"{self.name}, line {self.lines[row]}, column {column}: {shown} {cause}")

    def refuse(self, column: Column, bad: Mask, cause: str) -> None:
        """Raise for the first bad row, if there is one."""
        if bad.any():
            others = int(bad.sum()) - 1
            raise self.error(column, int(bad.argmax()), cause + (f" ({others} more like it)" if others else ""))

    def distinct(self, column: Column) -> tuple[Indices, list[str]]:
        """Each row's place in the list of different texts, and that list, tidied."""
        codes, texts = pd.factorize(self.texts[column])
        return codes, [cells.tidy(text) for text in texts]

    def with_percent_signs(self, column: Column, unit: Unit | None, keyword: str) -> Unit | None:
        """The unit of a column whose cells may carry a percent sign."""
        signed = self.marked[column]
        if not signed.any():
            return unit
        self.refuse(
            column, ~signed & (self.numbers[column] != 0), "lacks the percent sign that other cells have; add it"
        )
        if unit is not None and unit.name != "percent":
            self.refuse(column, signed, f"has a percent sign, but the column is in {unit.name}; see {hint(keyword)}")
        return unit_called("percent")

    def only(self, kept: Mask) -> "Rows":
        return Rows(
            self.name,
            self.lines[kept],
            {column: values[kept] for column, values in self.numbers.items()},
            {column: values[kept] for column, values in self.marked.items()},
            {column: values[kept] for column, values in self.texts.items()},
        )


def joined(parts: list[Rows]) -> Rows:
    first = parts[0]
    return Rows(
        first.name,
        np.concatenate([part.lines for part in parts]),
        {column: np.concatenate([part.numbers[column] for part in parts]) for column in first.numbers},
        {column: np.concatenate([part.marked[column] for part in parts]) for column in first.marked},
        {column: np.concatenate([part.texts[column] for part in parts]) for column in first.texts},
    )
