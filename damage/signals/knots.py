"""Interpolation between solved states, along one load or round a cycle, that carries no spline across a kink."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from rubberlife_base.arrays import Floats, Indices, Mask
from rubberlife_base.errors import InputError

_SAME = 1e-6  # Of the whole range.
_SLIVER = 0.01  # Of a neighbouring interval. The slope over one so short may be the solver's noise.
_LEAST_FOR_A_SPLINE = 4


def distinct_levels(levels: Floats) -> Indices:
    """One instant for each level of a load, lowest first."""
    order = np.argsort(levels, kind="stable")
    return order[np.diff(levels[order], prepend=-np.inf) > _SAME * np.ptp(levels)]


@dataclass(frozen=True, eq=False)
class Knots:
    """Rising `places`, and for each interval whether the response may have a kink in it.

    With a `period`, a last interval leads back to the first place. Each run of four places or more without a kink has
    a cubic spline of its own, and every other interval is straight. A period in even steps with no kink at all is a sum
    of harmonics.
    """

    places: Floats
    kinks: Mask
    period: float | None = None

    def __post_init__(self) -> None:
        if len(self.places) < 2 or (np.diff(self.places) <= 0).any():
            raise InputError(f"levels must be two or more loads that rise, not {self.places}")
        if len(self.kinks) != len(self.places) - (self.period is None):
            raise InputError(f"there are {len(self.places)} levels, but {len(self.kinks)} intervals between them")

    @property
    def ends(self) -> Floats:
        """Of the intervals."""
        return self.places if self.period is None else np.append(self.places, self.places[0] + self.period)

    @property
    def is_even(self) -> bool:
        return bool(np.allclose(np.diff(self.ends), np.ptp(self.ends) / len(self.kinks)))

    def weights(self, at: Floats) -> Floats:
        """(len(at), places): what each solved state counts for."""
        if self.period and self.is_even and not self.kinks.any():
            harmonics = np.fft.rfft(np.eye(len(self.places)), axis=0) / len(self.places)
            harmonics[1 : (len(self.places) + 1) // 2] *= 2
            turns = np.outer(at - self.places[0], np.arange(len(harmonics))) / self.period
            return (np.exp(2j * np.pi * turns) @ harmonics).real
        interval, share = self._locate(at)
        weights = (1 - share)[:, None] * self._states[interval] + share[:, None] * self._states[interval + 1]
        for first, last, spline in self._splines:
            inside = (interval >= first) & (interval < last)
            weights[inside] = spline(at[inside])
        return weights

    def doubts(self) -> list[Floats]:
        """For each interval, weights (one or two, places) that estimate the error in its middle.

        They are the differences from the parabolas through its ends and a neighbour: for a spline, one of its own run.
        """
        line, middles = self._line, (self.ends[1:] + self.ends[:-1]) / 2
        doubts = []
        for middle, interval, used in zip(middles, self._locate(middles)[0], self.weights(middles), strict=True):
            rows = []
            for beside in (interval - 1, interval + 1):
                if 0 <= beside < len(self._runs) and self._runs[interval] in (-1, self._runs[beside]):
                    three = min(interval, beside) + np.arange(3)
                    scaled = (line[three] - middle) / np.ptp(line[three])
                    rows.append(np.linalg.inv(np.vander(scaled))[-1] @ self._states[three] - used)
            doubts.append(np.reshape(rows, (-1, len(self.places))))
        return doubts

    @cached_property
    def _line(self) -> Floats:
        """The places; if they repeat, with a period before and one after."""
        if self.period is None:
            return self.places
        return np.concatenate([self.places - self.period, self.places, self.ends + self.period])

    @cached_property
    def _states(self) -> Floats:
        return np.eye(len(self.places))[np.arange(len(self._line)) % len(self.places)]

    @cached_property
    def _runs(self) -> Indices:
        """For each interval of the line, the first of its spline, or -1 if it is straight."""
        widths = np.diff(self._line)
        beside = np.maximum(np.append(widths[1:], 0), np.append(0, widths[:-1]))
        broken = np.flatnonzero(np.resize(self.kinks, len(widths)) | (widths < _SLIVER * beside))
        runs = np.full(len(widths), -1)
        for before, after in pairwise([-1, *broken, len(widths)]):
            if after - before >= _LEAST_FOR_A_SPLINE:
                runs[before + 1 : after] = before + 1
        return runs

    @cached_property
    def _splines(self) -> list[tuple[int, int, Any]]:
        from scipy.interpolate import CubicSpline

        firsts, counts = np.unique(self._runs[self._runs >= 0], return_counts=True)
        return [
            (first, last, CubicSpline(self._line[first : last + 1], self._states[first : last + 1]))
            for first, last in zip(firsts, firsts + counts, strict=True)
        ]

    def _locate(self, at: Floats) -> tuple[Indices, Floats]:
        line = self._line
        interval = np.clip(np.searchsorted(line, at, side="right") - 1, 0, len(line) - 2)
        return interval, (at - line[interval]) / (line[interval + 1] - line[interval])
