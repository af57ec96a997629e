"""docs/reference.md against the code."""

import argparse
import re
from dataclasses import replace
from pathlib import Path

import pytest

import rubberlife as rl
from rubberlife.case import Case, bundled_cases
from rubberlife.results.names import RUN_FILES
from rubberlife.storage.archive import FORMAT

ROOT = Path(__file__).resolve().parents[2]


def quoted(text):
    return set(re.findall(r"`([^`]+)`", text))


def flags_in(text):
    return set(re.findall(r"--[a-z][a-z-]*", text)) - {"--help"}


def subcommands(parser):
    return next((each.choices for each in parser._actions if isinstance(each, argparse._SubParsersAction)), {})


def flags_of(parser):
    own = flags_in(" ".join(flag for action in parser._actions for flag in action.option_strings))
    return own.union(*map(flags_of, subcommands(parser).values()))


def row(text, name):
    return next((line for line in text.splitlines() if line.startswith(f"| `{name}`")), "")


def test_names(section):
    assert set(re.findall(r"`rl\.(\w+)`", section("Names"))) == set(rl.__all__)


def test_commands_and_flags(section, parser):
    assert set(re.findall(r"### rubberlife (\w+)", section("Commands"))) == set(subcommands(parser))
    assert flags_in(section("Commands")) == flags_of(parser)
    for name, command in subcommands(parser).items():
        assert flags_in(section(f"rubberlife {name}")) == flags_of(command), name


def test_each_kind_of_fit_has_its_own_flags(section, parser):
    text = section("rubberlife fit")
    shared = flags_in(re.search(r"\| every kind.*", text)[0])
    for kind, command in subcommands(subcommands(parser)["fit"]).items():
        assert flags_in(row(text, kind)) == flags_of(command) - shared, kind


def test_cases_and_keywords(section):
    text = section("Bundled cases")
    assert set(re.findall(r"^\| `(\w+)`", text, re.MULTILINE)) == set(bundled_cases())
    for name in bundled_cases():
        assert quoted(row(text, name).split("|")[3]) == set(Case.of(name).keywords), name


def test_files_and_format(section):
    assert set(RUN_FILES) <= quoted(section("Output files"))
    assert f"The format is number {FORMAT}." in section("Stored format")


def test_environment_variables(section):
    sources = [path for package in ("rubberlife", "fem", "meshes", "damage") for path in (ROOT / package).rglob("*.py")]
    used = {name for path in sources for name in re.findall(r"RUBBERLIFE_\w+", path.read_text(encoding="utf-8"))}
    assert set(re.findall(r"RUBBERLIFE_\w+", section("Environment"))) == used


def keys_of(value, under=None):
    """Without the names that a user chose, of compounds, boundaries and arguments."""
    if isinstance(value, list):
        return set().union(*map(keys_of, value))
    if not isinstance(value, dict) or under in ("inputs", "parameters"):
        return set()
    own = set() if under in ("basis", "boundaries", "first_to_crack") else set(value)
    return own.union(*(keys_of(member, key) for key, member in value.items()))


def twisted_buffer():
    top = rl.Move("top", y=-1.0, turn=rl.Wave(amplitude=2.0))
    return replace(Case.of("own_mesh").study({}), loading=rl.Cycle([rl.Fixed("bottom"), top], instants=4))


@pytest.mark.parametrize(
    "run",
    [
        pytest.param(lambda: Case.of("specimen").study({}).run(), id="specimen"),
        pytest.param(lambda: Case.of("mount").study({}).run(check_mesh=True), id="mount"),
        pytest.param(lambda: twisted_buffer().run(), id="part"),
        pytest.param(lambda: Case.of("mount").study({"shear": 2.0}).run(), id="sheared", marks=pytest.mark.slow),
        pytest.param(lambda: Case.of("tire").study({}).run(), id="tire", marks=pytest.mark.slow),
    ],
)
def test_summary_keys(run, section):
    assert not keys_of(run().summary) - quoted(section("summary.json"))
