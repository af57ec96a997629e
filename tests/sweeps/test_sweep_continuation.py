"""Loads of one tire are solved in rising order, and give what single runs give."""

from contextlib import contextmanager

import pytest

import rubberlife as rl
from rubberlife.sweeps.continuation import LoadStep, LoadStepper, sequences
from rubberlife.sweeps.ordering import stages


def test_sequences_join_near_loads_of_one_tire_only():
    loads = {"a": (6000, 4000, 5000, 13000), "b": (4500,), "c": (1000, 1200, 1400, 1600, 1800, 2000)}
    found = sequences({f"{tire}{load}": LoadStep(tire, load) for tire in loads for load in loads[tire]})
    assert [list(each) for each in found] == [
        ["a4000", "a5000", "a6000"],
        ["c1000", "c1200", "c1400", "c1600"],
        ["c1800", "c2000"],
    ]
    assert [(step.previous, step.last) for step in found[0].values()] == [(None, 6000), (4000, 6000), (5000, 6000)]


@pytest.mark.parametrize("one_store", [True, False])
def test_a_sequence_is_one_group_in_its_own_order(one_store):
    solves = {"heavy": ("h",), "other": ("o",), "light": ("l",), "light again": ("l",)}
    found = stages(solves, one_store, [["l", "h"]])
    assert sorted([step.solve for step in group if step.solve] for group in found[0]) == [["l", "h"], ["o"]]
    assert sorted(step.study for stage in found for group in stage for step in group if not step.solve) == sorted(
        solves
    )


class Spring:
    """A part that notes what it is asked, and cannot carry a load of 3."""

    def __init__(self):
        self.events = []

    @contextmanager
    def continuation(self, first, last_load):
        self.events.append(f"open {first} to {last_load}")
        try:
            yield self.solve
        finally:
            self.events.append("close")

    def solve(self, load):
        if load == 3:
            raise rl.AnalysisError("no equilibrium")
        self.events.append(load)


def test_a_part_is_held_only_from_one_step_to_the_very_next():
    part, stepper = Spring(), LoadStepper()
    (steps,) = sequences({load: LoadStep("spring", load) for load in (2, 3, 4, 5)})
    stepper.solve(part, 2, steps[2])
    with pytest.raises(rl.AnalysisError):
        stepper.solve(part, 3, steps[3])
    assert part.events == ["open 2 to 5", 2, "close"]
    for load in (2, 4, 5):
        stepper.solve(part, load, steps[load])
    assert part.events[3:] == ["open 2 to 5", 2, "close", "open 4 to 5", 4, 5, "close"]


def coarse_tire(load: float = 4000.0):
    tire = rl.Tire("195/65R15", edge_cell=3.0, refine_around=0.5)
    return rl.Study(tire, rl.Rolling(0.22, load), rl.Service(rl.Speed(50.0), 12.0))


@pytest.mark.slow
def test_a_continued_solve_gives_the_life_of_a_single_run(tmp_path, monkeypatch):
    monkeypatch.setenv("RUBBERLIFE_STORE", str(tmp_path / "sweep"))
    table = rl.sweep(coarse_tire, {"load": [5000.0, 90_000.0, 4000.0]}, out=tmp_path / "out", pictures=False)
    assert list(table["status"]) == ["ok", "failed", "ok"]
    assert coarse_tire(5000.0).run().summary["solver"]["continued_from_n"] == 4000
    monkeypatch.setenv("RUBBERLIFE_STORE", str(tmp_path / "single"))
    assert table["b50_hours"][0] == pytest.approx(coarse_tire(5000.0).run().life.b(50), rel=5e-3)
