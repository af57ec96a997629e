"""Each kind of condition, against a closed form."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import rubberlife as rl
from tests.front.kit import (
    ALWAYS,
    FATIGUE,
    GUIDES,
    RUBBER,
    STEEL,
    at,
    b50,
    cube,
    cycles_to_crack,
    layered,
    pulled,
    sheared,
    slab,
    spot,
    study,
)

AREA = np.pi * 100
WAVE = rl.Wave(2.0, 1.0)


def nominal(stretch):
    return stretch - stretch**-2


def cauchy(stretch):
    return stretch**2 - 1 / stretch


def energy(stretch):
    return (stretch**2 + 2 / stretch - 3) / 2


def stretch_at(stress):
    return brentq(lambda stretch: nominal(stretch) - stress, 0.3, 3)


def measured_in(measure):
    return {"rubber": replace(RUBBER, fatigue=replace(FATIGUE, measure=measure))}


@pytest.mark.parametrize(
    ("measure", "of_stretch"),
    [
        ("stress", cauchy),
        ("strain", np.log),
        ("principal_strain", lambda stretch: stretch - 1),
        ("energy", energy),
        ("cracking_energy", energy),
    ],
)
def test_uniform_tension_gives_each_measure_and_its_life(measure, of_stretch):
    result = pulled(WAVE, materials=measured_in(measure)).run()
    amplitude = (of_stretch(1.3) - of_stretch(1.1)) / 2
    assert result.fields.point_data["fatigue_amplitude"] == approx(amplitude, rel=1e-4)
    assert result.summary["life"]["cycles"]["b50"] == approx(cycles_to_crack(amplitude), rel=5e-4)
    assert b50(result) == approx(cycles_to_crack(amplitude) / 7200, rel=5e-4)
    assert spot(result)["resolved"]
    if measure in ("principal_strain", "cracking_energy"):
        assert spot(result)["crack_normal"] == approx([0, 1, 0], abs=0.01)


@pytest.mark.parametrize(
    ("motion", "peaks"),
    [(rl.Wave(0.35, 1.0), (1.35, 0.65)), (rl.Wave(0.0, 1.0), (1, 1)), (rl.Samples([1.0] * 4 + [-1.0] * 4), (1, 1))],
)
def test_energy_falls_to_zero_between_two_instants_and_peaks_twice_when_the_load_reverses(motion, peaks):
    result = sheared(motion, materials=measured_in("energy")).run()
    assert spot(result)["amplitude"] == approx(np.linalg.norm((np.array(peaks) / 10) ** 2 / 4, 5), rel=3e-3)


def test_forces_and_stiffness_of_a_bar():
    result = pulled(WAVE).run()
    top, bottom = at(result, "top"), at(result, "bottom")
    assert top["mean_force_n"] == approx([0, AREA * nominal(1.2), 0], rel=1e-4)
    assert bottom["mean_force_n"] == approx([0, -AREA * nominal(1.2), 0], rel=1e-4)
    assert top["force_amplitude_n"][1] == approx(AREA * (nominal(1.3) - nominal(1.1)) / 2, rel=1e-4)
    assert top["y_stiffness_n_per_mm"] == approx(AREA / 10 * (1 + 2 / 1.2**3), rel=1e-3)
    moved, force = result.solution.curves["top y"].T
    assert force == approx(AREA * nominal(1 + moved / 10), rel=1e-4)


def test_simple_shear_in_plane_strain_counts_the_reversal():
    result = sheared(rl.Wave(0.0, 3.0)).run()
    # In axes that turn with the rubber, the shear stress is still G gamma, and the normal stresses are even in gamma.
    assert spot(result)["amplitude"] == approx(np.sqrt(3) * 0.3, rel=1e-4)
    assert at(result, "top")["x_stiffness_n_per_mm"] == approx(1.0, rel=1e-4)
    assert at(result, "top")["force_amplitude_n"][0] == approx(3.0, rel=1e-4)


@pytest.mark.parametrize("solid", [False, True])
def test_a_force_gives_what_the_equal_motion_does(solid):
    mesh, model = (cube(), None) if solid else (slab(across=4, up=4), "axisymmetric")
    moved = study(mesh, model, rl.Fixed("bottom"), rl.Move("top", y=rl.Wave(-1.0, 0.5))).run()
    forces = moved.solution.curves["top y"][:, 1]
    pushed = study(mesh, model, rl.Fixed("bottom"), rl.Force("top", y=rl.Samples(forces))).run()
    assert pushed.solution.curves["top y"] == approx(moved.solution.curves["top y"], rel=1e-4)
    assert b50(pushed) == approx(b50(moved), rel=1e-3)


@pytest.mark.parametrize(
    ("load", "amplitude"),
    [
        (rl.Traction("top", y=rl.Wave(0.5, 0.2)), (cauchy(stretch_at(0.7)) - cauchy(stretch_at(0.3))) / 2),
        (rl.Pressure("top", rl.Wave(0.5, 0.2)), 0.2),
    ],
    ids=["a traction keeps to the undeformed area", "a pressure follows the surface"],
)
@pytest.mark.parametrize("solid", [False, True])
def test_surface_loads(load, amplitude, solid):
    parts = (cube(), None, *GUIDES) if solid else (slab(), "axisymmetric", rl.Fixed("bottom", "y"))
    assert study(*parts, load).run().fields.point_data["fatigue_amplitude"] == approx(amplitude, rel=1e-4)


def test_radial_motion_stretches_a_disc_equally_both_ways():
    result = study(slab(), "axisymmetric", rl.Fixed("bottom", "y"), rl.Move("right", radial=WAVE, free="y")).run()
    stress = [stretch**2 - stretch**-4 for stretch in (1.1, 1.3)]
    assert spot(result)["amplitude"] == approx(np.ptp(stress) / 2, rel=1e-4)


def test_torque_of_a_bushing():
    mesh = slab(15.0, 40.0, across=24, up=1, start=10.0)
    ends = rl.Fixed("top", "y"), rl.Fixed("bottom", "y")
    result = study(mesh, "axisymmetric", rl.Fixed("right"), rl.Move("left", turn=rl.Wave(2.0, 1.0)), *ends).run()
    a_degree = np.radians(4 * np.pi * 40 * 10**2 * 25**2 / (25**2 - 10**2))
    inner = at(result, "left")
    assert inner["turn_stiffness_n_mm_per_degree"] == approx(a_degree, rel=3e-3)
    assert inner["mean_torque_n_mm"] == approx(2 * a_degree, rel=3e-3)
    assert inner["torque_amplitude_n_mm"] == approx(a_degree, rel=3e-3)
    assert at(result, "right")["mean_torque_n_mm"] == approx(-inner["mean_torque_n_mm"], rel=1e-4)


def test_the_torque_of_a_turn_is_about_its_own_axis_when_a_force_shares_the_plate():
    turn = rl.Move("top", turn=rl.Wave(3.0, 1.0), axis=(1, 0, 0), about=(5, 10, 5))
    pushed = study(cube(), None, rl.Fixed("bottom"), turn, rl.Force("top", x=5.0)).run()
    same = replace(turn, x=at(pushed, "top")["mean_displacement_mm"][0])
    moved = study(cube(), None, rl.Fixed("bottom"), same).run()
    assert at(moved, "top")["mean_force_n"] == approx(at(pushed, "top")["mean_force_n"], abs=1e-3)
    assert at(moved, "top")["mean_torque_n_mm"] == approx(at(pushed, "top")["mean_torque_n_mm"], rel=1e-4)


@pytest.mark.parametrize(
    "split",
    [
        (rl.Force("top", x=rl.Wave(5.0, 1.0)), rl.Force("top", y=-20.0)),
        (rl.Force("top", x=rl.Wave(5.0, 1.0), y=-5.0), rl.Force("top", y=-15.0)),
        (rl.Force("top", x=rl.Wave(5.0, 1.0), y=-20.0), rl.Fixed("bottom", "y")),
    ],
)
def test_conditions_that_share_a_boundary_count_its_force_once(split):
    result = study(cube(), None, rl.Fixed("bottom"), *split).run()
    assert at(result, "top")["mean_force_n"] == approx([5, -20, 0], abs=1e-3)
    assert at(result, "bottom")["mean_force_n"] == approx([-5, 20, 0], abs=1e-3)


@pytest.mark.parametrize(
    ("phase", "of_half_axes"), [(0.0, np.hypot), (180.0, np.hypot), (90.0, max)], ids=["in", "against", "out of"]
)
def test_tension_and_torsion_of_a_thin_tube_by_phase(phase, of_half_axes):
    mesh = slab(0.1, 10.0, across=1, up=2, start=99.95)
    soft = {"rubber": rl.Compound(rl.LinearElastic(3.0, 0.0), FATIGUE)}
    top = rl.Move("top", y=rl.Wave(0, 0.002), turn=rl.Wave(0, 0.001, phase))
    result = study(mesh, "axisymmetric", rl.Fixed("bottom"), top, materials=soft).run()
    tension, shear = 3 * 0.002 / 10, np.sqrt(3) * 1.5 * np.radians(0.001) * 100 / 10
    assert spot(result)["amplitude"] == approx(of_half_axes(tension, shear), rel=1e-3)


def test_samples_reach_their_extremes():
    result = pulled(rl.Samples([1.0, 3.0, 1.5])).run()
    assert spot(result)["amplitude"] == approx((cauchy(1.3) - cauchy(1.1)) / 2, rel=1e-4)


def test_a_wave_beside_samples_reaches_its_peaks():
    top = rl.Move("top", y=rl.Wave(2.0, 1.0), free="x")
    faint = rl.Pressure("right", rl.Samples([0.0, 0.0, 0.0, 0.0, 0.0, 1e-9]))
    result = study(slab(), "axisymmetric", rl.Fixed("bottom", "y"), top, faint, instants=4).run()
    assert spot(result)["amplitude"] == approx((cauchy(1.3) - cauchy(1.1)) / 2, rel=1e-4)


@pytest.mark.parametrize("measure", ["stress", "strain", "principal_strain", "energy", "cracking_energy"])
def test_spinning_a_stressed_part_does_no_damage(measure):
    spin = rl.Move("left", turn=rl.Wave(10.0, 40.0), axis=(0, 0, 1), about=(-3, 2, 0))
    result = study(slab(), "plane_strain", spin, rl.Pressure("right", -0.3), materials=measured_in(measure)).run()
    assert np.abs(result.solution.stress).max() > 0.3
    assert result.fields.point_data["fatigue_amplitude"].max() < 1e-5
    assert b50(result) is None or b50(result) > 1e25


@pytest.mark.parametrize(
    "body",
    [rl.Plane((0, 10, 0), (0, -1, 0)), rl.Profile([(30, 10), (0, 10)])],
    ids=["plane", "flat profile"],
)
def test_a_smooth_platen_compresses_a_bar_uniformly(body):
    platen = rl.Contact("top", body, y=rl.Wave(-2.0, 1.0), name="platen")
    result = study(slab(), "axisymmetric", rl.Fixed("bottom", "y"), platen).run()
    assert spot(result)["amplitude"] == approx((cauchy(0.9) - cauchy(0.7)) / 2, rel=1e-4)
    assert at(result, "platen")["mean_force_n"][1] == approx(AREA * nominal(0.8), rel=1e-4)
    assert result.solution.contact_pressure.max() == approx(-cauchy(0.7), rel=1e-4)


def test_a_platen_driven_by_a_force_crosses_its_gap():
    platen = rl.Contact("top", rl.Plane((0, 11, 0), (0, -1, 0)), force=rl.Wave(150, 50), push=(0, -1, 0), name="platen")
    result = study(slab(), "axisymmetric", rl.Fixed("bottom", "y"), platen).run()
    light, mean, heavy = (stretch_at(-force / AREA) for force in (100, 150, 200))
    assert at(result, "platen")["mean_displacement_mm"][1] == approx(10 * (mean - 1) - 1, rel=1e-4)
    assert spot(result)["amplitude"] == approx((cauchy(light) - cauchy(heavy)) / 2, rel=1e-4)


def test_a_platen_that_lifts_off_unloads_the_bar():
    platen = rl.Contact("top", rl.Plane((0, 10, 0), (0, -1, 0)), y=rl.Wave(0.0, 1.0))
    result = study(slab(), "axisymmetric", rl.Fixed("bottom", "y"), platen).run()
    assert spot(result)["amplitude"] == approx(-cauchy(0.9) / 2, rel=1e-4)


def test_a_drum_gives_the_hertz_pressure():
    grading = 60 * np.linspace(0, 1, 25) ** 3
    mesh = slab(across=24, up=24)
    mesh = replace(mesh, points=np.stack(np.meshgrid(grading, -grading[::-1], indexing="ij"), -1).reshape(-1, 2))
    drum = rl.Contact("top", rl.Drum((0, 50, 0), 100.0, (0, 0, 1)), force=rl.Wave(0.1, 0.025), push=(0, -1, 0))
    result = study(mesh, "plane_strain", rl.Fixed("bottom"), rl.Fixed("left", "x"), drum, instants=4).run()
    # Half of the block takes half of the line load, and E / (1 - nu^2) is 4 G.
    assert result.solution.contact_pressure.max() == approx(np.sqrt(0.25 * 4 / (np.pi * 50)), rel=0.03)


def test_a_sliding_plate_drags_with_mu_n():
    plate = rl.Contact("top", rl.Plane((0, 2, 0), (0, -1, 0)), 0.3, x=rl.Wave(0, 1.0), force=2.0, push=(0, -1, 0))
    result = study(slab(20.0, 2.0, 10, 2), "plane_strain", rl.Fixed("bottom"), plate, instants=8).run()
    assert at(result, "body on top")["force_amplitude_n"][0] == approx(0.3 * 2.0, rel=0.01)
    assert at(result, "bottom")["force_amplitude_n"][0] == approx(0.3 * 2.0, rel=0.01)


def test_steel_in_series_carries_the_stress_but_has_no_life():
    mesh = layered(slab(across=1, up=5), lower=4, shim=6, upper=10)
    materials = {"lower": RUBBER, "shim": STEEL, "upper": RUBBER}
    conditions = sheared(rl.Wave(0, 0.8)).loading.conditions
    result = study(mesh, "plane_strain", *conditions, materials=materials).run()
    assert at(result, "top")["x_stiffness_n_per_mm"] == approx(10 / 8, rel=1e-3)
    assert list(result.life.compounds) == ["lower+upper"]
    assert result.summary["life"]["cycles"]["b50"] == approx(cycles_to_crack(np.sqrt(3) * 0.1), rel=2e-3)


def two_layers(lower, upper):
    mesh = layered(slab(across=1, up=10), lower=5, upper=10)
    conditions = sheared(rl.Wave(0, 0.04)).loading.conditions
    return study(mesh, "plane_strain", *conditions, materials={"lower": lower, "upper": upper}).run()


def test_an_average_never_crosses_from_one_compound_to_another():
    soft = measured_in("strain")["rubber"]
    result = two_layers(soft, replace(soft, material=rl.NeoHooke(3.0)))
    for name, shear in (("lower", 0.006), ("upper", 0.002)):
        assert result.life.compounds[name].history.states[0].amplitude == approx(shear / np.sqrt(3), rel=1e-3)


def test_two_batches_crack_sooner_than_one():
    one, two = two_layers(RUBBER, RUBBER), two_layers(replace(RUBBER, name="a"), replace(RUBBER, name="b"))
    assert two.life.survival(b50(one)) == approx(0.25, rel=1e-3)


def test_no_compound_is_lost_to_a_clash_of_names():
    mesh = layered(slab(across=1, up=3), a=3, b=7, c=10)
    weak = replace(RUBBER, name="x").stronger(0.5)
    materials = {"a": weak, "b": replace(RUBBER, name="x"), "c": replace(RUBBER, name="a")}
    result = study(mesh, "plane_strain", *sheared(rl.Wave(0, 1.0)).loading.conditions, materials=materials).run()
    assert sorted(each["strength"] for each in result.summary["basis"].values()) == [0.5, 1.0, 1.0]


def test_a_rubber_without_constants_is_named_as_left_out():
    assert any("upper" in note and "not in this life" in note for note in two_layers(RUBBER, RUBBER.material).warnings)


@pytest.mark.parametrize("model", ["axisymmetric", "3d"])
def test_axial_cords_add_their_stiffness_to_a_tube(model):
    cords = rl.Cords(modulus=1000.0, area=0.1, spacing=1.0, angle=90.0)
    part = rl.Part(slab(1.0, 10.0, 1, 2, start=20.0), {"rubber": RUBBER}, model, {"right": cords}, sectors=24)
    conditions = [rl.Fixed("bottom"), rl.Move("top", y=rl.Wave(0.02, 0.01))]
    reinforced = rl.Study(part, rl.Cycle(conditions), ALWAYS, cooling=None).run()
    bare = rl.Study(replace(part, cords={}), rl.Cycle(conditions), ALWAYS, cooling=None).run()
    added = at(reinforced, "top")["y_stiffness_n_per_mm"] - at(bare, "top")["y_stiffness_n_per_mm"]
    assert added == approx(100.0 * 2 * np.pi * 21 / 10, rel=0.005)


@pytest.mark.parametrize(("shortening", "buckled"), [(0.5, False), (20.0, True)])
def test_a_column_past_eulers_load_is_warned_of(shortening, buckled):
    """Clamped at both ends, it buckles when shortened by pi^2 t^2 / (3 L), which is 1.6 mm."""
    top = rl.Move("top", y=rl.Wave(-shortening, 0.1))
    result = study(slab(10.0, 200.0, 4, 40), "plane_strain", rl.Fixed("bottom"), top, instants=4).run()
    assert any("unstable" in note for note in result.warnings) == buckled
    assert ("unstable" in result.verdict()) == buckled


SWING = rl.Wave(0.0, 1.0)
ROOF = rl.Plane((0, 10, 0), (0, -1, 0))


@pytest.mark.parametrize(
    ("model", "conditions", "cause"),
    [
        ("axisymmetric", [rl.Move("top", y=1.0)], "no load of this cycle varies"),
        ("axisymmetric", [rl.Move("top", x=SWING)], "cannot take the x"),
        ("axisymmetric", [rl.Move("top", turn=SWING, axis=(1, 0, 0))], "turn about this axis"),
        ("axisymmetric", [rl.Move("tops", y=SWING)], "did you mean 'top'"),
        ("axisymmetric", [rl.Contact("top", ROOF, force=WAVE, push=(1, -1, 0))], "push"),
        ("axisymmetric", [rl.Contact("top", rl.Plane((0, 11, 0), (0.1, -1, 0)), y=SWING)], "not round"),
        ("axisymmetric", [rl.Contact("top", rl.Drum((0, 60, 0), 100, (0, 0, 1)), y=SWING)], "not round"),
        ("plane_strain", [rl.Move("top", z=SWING)], "cannot take the z"),
        ("plane_strain", [rl.Move("top", y=SWING), rl.Force("top", y=1.0)], "both a motion and a force"),
        ("plane_strain", [rl.Fixed("top"), rl.Force("top", y=SWING), rl.Pressure("left", SWING)], "both"),
        ("plane_strain", [rl.Move("top", turn=SWING, axis=(0, 0, 1)), rl.Force("top", y=1.0)], "rigid"),
        ("plane_strain", [rl.Move("left", x=SWING)], "different motions"),
        ("plane_strain", [rl.Contact("top", rl.Plane((0, 12, 0), (0, 1, 0)), y=SWING)], "starts inside"),
        ("plane_strain", [rl.Contact("top", ROOF, force=SWING, push=(0, -1, 0))], "cannot pull"),
    ],
)
def test_conditions_that_make_no_sense_are_refused(model, conditions, cause):
    with pytest.raises(rl.InputError, match=cause):
        study(slab(), model, rl.Fixed("bottom"), *conditions).run()


def test_constants_for_another_criterion_are_refused():
    with pytest.raises(rl.InputError, match="do not hold for"):
        pulled(WAVE, criterion="energy")
