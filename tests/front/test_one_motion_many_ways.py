"""Every cycle counts, and a life and a heat do not depend on how the motion is written down."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import rubberlife as rl
from damage.fields.bond_traction import bond_tractions
from damage.measures import MEASURES
from rubberlife.forecast.duty import Duty
from rubberlife.solving import refining
from tests.front.kit import FATIGUE, GUIDES, b50, cube, pulled, slab, small_mount, spot, study

WALKER = rl.Walker(0.4)


def rubber(measure="stress", correction=None):
    fatigue = replace(FATIGUE, measure=measure, mean_correction=correction)
    return {"rubber": rl.Compound(rl.NeoHooke(1.0, bulk_modulus=5000.0), fatigue)}


def life_and_heat(result):
    duties = result.summary["duties"]
    return [b50(result), sum(duty["heat"]["generated_w"] * duty["hours_per_week"] / 168 for duty in duties)]


def ways(cycle_of, cycles):
    """Loadings and services for (high, low, count) each second. The first spans the others."""
    record = np.concatenate([[high, low] * count for high, low, count in cycles]).astype(float)
    waves = [
        rl.Service(
            count * len(cycles), 168 / len(cycles), loading=cycle_of(rl.Wave((high + low) / 2, (high - low) / 2))
        )
        for high, low, count in cycles
    ]
    return {
        "mix": (None, rl.Mix(waves)),
        "signal": (cycle_of(rl.Signal.from_samples(record, len(record), cycle_of.unit)), rl.Service(None)),
        "samples": (cycle_of(rl.Samples(record)), rl.Service(1.0)),
        "samples twice, shifted": (cycle_of(rl.Samples(np.roll(np.tile(record, 2), 3))), rl.Service(0.5)),
    }


def outcomes(part, cycle_of, cycles):
    return {name: life_and_heat(rl.Study(part, *way, None).run()) for name, way in ways(cycle_of, cycles).items()}


class Driven:
    """A cycle of `held` conditions and of the one that `drive` makes of a load."""

    def __init__(self, held, drive, unit="mm", instants=None):
        self.held, self.drive, self.unit, self.instants = held, drive, unit, instants

    def __call__(self, load):
        return rl.Cycle([*self.held, self.drive(load)], self.instants)


BAR = [rl.Fixed("bottom", "y")]
PLATEN = rl.Plane((0, 10, 0), (0, -1, 0))
UNIFORM = {
    "pulled": Driven(BAR, lambda load: rl.Move("top", y=load, free="x")),
    "struck": Driven(BAR, lambda load: rl.Contact("top", PLATEN, y=load)),
}


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("correction", [None, WALKER], ids=["plain", "mean corrected"])
@pytest.mark.parametrize(("how", "top", "seed"), [("pulled", 4.0, 0), ("pulled", 1.5, 1), ("struck", 15.0, 2)])
def test_a_motion_is_the_same_as_samples_as_a_signal_and_as_a_mix(measure, correction, how, top, seed):
    random = np.random.default_rng(seed)
    bottom = top - 3.5 if how == "pulled" else -2.0
    cycles = [
        (top, bottom, 1),
        (top, bottom + random.uniform(0.3, 0.8), 3),
        (top, bottom + random.uniform(0.9, 1.2), 9),
    ]
    found = outcomes(rl.Part(slab(), rubber(measure, correction), "axisymmetric"), UNIFORM[how], cycles)
    for name, outcome in found.items():
        assert outcome == approx(found["mix"], rel=0.03), name


@pytest.mark.parametrize("measure", MEASURES)
def test_a_solid_that_is_struck_is_the_same_in_every_way(measure):
    found = outcomes(
        rl.Part(cube(1), rubber(measure)), Driven(GUIDES, UNIFORM["struck"].drive), [(9, -2, 1), (9, -1, 20)]
    )
    for name, outcome in found.items():
        assert outcome == approx(found["mix"], rel=0.02), name


def test_a_force_that_presses_a_bar_against_a_wall_is_the_same_in_every_way():
    wall = rl.Contact("right", rl.Plane((10.5, 0, 0), (-1, 0, 0)))
    press = Driven([*GUIDES, wall], lambda load: rl.Contact("top", PLATEN, force=load, push=(0, -1, 0)), "N")
    found = outcomes(rl.Part(cube(1), rubber()), press, [(150, 5, 1), (150, 20, 2), (150, 70, 30)])
    for name, outcome in found.items():
        assert outcome == approx(found["mix"], rel=0.02), name


def test_ten_peaks_in_a_cycle_are_ten_cycles():
    peaks = pulled(rl.Samples([0, 2] * 10), service=rl.Service(1.0), cooling=rl.Cooling()).run()
    wave = pulled(rl.Wave(1, 1), service=rl.Service(10.0), cooling=rl.Cooling()).run()
    assert life_and_heat(peaks) == approx(life_and_heat(wave), rel=1e-3)


def test_every_peak_counts_in_a_history_of_tractions():
    peaks = pulled(rl.Samples([0, 2, 1, 2] * 3))
    solution = peaks.run().solution
    tractions = bond_tractions(solution.stress[:1], solution.strain[:1], np.array([[0.0, 1, 0]]))
    as_shears = np.pad(tractions / np.sqrt(3), ((0, 0), (0, 0), (3, 0)))
    found = Duty(peaks.service, peaks.loading, solution, False).amplitudes_of(FATIGUE, as_shears, 0 * as_shears, None)
    middle, top = (stretch**2 - 1 / stretch for stretch in (1.1, 1.2))
    assert found.amplitude[0] ** 5 == approx(3 * (top / 2) ** 5 + 3 * ((top - middle) / 2) ** 5, rel=1e-3)


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("correction", [None, WALKER], ids=["plain", "mean corrected"])
def test_a_history_that_is_known_only_by_its_instants_as_a_tires_is_has_the_same_cycles(measure, correction):
    peaks = pulled(rl.Samples(np.random.default_rng(4).uniform(0.5, 4, 16)), materials=rubber(measure, correction))
    fatigue, by_level = peaks.part.regions["rubber"].fatigue, peaks.run().solution
    one, other = (
        Duty(peaks.service, peaks.loading, solution, False)
        .amplitudes_of(fatigue, solution.stress, solution.strain, solution.energy)
        .amplitude
        for solution in (by_level, replace(by_level, load_levels=None, kinks=None))
    )
    assert one == approx(other, rel=1e-3)


def beside_a_steady_stretch(measure, steady, swing):
    moves = rl.Move("right", x=10 * steady, free="yz"), rl.Move("top", y=rl.Wave(5 * swing, 5 * swing), free="xz")
    return spot(study(cube(1), None, *GUIDES, *moves, materials=rubber(measure)).run())["amplitude"]


def test_a_fibre_that_swings_beside_a_more_stretched_one_is_found():
    assert beside_a_steady_stretch("principal_strain", 0.21, 0.2) == approx(0.1, rel=1e-4)


def test_cracking_energy_beside_a_preload_has_the_range_of_the_strain_energy():
    low, high = ((1.3**2 + stretch**2 + (1.3 * stretch) ** -2 - 3) / 2 for stretch in (1, 1.04))
    assert beside_a_steady_stretch("cracking_energy", 0.3, 0.04) == approx((high - low) / 2, rel=3e-3)


@pytest.fixture(scope="module")
def bump_stop():
    mesh = rl.mesh_polygons({"rubber": [(0, 0), (25, 0), (20, 22), (10, 27), (0, 28)]}, cell_size=2.0)
    mesh = rl.name_faces(rl.name_faces(mesh, "base", y=0), "nose", y=(22, 28))
    return rl.Part(mesh, rubber(), "axisymmetric")


def striker(instants=None):
    plane = rl.Plane((0, 28, 0), (0, -1, 0))
    return Driven([rl.Fixed("base")], lambda load: rl.Contact("nose", plane, y=load), instants=instants)


@pytest.mark.parametrize("small", [(0, -2), (30, -1), (-1, -3)])
def test_a_signal_on_a_bump_stop_has_the_life_and_heat_of_its_cycles(bump_stop, small):
    cycles = [(60, -4, 1), (*small, 2000)]
    signal, mix = ways(striker(), cycles)["signal"], ways(striker(64), cycles)["mix"]
    counted, summed = (rl.Study(bump_stop, *way, None).run() for way in (signal, mix))
    assert life_and_heat(counted) == approx(life_and_heat(summed), rel=0.05)
    assert not any("abruptly" in note for note in counted.warnings)


@pytest.mark.parametrize("motion", [rl.Wave(28, 32), rl.Samples([60, 20, -4, 35])], ids=["wave", "samples"])
def test_eight_instants_that_straddle_a_touch_agree_with_many(bump_stop, motion):
    few, many = (rl.Study(bump_stop, striker(count)(motion), rl.Service(2.0), None).run() for count in (8, 200))
    assert life_and_heat(few) == approx(life_and_heat(many), rel=0.02)


@pytest.mark.parametrize("friction", [0.0, pytest.param(0.2, marks=pytest.mark.slow)])
def test_a_touch_under_two_loads_out_of_phase_agrees_with_many_instants(friction):
    def run(instants):
        loads = rl.Contact("top", PLATEN, friction, y=rl.Wave(9, 10)), rl.Pressure("right", rl.Wave(0, 0.02, 70))
        return study(slab(), "axisymmetric", *BAR, *loads, instants=instants, cooling=rl.Cooling()).run()

    assert life_and_heat(run(8)) == approx(life_and_heat(run(160)), rel=0.03)


@pytest.mark.parametrize("measure", ["principal_strain", "energy", "cracking_energy"])
@pytest.mark.parametrize("seed", range(2))
def test_waves_out_of_phase_give_one_life_wherever_their_eight_instants_fall(measure, seed):
    lead = np.random.default_rng(seed).uniform(20, 160)

    def life(instants, order):
        moves = [rl.Move("right", x=rl.Wave(2, 1), free="yz"), rl.Move("top", y=rl.Wave(1, 1, lead), free="xz")]
        return b50(study(cube(1), None, *GUIDES, *moves[::order], materials=rubber(measure), instants=instants).run())

    assert [life(8, 1), life(8, -1)] == approx([life(96, 1)] * 2, rel=0.03)


TURNS_BETWEEN_LEVELS = pytest.mark.xfail(
    strict=True, reason="the life is 6% long: cells that roll onto the plate peak between two solved levels"
)


@pytest.mark.parametrize("figure", [pytest.param(0, marks=TURNS_BETWEEN_LEVELS), 1], ids=["life", "heat"])
def test_a_mount_that_rolls_onto_its_plates_agrees_with_many_instants(figure):
    class Finely(rl.Mount):
        def problem(self, loading):
            body, cycle = super().problem(loading)
            return body, replace(cycle, instants=120)

    stroke, compound = rl.Stroke(9.0, 11.0), rubber("cracking_energy")["rubber"]
    few, many = (rl.Study(kind(compound=compound), stroke, rl.Service(1.0), None).run() for kind in (rl.Mount, Finely))
    assert life_and_heat(few)[figure] == approx(life_and_heat(many)[figure], rel=0.03)


def test_a_mount_refines_its_levels_for_a_signal_and_not_for_a_mild_wave():
    signal = rl.Signal.from_samples([-4.0, 4.0, -1.0, 1.0], 10.0)
    assert len(small_mount().run().solution.instant_angles) == 8
    assert len(small_mount(rl.Stroke(3.0, signal), rl.Service(None)).run().solution.instant_angles) > 16


def test_a_response_that_the_levels_cannot_follow_is_warned_of(monkeypatch):
    monkeypatch.setattr(refining, "_MOST_ADDED", 1)
    solution = rl.Part(slab(), rubber(), "axisymmetric").solve(UNIFORM["struck"](rl.Wave(99, 100)))
    assert any("too abruptly" in note for note in solution.warnings)
