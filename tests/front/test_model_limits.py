"""Where a run can see that its life is in doubt, it says so; and where there is no doubt, it keeps quiet."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import rubberlife as rl
from damage.fields.cavitation import cavitating_tension
from rubberlife.report.page import page_of
from tests.front.kit import FATIGUE, RUBBER, b50, pulled, sheared, slab, small_mount, spot, study
from verification.grids import rectangle

SERVICE = rl.Service(5.0, 40.0)


def says(result, words):
    return any(words in warning for warning in result.warnings)


def mount(part, stroke, **options):
    return rl.Study(part, stroke, SERVICE, **{"ageing": None, "cooling": None} | options).run()


@pytest.mark.parametrize("stroke", [rl.Stroke(-5, 5), rl.Stroke(10, 1)], ids=["pulled", "pressed"])
@pytest.mark.parametrize("edge_cell", [4.0, 2.0, 1.0, 0.7, 0.5, 0.1])
def test_a_life_that_is_called_resolved_is_within_15_percent(stroke, edge_cell):
    result, fine = (mount(rl.Mount(edge_cell=cell), stroke) for cell in (edge_cell, 0.05))
    if spot(result)["resolved"]:
        assert b50(result) == approx(b50(fine), rel=0.15)
    else:
        assert edge_cell > 0.1
    assert says(result, "not resolved") == ("too coarse" in result.verdict()) == (not spot(result)["resolved"])


def cantilever(cells):
    mesh = rectangle(np.linspace(0, 12, 8 * cells + 1), np.linspace(0, 1.5, cells + 1))
    return study(mesh, "plane_strain", rl.Fixed("left"), rl.Traction("right", y=rl.Wave(0, 1e-4)), instants=4).run()


def test_a_wall_of_few_cells_under_a_force_is_not_resolved_and_one_of_many_is():
    assert [spot(cantilever(cells))["resolved"] for cells in (1, 2, 3, 16)] == [False, False, False, True]
    at_root = np.sqrt(3) / 2 * 6 * 1e-4 * 12 / 1.5
    assert 0.88 * at_root < spot(cantilever(12))["amplitude"] < at_root  # The clamp disturbs a length of 1.2 mm.


def test_a_coarse_edge_is_named_though_a_smooth_place_seems_to_crack_first():
    cells, motion = slab(20, 12, 5, 3), rl.Move("top", y=rl.Wave(0.1, 0.1))
    result = study(cells, "axisymmetric", rl.Fixed("bottom"), motion, bond=rl.Bond(FATIGUE)).run()
    assert spot(result)["position_mm"][0] < 20 and not spot(result)["resolved"]
    assert says(result, "the life is not resolved")
    assert says(result, "do not resolve its stress") and not result.summary["failure_modes"]["debonding"]["resolved"]


@pytest.mark.parametrize("error", [rl.AnalysisError("no equilibrium"), rl.InputError("too many cells"), MemoryError()])
def test_a_failed_finer_solve_keeps_the_coarse_life(error, monkeypatch):
    coarse, solve = small_mount(rl.Stroke(2.0, 0.37)), rl.Mount.solve

    def fail_when_finer(part, loading):
        if part.refine > coarse.part.refine:
            raise error
        return solve(part, loading)

    monkeypatch.setattr(rl.Mount, "solve", fail_when_finer)
    result = coarse.run(check_mesh=True)
    assert b50(result) == b50(coarse.run())
    assert not result.summary["mesh_check"]["converged"] and says(result, str(error) or "memory")
    assert "NOT checked" in result.verdict() and "Not checked" in page_of(result, {})


def test_the_cavitating_tension_is_that_of_the_principal_stresses():
    stress = np.random.default_rng(0).normal(size=(500, 6)) + np.array([3, 3, 3, 0, 0, 0])
    principal = np.linalg.eigvalsh(stress[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]])
    factors = (5 * principal - principal.sum(axis=1, keepdims=True)) / 2
    exact = np.cbrt(factors.clip(min=0).prod(axis=1))
    assert 50 < np.count_nonzero(exact) < 450
    assert cavitating_tension(stress) == approx(exact, abs=1e-9)


@pytest.mark.parametrize(("share", "warned"), [(0.7, False), (0.9, True), (2.0, True)])
def test_cavitation_is_named_near_two_and_a_half_shear_moduli(share, warned):
    """In the middle of a thin bonded disc, p = 3 G strain (radius / height)^2 (Gent and Lindley)."""
    pull = 4.0 * share * 2.5 / (3 * (50 / 4) ** 2)
    assert says(mount(rl.Mount(100, 4, RUBBER), rl.Stroke(-pull / 2, pull / 2)), "cavitates") == warned


def test_a_plain_stretch_with_a_high_mean_stress_is_no_cavitation():
    result = pulled(rl.Wave(15, 10)).run()
    assert result.solution.stress[..., :3].mean(axis=2).max() > 3 and not says(result, "cavitates")


@pytest.mark.parametrize(("bulk_modulus", "warned"), [(2.0, True), (50.0, False)])
def test_a_large_change_of_volume_is_named(bulk_modulus, warned):
    spongy = {"rubber": rl.Compound(rl.NeoHooke(1.0, bulk_modulus=bulk_modulus), FATIGUE)}
    assert says(pulled(rl.Wave(1.5, 0.5), materials=spongy).run(), "the volume changes") == warned


@pytest.mark.parametrize(
    ("measure", "mean", "warned"),
    [("stress", -2, True), ("energy", -2, True), ("cracking_energy", -2, False), ("stress", -0.5, False)],
)
def test_a_hot_spot_that_stays_in_compression_is_named_unless_the_measure_can_tell(measure, mean, warned):
    materials = {"rubber": replace(RUBBER, fatigue=replace(FATIGUE, measure=measure))}
    assert says(pulled(rl.Wave(mean, 1.0), materials=materials).run(), "stays in compression") == warned


def test_simple_shear_has_tension_in_it():
    assert not says(sheared(rl.Wave(0, 2.0)).run(), "stays in compression")


@pytest.mark.parametrize(("amplitude", "rules"), [(0.2, True), (0.9, False)])
def test_the_verdict_says_when_ageing_rules_the_life(amplitude, rules):
    aged = rl.Study(rl.Specimen(FATIGUE), rl.Amplitude(amplitude), SERVICE)
    result, unaged = aged.run(), replace(aged, ageing=None).run()
    assert result.summary["ageing"] == {"b50_hours_without": approx(b50(unaged)), "rules": rules}
    assert ("ageing more than load" in result.verdict()) == rules
    assert unaged.summary["ageing"] is None


def warming(*conditions, **films):
    cooling = rl.Cooling(air=0.0, boundaries=films)
    result = study(slab(10, 10, 2, 20), "axisymmetric", *conditions, cooling=cooling).run()
    heat = result.summary["heat"]
    return result, (heat["peak_temperature_c"] - 25) / (heat["generated_w"] / (np.pi * 100 * 10))


def rise_of_a_slab(half):
    """For a source of 1 W/mm^3, from the plane that no heat passes to a face on metal."""
    return half**2 / (2 * 0.25e-3) + half / 300e-6


SQUEEZE = rl.Wave(-2.0, 1.5)


@pytest.mark.parametrize(
    "top",
    [rl.Move("top", y=SQUEEZE, free="x"), rl.Contact("top", rl.Plane((0, 10, 0), (0, -1, 0)), y=SQUEEZE)],
    ids=["moved", "in contact"],
)
def test_a_greased_plate_takes_heat_away_and_a_mirror_does_not(top):
    mirrored, rise = warming(rl.Fixed("bottom", "y"), top)
    assert rise == approx(rise_of_a_slab(10), rel=1e-3)
    assert says(mirrored, "taken for a plane of symmetry")
    assert not says(warming(rl.Fixed("bottom", "y"), top, bottom=0.0)[0], "plane of symmetry")
    between_plates, rise = warming(rl.Move("bottom", free="x"), top)
    assert rise == approx(rise_of_a_slab(5), rel=1e-3) and not says(between_plates, "plane of symmetry")


def test_a_round_guide_is_no_mirror():
    guided = rl.Fixed("left", "x"), rl.Fixed("bottom", "y"), rl.Move("top", y=SQUEEZE, free="x")
    solution = study(slab(start=5.0), "axisymmetric", *guided).run().solution
    assert (solution.mirrors, solution.plates) == (("bottom",), ("left", "top"))
