"""A load signal of any length as a from-to matrix of bounded size."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from damage.signals.rainflow import RESIDUE_RULES, Cycles, RainflowCounter
from rubberlife_base import checks
from rubberlife_base.arrays import Floats
from rubberlife_base.errors import InputError

_CHUNK = 2**18
_CELLS_AN_OCTAVE, _OCTAVES, _MEAN_CELLS = 64, 16, 128


@dataclass(frozen=True, eq=False)
class LoadSpectrum:
    """The filled cells of the matrix, each at the mean of its cycles, and the extremes of the signal.

    Cells are 1.1% wide in range, however small the range, so the sum of range^m is kept to m^2 / 200,000.
    """

    cycles: Cycles
    seconds: float
    lowest: float
    highest: float
    residue: str

    @property
    def cycle_rate(self) -> float:
        """Hz."""
        return float(self.cycles.count.sum()) / self.seconds


def count_signal(signal: ArrayLike | Iterator[ArrayLike], sample_rate: float, residue: str = "repeat") -> LoadSpectrum:
    """Count an array (a memory map will do) or an iterator of chunks, sampled at `sample_rate` Hz.

    See `damage.signals.rainflow` for the residue rules. A life repeats the signal, hence the default.
    """
    checks.positive("sample_rate", sample_rate, "Hz")
    checks.one_of("residue rule", residue, RESIDUE_RULES)
    counter, samples, lowest, highest = RainflowCounter(), 0, np.inf, -np.inf
    matrix = Cycles(np.empty(0), np.empty(0), np.empty(0))
    for chunk in _chunks(signal):
        closed = counter.feed(chunk)
        samples, lowest, highest = (
            samples + len(chunk),
            min(lowest, float(chunk.min())),
            max(highest, float(chunk.max())),
        )
        matrix = _binned(Cycles.joined([matrix, closed]), highest - lowest)
    matrix = _binned(Cycles.joined([matrix, counter.residue(residue)]), highest - lowest)
    if not matrix.count.size:
        raise InputError(f"the signal of {samples} samples holds no load cycle; check that it is the right column")
    return LoadSpectrum(matrix, samples / sample_rate, lowest, highest, residue)


def _chunks(signal: ArrayLike | Iterator[ArrayLike]) -> Iterator[Floats]:
    for part in signal if isinstance(signal, Iterator) else [signal]:
        samples = np.asarray(part)
        if samples.ndim != 1 or samples.dtype.kind not in "fiu":
            raise InputError(
                f"the signal or its chunk must be one row of numbers, not {samples.dtype} of shape {samples.shape}"
            )
        for start in range(0, samples.size, _CHUNK):
            yield samples[start : start + _CHUNK]


def _binned(cycles: Cycles, span: float) -> Cycles:
    """Cells are sized by a power of two above the span so far, so when the span grows they merge exactly."""
    if not cycles.count.size:
        return cycles
    octave = np.ceil(np.log2(span))
    row = np.floor(np.clip(octave - np.log2(cycles.range), 0, _OCTAVES) * _CELLS_AN_OCTAVE)
    column = np.floor(cycles.mean * (_MEAN_CELLS / 2**octave))
    cell = (row * (_MEAN_CELLS + 2) + column - column.min()).astype(np.int64)
    sums = np.array(
        [np.bincount(cell, cycles.count * values) for values in (1.0, cycles.low, cycles.range)], dtype=float
    )
    count, low, size = sums[:, sums[0] > 0]
    low = low / count
    return Cycles(low, np.maximum(low + size / count, np.nextafter(low, np.inf)), count)
