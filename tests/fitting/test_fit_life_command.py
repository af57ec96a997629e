import math

import pytest

import rubberlife as rl
from damage.reliability.fits.families import DISTRIBUTIONS
from rubberlife.cli import fit

CONVEYOR, TEN = rl.bundled_table("conveyor_mounts.csv"), rl.bundled_table("ten_parts")


def test_published_weibull_with_delta_bounds(command):
    found = command("fit", "life", CONVEYOR, "--bounds", "delta", "--at", 21000, "--json").json
    assert found["parameters"] == pytest.approx({"shape": 2.0729, "scale": 53455}, rel=3e-5)
    assert (found["failures"], found["censored"]) == (16, 104)
    assert found["life"]["b10"] == pytest.approx({"estimate": 18051, "lower": 14345, "upper": 21757}, abs=0.5)
    survival = found["at_times"][0]["survival"]
    assert survival == pytest.approx({"estimate": 0.8657, "lower": 0.8144, "upper": 0.9171}, abs=5e-5)
    assert found["constant_rate"]["rate"] == pytest.approx(1 / 53455, rel=1e-5)


def test_text_has_units_and_warnings_go_to_standard_error(command):
    found = command("fit", "life", CONVEYOR, "--goodness-of-fit")
    assert next(line for line in found.out.splitlines() if line.startswith("B10")).split()[1::4] == ["18,051", "hours"]
    assert "Goodness of fit: p =" in found.out
    assert "warning: The data end" in found.err and "warning" not in found.out


@pytest.mark.parametrize(("name", "shape", "scale"), [("fan", 1.05845, 26296.8), ("shockabsorber", 3.16047, 27718.7)])
def test_outside_data(command, shared_data, name, shape, scale):
    found = command("fit", "life", shared_data / "life" / f"{name}.csv", "--json").json
    assert found["parameters"] == pytest.approx({"shape": shape, "scale": scale}, rel=1e-5)


def test_published_bayesian_estimate(command):
    flags = ("--distribution", "DM", "--scale", 1 / 0.035, "--prior", "shape=uniform:0.2,0.4", "--at", "12.7,20.3")
    rows = command("fit", "life", TEN, *flags, "--json").json["at_times"]
    assert (rows[0]["survival"]["estimate"], rows[0]["one_sided_lower_survival"]) == pytest.approx(
        (0.9911, 0.9835), abs=5e-5
    )
    # By scipy's quad and fatiguelife. The published 0.8429 has the error of a coarse sum in its last digit.
    assert rows[1]["survival"]["estimate"] == pytest.approx(0.8429629, abs=1e-7)
    assert "without the prior" in command("fit", "life", TEN, *flags, "--plot", "life.png").out


def test_no_failure_gives_a_bound_once_the_shape_is_known(command, table):
    sound = table("life,status", [100, 200, 300], ["ok"] * 3)
    assert "--shape" in command("fit", "life", sound, "--json", status=1).err
    found = command("fit", "life", sound, "--shape", 2, "--json", "--plot", "bound.png").json
    assert found["parameters_at_bound"]["scale"] == pytest.approx(math.sqrt(140_000 / math.log(10)))
    assert found["time_unit"] == "time units" and "names no unit" in found["warnings"][0]
    assert "at least" in command("fit", "life", sound, "--distribution", "exponential").out
    assert "nothing to save" in command("fit", "life", sound, "--shape", 2, "--save", "life.json", status=2).err


def test_one_failure_needs_a_shape(command, table):
    lone = table("hours,status", [500], ["failed"])
    assert "--shape" in command("fit", "life", lone, status=1).err
    assert command("fit", "life", lone, "--shape", 3, "--json").json["parameters"]["scale"] == pytest.approx(500)


def test_intervals_are_not_taken_as_exact(command, table):
    # Two inspections and two parameters: the fit passes through both observed shares.
    seen = table("lower (hours),upper (hours),count", [0, 100, 200], [100, 200, ""], [10, 30, 60])
    found = command("fit", "life", seen, "--at", "100,200", "--json", "--plot", "life.png").json
    assert [row["survival"]["estimate"] for row in found["at_times"]] == pytest.approx([0.9, 0.6], abs=1e-5)


def test_modes_and_groups(command, table):
    status, modes = ["failed"] * 5 + ["censored"], ["crack", "bond", "crack", "crack", "bond", ""]
    field = table("km,status,mode,group", [10, 20, 30, 40, 50, 150], status, modes, "aaabbb")
    flags = ("fit", "life", field, "--distribution", "exponential")
    found = command(*flags, "--json").json
    assert found["parameters"]["scale"] == pytest.approx(300 / 5)
    assert found["competing_modes"]["parameters"] == pytest.approx({"bond.scale": 300 / 2, "crack.scale": 300 / 3})
    assert "one population" in " ".join(found["warnings"])
    assert "60%" in command(*flags).out
    assert command(*flags, "--mode", "bond", "--json").json["parameters"]["scale"] == pytest.approx(300 / 2)
    assert command(*flags, "--group", "b", "--json").json["parameters"]["scale"] == pytest.approx(240 / 2)
    assert "there are: a, b" in command(*flags, "--group", "c", status=2).err


def test_ranking_reports_its_best(command, pasted):
    found = command("fit", "life", TEN, "--distribution", "all", "--json")
    ranking = found.json["ranking"]
    assert {each["distribution"] for each in ranking["models"]} | set(ranking["refused"]) == set(DISTRIBUTIONS)
    assert found.json["bic"] == min(each["bic"] for each in ranking["models"])
    assert pasted(found).b(10) == pytest.approx(found.json["life"]["b10"]["estimate"], rel=1e-6)
    assert fit.DISTRIBUTIONS.split(", ") == list(DISTRIBUTIONS)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--distribution weibul", "did you mean 'weibull'"),
        ("--confidence 90", "such as 0.9"),
        ("--prior shape=2,3", "uniform:LOW,HIGH"),
        ("--prior shape=uniform:2,3", "--prior scale="),
        ("--prior shape=normal:2,x --scale 9", "'x' is not a number"),
        ("--prior shape=normal:2,1 --scale 9 --bounds delta", "maximum likelihood"),
        ("--distribution all --shape 2", "name a --distribution"),
        ("--shape 2 --fix shape=3", "twice"),
        ("--shape nan", "finite"),
        ("--location 5", "unknown weibull parameter"),
        ("--at 20,000", "thousands"),
        ("--at inf", "give times"),
    ],
)
def test_wrong_flags(command, flags, words):
    found = command("fit", "life", TEN, *flags.split(), "--json", status=2)
    assert words in found.err and not found.out
