"""Tires that differ only in load are solved on the way up from the lightest, each going on from the one before."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rubberlife.inputs.loading import Loading
    from rubberlife.parts.component import Component
    from rubberlife.solving.rolling import TirePress
    from rubberlife.solving.solution import Solution
    from rubberlife.study import Study

_MOST_RUNGS = 4  # So that a long row of loads still spreads over workers.
_GREATEST_RISE = 2.0  # As in the last step of a single run.


@dataclass(frozen=True)
class Rung:
    """`ladder` is equal for solves that differ only in `load`. The rest is filled in by `ladders`."""

    ladder: str
    load: float
    below: float | None = None
    top: float | None = None


def rungs_of(study: "Study") -> dict[str, Rung]:
    """By the key of each solve that can be one."""
    from rubberlife.inputs.loading import Rolling
    from rubberlife.parts.solves import solve_key
    from rubberlife.parts.tire import Wheel

    part, loadings = study.part, map(study.loading_of, study.schedule.services)
    return {
        solve_key(part, loading): Rung(solve_key(part, replace(loading, load=1000.0)), loading.load)
        for loading in loadings
        if isinstance(part, Wheel) and isinstance(loading, Rolling) and loading.load
    }


def ladders(rungs: Mapping[str, Rung]) -> list[dict[str, Rung]]:
    """Each has two or more solves, lightest first. They depend on the points alone, not on the workers."""
    runs: list[list[str]] = []
    for key in sorted(rungs, key=lambda key: (rungs[key].ladder, rungs[key].load)):
        last = rungs[runs[-1][-1]] if runs and len(runs[-1]) < _MOST_RUNGS else None
        if last and last.ladder == rungs[key].ladder and rungs[key].load <= _GREATEST_RISE * last.load:
            runs[-1].append(key)
        else:
            runs.append([key])
    return [
        {
            key: replace(rungs[key], below=rungs[run[place - 1]].load if place else None, top=rungs[run[-1]].load)
            for place, key in enumerate(run)
        }
        for run in runs
        if len(run) > 1
    ]


class Climber:
    """A worker's tire, kept on the road from one request to the next."""

    def __init__(self) -> None:
        self._press: TirePress | None = None
        self._standing_on: tuple[str, float | None] | None = None

    def solve(self, part: "Component", loading: "Loading", rung: Rung) -> "Solution":
        from rubberlife.inputs.loading import Rolling
        from rubberlife.parts.tire import Wheel
        from rubberlife.solving.rolling import TirePress

        assert isinstance(part, Wheel) and isinstance(loading, Rolling)
        if self._press is None or self._standing_on != (rung.ladder, rung.below):
            self.step_off()
            self._press = TirePress(part.model, loading, replace(loading, load=rung.top))
        self._standing_on = None
        try:
            solution = self._press.to(loading)
            self._standing_on = (rung.ladder, rung.load)
        finally:
            if self._standing_on is None or rung.load == rung.top:
                self.step_off()
        return solution

    def step_off(self) -> None:
        if self._press is not None:
            self._press.close()
        self._press = self._standing_on = None
