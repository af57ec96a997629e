"""Results of every past format open, and still give the lives that they were written with."""

import importlib
from dataclasses import is_dataclass
from pathlib import Path

import meshio
import pytest
from pytest import approx

import rubberlife as rl
from rubberlife.storage.archive import FORMAT, STORED_CLASSES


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
    assert meshio.read(tmp_path / "loaded.vtu").point_data["displacement_mm"][:, 1].min() == approx(-2.5)
    assert rl.load(tmp_path).summary == result.summary


def test_the_wear(stored):
    wear, again = rl.Wear.load(stored / "wear.npz"), rl.load(stored / "mount.npz").wear(1000.0)
    assert wear.hours == again.hours
    for name in ("rubber", "the bond"):
        assert wear.state_of(name).consumed == approx(again.state_of(name).consumed, rel=1e-6, abs=0)


def test_every_stored_class_is_where_the_format_says():
    for name, module in STORED_CLASSES.items():
        assert is_dataclass(getattr(importlib.import_module(module), name))
