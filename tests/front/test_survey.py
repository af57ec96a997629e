import pytest
from pytest import approx

from meshes.tire.size import TireSize
from rubberlife.case import Case
from verification import survey


@pytest.mark.parametrize(
    ("size", "kilograms"), [("175/65R14", 475), ("195/65R15", 615), ("205/55R16", 615), ("285/70R17", 1285)]
)
def test_the_rated_load_is_near_that_of_the_usual_load_index(size, kilograms):
    assert survey.rated_load(TireSize.parse(size)) == approx(9.81 * kilograms, rel=0.05)


def test_the_mounts_fill_their_ranges_and_every_part_is_valid_input():
    mounts = [survey.mount_keywords(number) for number in range(200)]
    assert 0.24 < max((each["compression"] + each["amplitude"]) / each["height"] for each in mounts) < 0.251
    assert 0.38 < max(each.get("shear", 0) / each["height"] for each in mounts) < 0.401
    assert sum("shear" in each for each in mounts) == 66
    assert len({Case.of("mount").study(each).part for each in mounts}) == 200
    assert len({Case.of("tire").study(survey.tire_keywords(number)).loading for number in range(40)}) == 40


def test_it_prints_a_line_a_part_and_a_tally(capsys):
    assert survey.main(["mounts", "--first", "6", "--count", "2"]) == 0
    *parts, tally = capsys.readouterr().out.splitlines()
    assert [line.split()[0] for line in parts] == ["6", "7"]
    assert tally == "Of 2 mounts: 2 resolved"


def test_a_refusal_is_an_outcome():
    kind, message = survey.outcome("mount", {"compression": 70.0})
    assert kind == "refused"
    assert "60% of the height" in message
