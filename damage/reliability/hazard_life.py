"""Two ways to define a life that keep both of its tails accurate, and the base of lives made of others."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from damage.life import Life, as_times, cumulative_hazard_of
from rubberlife_base.arrays import Floats
from rubberlife_base.errors import InputError


class _FromCumulativeHazard(Life):
    def survival(self, time: ArrayLike) -> Floats:
        return np.exp(-self.cumulative_hazard(time))

    def failure_probability(self, time: ArrayLike) -> Floats:
        return -np.expm1(-self.cumulative_hazard(time))


class HazardLife(_FromCumulativeHazard):
    """Defined by its cumulative hazard H, and by `log_density` or `hazard` or both: f = h exp(-H)."""

    @abstractmethod
    def cumulative_hazard(self, time: ArrayLike) -> Floats: ...

    def log_density(self, time: ArrayLike) -> Floats:
        cumulative = self.cumulative_hazard(time)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(np.isinf(cumulative), -np.inf, np.log(self.hazard(time)) - cumulative)

    def density(self, time: ArrayLike) -> Floats:
        return np.exp(self.log_density(time))


class SplitLife(_FromCumulativeHazard):
    """Defined by the failed and the surviving share, each summed on its own so that the smaller stays accurate."""

    @abstractmethod
    def shares(self, time: ArrayLike) -> tuple[Floats, Floats]: ...

    def cumulative_hazard(self, time: ArrayLike) -> Floats:
        return cumulative_hazard_of(*np.clip(self.shares(time), 0.0, 1.0))


@dataclass(frozen=True)
class CompositeLife(Life):
    lives: Sequence[Life]

    def __post_init__(self) -> None:
        object.__setattr__(self, "lives", joinable(self.lives))

    @property
    def time_unit(self) -> str:
        return self.lives[0].time_unit


def in_batches(curve: Callable[[Floats], Floats], time: ArrayLike, size: int) -> Floats:
    """A curve that needs much memory for each time, at any array of times. Its own axes come first."""
    times = as_times(time)
    flat = times.ravel()
    values = np.concatenate([curve(flat[start : start + size]) for start in range(0, max(flat.size, 1), size)], axis=-1)
    return values.reshape((*values.shape[:-1], *times.shape))


def joinable(lives: Iterable[Life]) -> tuple[Life, ...]:
    """The lives as a tuple, once it is sure that they can be combined."""
    if not isinstance(lives, Iterable):
        raise InputError("give the lives as a list, such as [first, second]")
    parts = tuple(lives)
    if not parts:
        raise InputError("give at least one life")
    for part in parts:
        if not isinstance(part, Life):
            hint = "; pass its .life" if hasattr(part, "life") else ""
            raise InputError(f"only lives can be combined, and a {type(part).__name__} is not one{hint}")
    units = sorted({part.time_unit for part in parts})
    if len(units) > 1:
        raise InputError(f"these lives count time in {' and '.join(units)}; put them all in one unit with Rescaled")
    return parts
