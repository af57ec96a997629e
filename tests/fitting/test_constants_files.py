import json
from contextlib import nullcontext
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import rubberlife as rl
from rubberlife.fitting.constants import as_python

FATIGUE = rl.Fatigue(0.5, 0.1, 4, 1e6, "strain", rl.illustrative_natural_rubber("strain"), "measured", (0.25, 1.0))
EVERY_KIND = [
    FATIGUE,
    rl.Fatigue(np.float64(0.5), 0.1, 4, 1e6, mean_correction=rl.Walker(0.25)),
    rl.HyperbolicAgeing(0.3, provenance="measured", tested_temperatures=(50, 70), tested_retention=0.4),
    rl.ExponentialAgeing(0.3, 0.2, activation_energy=70),
    rl.NeoHooke(1.2, bulk_modulus=800, volume_law="logarithmic"),
    rl.MooneyRivlin(0.3, 0.1),
    rl.Yeoh(0.5, -0.01, 0.001),
    rl.Ogden((0.5,), (2.5,)),
    rl.Drift(200, 10, 30, 5, rl.SaturatingLaw(2000), "km"),
    rl.Drift(200, 10, 30, 5, rl.PowerLaw(0.5)),
    rl.Speed(30, 20, 40, ("a note",)),
    rl.Mixture([rl.Weibull(9, 2, 1), rl.Exponential(4)], [1 / 3, 2 / 3]),
    rl.Series([rl.Lognormal(9, 0.5), rl.Normal(9, 2), rl.Gamma(3, 2), rl.DiffusionMonotone(9, 0.3)]),
]


@pytest.mark.parametrize("constants", EVERY_KIND, ids=lambda each: type(each).__name__)
def test_constants_come_back_exactly(tmp_path, constants):
    rl.save_constants(constants, tmp_path / "saved.json")
    assert rl.load_constants(tmp_path / "saved.json") == constants
    rebuilt = eval(as_python(constants))
    assert type(rebuilt) is type(constants) and as_python(rebuilt) == as_python(constants)


def test_the_first_format_stays_readable(tmp_path):
    text = """{"content": "rubberlife constants", "format": 1, "kind": "Fatigue", "constants": {"strength": 0.5,
    "strength_cov": 0.1, "exponent": 4, "base_cycles": 1e6, "measure": "stress", "provenance": "measured"}}"""
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        (tmp_path / "old.json").write_text(text, encoding=encoding)
        assert rl.load_constants(tmp_path / "old.json") == rl.Fatigue(0.5, 0.1, 4, 1e6, provenance="measured")


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        ('"format": 1', '"format": 2', "upgrade"),
        ('"Fatigue"', '"Fatigued"', "unknown kind"),
        ('"exponent"', '"exponet"', "did you mean 'exponent'"),
        ('"provenance": "measured",', "", "lacks provenance"),
        ('"exponent": 4', '"exponent": 4, "exponent": 5', "twice"),
        ('"exponent": 4', '"exponent": NaN', "finite"),
        ('"exponent": 4', '"exponent": "4"', "finite number"),
        ('"strength": 0.5', '"strength": 0,5', "is not JSON"),
        ("rubberlife constants", "other", "not a file of constants"),
    ],
)
def test_a_wrong_edit_is_named(tmp_path, before, after, words):
    rl.save_constants(FATIGUE, path := tmp_path / "saved.json")
    path.write_text(path.read_text().replace(before, after))
    with pytest.raises(rl.InputError, match=words):
        rl.load_constants(path)


def test_a_fit_is_not_its_constants(tmp_path, fatigue_tests):
    with pytest.raises(rl.InputError, match=r"give its \.fatigue"):
        rl.save_constants(rl.fit_fatigue(fatigue_tests), tmp_path / "saved.json")


@pytest.mark.parametrize(
    ("flag", "name"), [("--save", "a.json"), *(("--plot", f"a.{end}") for end in ("png", "svg", "pdf"))]
)
def test_only_its_own_files_are_overwritten(command, flag, name):
    command("fit", "rubber", "--shore-a", 50, flag, name)
    first = Path(name).read_bytes()
    command("fit", "rubber", "--shore-a", 60, flag, name)
    assert Path(name).read_bytes() != first
    Path(name).write_text(json.dumps({"format": 1}))
    assert "left as it is" in command("fit", "rubber", "--shore-a", 60, flag, name, status=2).err
    assert json.loads(Path(name).read_text()) == {"format": 1}
    assert "no folder" in command("fit", "rubber", "--shore-a", 60, flag, f"absent/{name}", status=2).err


def test_constants_for_another_purpose_are_kept(command):
    rl.save_constants(FATIGUE, "rubber.json")
    assert "holds a Fatigue" in command("fit", "rubber", "--shore-a", 60, "--save", "rubber.json", status=2).err
    assert rl.load_constants("rubber.json") == FATIGUE


def test_only_constants_for_the_same_purpose_replace_one_another(tmp_path):
    purposes = ["fatigue"] * 2 + ["ageing"] * 2 + ["rubber"] * 4 + ["drift"] * 2 + ["speed"] + ["life"] * 2
    labelled = list(zip(EVERY_KIND, purposes, strict=True))
    for number, ((first, purpose), (second, new_purpose)) in enumerate(product(labelled, repeat=2)):
        rl.save_constants(first, path := tmp_path / f"{number}.json")
        with nullcontext() if purpose == new_purpose else pytest.raises(rl.InputError, match="left as it is"):
            rl.save_constants(second, path)
        assert rl.load_constants(path) == (second if purpose == new_purpose else first)
