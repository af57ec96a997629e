"""Results of every past format open, and still give the lives that they were written with."""

import importlib
from dataclasses import is_dataclass, replace
from pathlib import Path

import meshio
import pytest
from pytest import approx

import rubberlife as rl
from damage.compound_life import CompoundLife
from rubberlife.storage.archive import FORMAT, STORED_CLASSES
from tests.front.make_stored_results import energy_study, mount_study

FIRST = Path(__file__).with_name("format_1")


@pytest.fixture(params=range(1, FORMAT + 1))
def stored(request):
    return Path(__file__).with_name(f"format_{request.param}")


def test_the_specimen(stored):
    result = rl.load(stored / "specimen.npz")
    assert (result.life.b(10), result.life.mean()) == approx((27689.9, 35892.3), rel=1e-5)
    assert "27,700 h" in result.verdict()


def test_the_mount(stored, tmp_path):
    result = rl.load(stored / "mount.npz")
    lives = {"crack": result.life, **result.other_lives}
    assert set(lives) == {"crack", "debonding", "stiffness"}
    for mode, life in lives.items():
        assert life.b(10) == approx(result.summary["failure_modes"][mode]["b10_hours"], rel=1e-6)
    assert result.life.compounds["rubber"].fatigue.mean_correction == rl.Walker(0.4)
    assert result.life.compounds["rubber"].point_lives() == approx(result.fields.point_data["b50_hours"], rel=1e-5)
    result.save(tmp_path, pictures=False)
    loaded = meshio.read(tmp_path / "loaded.vtu")
    assert loaded.point_data["displacement_mm"][loaded.points[:, 1].argmax(), 1] == approx(-2.5)
    assert rl.load(tmp_path).summary == result.summary


def test_the_wear(stored):
    wear, again = rl.Wear.load(stored / "wear.npz"), rl.load(stored / "mount.npz").wear(1000.0)
    assert wear.hours == again.hours
    for name in ("rubber", "the bond"):
        assert wear.state_of(name).consumed == approx(again.state_of(name).consumed, rel=1e-6, abs=0)


def test_a_mounts_wear_is_carried_on_where_it_was_stored_though_the_mesh_has_changed(stored):
    wear = rl.Wear.load(stored / "wear.npz")
    rest = mount_study(start=wear).run()
    assert rest.solution.mesh.points == approx(rl.load(stored / "mount.npz").solution.mesh.points)
    assert rest.wear(0.0).state_of("rubber").consumed == approx(wear.state_of("rubber").consumed)
    assert any("whose amplitudes were too low" in note for note in rest.warnings) == (stored == FIRST)
    assert wear.lies_on(mount_study().run().solution.mesh.points) == (stored != FIRST)


@pytest.mark.parametrize("name", ["energy", "energy_remaining"])
def test_an_aged_energy_keeps_its_lives_when_opened_and_saved_again(stored, name, tmp_path):
    opened = rl.load(stored / f"{name}.npz")
    again = rl.load(opened.save(tmp_path, pictures=False))
    hours = opened.summary["life"]["hours"]
    assert again.summary == opened.summary
    for life in (opened.life, again.life):
        assert [life.b(10), life.b(50), life.mean()] == approx([hours["b10"], hours["b50"], hours["mean"]], rel=1e-6)
        assert says(life, "stored under an old ageing law") == (stored == FIRST)


def says(forecast, words):
    return any(words in note for note in forecast.warnings)


def only_life(result):
    (life,) = result.life.compounds.values()
    return life


def test_only_the_stored_life_has_the_old_law():
    old = only_life(rl.load(FIRST / "energy.npz"))
    beta, unaged = 0.5 / 8760, old.without_ageing().time_at_strength(1.0)
    rebuilt = CompoundLife(old.fatigue, old.history, old.ageing)
    for life, power in ((old, 2.5), (rebuilt, 5.0), (only_life(energy_study().run()), 5.0)):
        expected = ((1 + (power + 1) * beta * unaged) ** (1 / (power + 1)) - 1) / beta
        assert life.time_at_strength(1.0) == approx(expected, rel=1e-9)
    assert not says(rl.load(FIRST / "mount.npz").life, "old ageing law")


def test_an_update_from_field_data_says_if_a_forecast_has_the_old_law():
    old, new = rl.load(FIRST / "energy.npz").life, energy_study().run().life
    data = rl.LifeData.from_intervals([4e4, 5e4], [4e4, 5e4])
    from_old, from_new = (rl.update_forecast(rl.Fleet(life, data)) for life in (old, new))
    assert says(from_old.forecast(new), "old ageing law") and says(from_new.forecast(old), "old ageing law")
    assert not says(from_new.forecast(new), "old ageing law")


def test_wear_of_the_old_law_starts_a_life_under_the_new_one_and_says_so(tmp_path):
    old = rl.load(FIRST / "energy.npz")
    beta, unaged = 0.5 / 8760, only_life(old).without_ageing().time_at_strength(1.0)
    aged = 1 + beta * 20_000
    left = unaged - (aged**3.5 - 1) / (3.5 * beta)
    for wear in (rl.Wear.load(FIRST / "energy_wear.npz"), old.wear(20_000.0)):
        rest = energy_study(start=wear).run()
        assert only_life(rest).time_at_strength(1.0) == approx(((aged**6 + 6 * beta * left) ** (1 / 6) - aged) / beta)
        rest.wear(100.0).save(tmp_path / "later.npz")
        later = energy_study(start=rl.Wear.load(tmp_path / "later.npz")).run()
        assert says(rest, "summed under an old ageing law") and says(later, "summed under an old ageing law")


def test_wear_says_if_it_does_not_know_its_ageing_law(stored):
    rest = energy_study(start=rl.Wear.load(stored / "energy_wear.npz")).run()
    assert says(rest, "reference temperature of 25 degrees") == says(rest, "old ageing law") == (stored == FIRST)


def test_old_wear_of_a_strain_is_not_said_to_be_of_the_old_law():
    life = rl.load(FIRST / "mount.npz").life.compounds["rubber"]
    rest = replace(life, start=rl.Wear.load(FIRST / "wear.npz").state_of("rubber"), linear_ageing=False)
    assert says(rest, "does not record how it aged") and not says(rest, "old ageing law")


def test_every_stored_class_is_where_the_format_says():
    for name, module in STORED_CLASSES.items():
        assert is_dataclass(getattr(importlib.import_module(module), name))
