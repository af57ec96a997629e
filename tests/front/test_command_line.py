"""`run`, `new` and `export`, as an analyst types them."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import meshio
import numpy as np
import pytest
from pytest import approx

import rubberlife as rl
from rubberlife.case import Case, bundled_cases
from verification.specimen import CALENDAR_HOURS

SMALL = {"diameter": 40, "height": 20, "compression": 2, "amplitude": 0.5, "refine": 0.5}
CORNER = """
import rubberlife as rl
from tests.front.kit import slab, study

def case():
    return study(slab(60.0, 20.0), "axisymmetric", rl.Fixed("bottom"), rl.Move("top", y=rl.Wave(0, 1)))
"""
CUBE = """
import rubberlife as rl
from tests.front.kit import FATIGUE, cube, study

def case():
    soft = {"rubber": rl.Compound(rl.NeoHooke(1.0, bulk_modulus=5.0), FATIGUE)}
    top = rl.Move("top", x=rl.Wave(0, 0.5), y=-1.0)
    return study(cube(4), None, rl.Fixed("bottom"), top, materials=soft, instants=4)
"""
TUBE = """
import rubberlife as rl
from tests.front.kit import slab, study

def case(pressure: float = 0.1, cells: int = 2):
    load = rl.Pressure("left", rl.Wave(pressure, 0.01))
    return study(slab(2.0, 2.0, cells, 1, 10.0), "axisymmetric", rl.Fixed("bottom", "y"), rl.Fixed("top", "y"), load)
"""


def script(text, name="mine.py"):
    Path(name).write_text(text)
    return name


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def assert_refused(outcome, cause):
    assert (outcome.status, outcome.out) == (2, "")
    assert re.search(f"rubberlife: error: .*{cause}", outcome.err), outcome.err
    assert "Traceback" not in outcome.err


@pytest.mark.parametrize("hours", CALENDAR_HOURS)
def test_the_specimen_gives_the_reference_table(run, hours):
    def life(**settings):
        return run("specimen", hours_per_week=hours, **settings).summary["life"]["hours"]

    ours = [*life().values(), life(closure="gaussian")["b10"], life(ageing_rate=0)["b50"]]
    assert ours == approx(CALENDAR_HOURS[hours], rel=1e-5)


@pytest.mark.parametrize(("case", "settings"), [("specimen", {"amplitude": 0.25}), ("mount", SMALL), ("own_mesh", {})])
def test_a_summary_has_every_promised_name(run, case, settings):
    outcome = run(case, **settings)
    summary, used = outcome.summary, outcome.summary["parameters"]
    assert (summary["format"], summary["case"]) == (2, case)
    assert used.items() >= settings.items()
    life = summary["life"]
    assert list(life) == ["hours", "operating_hours", "cycles", "km"]
    assert all(list(clock) == ["b1", "b10", "b50", "b90", "mean"] for clock in life.values())
    for name, hours in life["hours"].items():
        assert life["operating_hours"][name] == approx(hours * used["hours_per_week"] / 168)
        assert life["cycles"][name] == approx(life["operating_hours"][name] * 3600 * used["frequency"])
        assert life["km"][name] is None
    assert all(spot.keys() >= {"region", "position_mm", "amplitude", "b50_hours"} for spot in summary["hot_spots"])
    lives = [spot["b50_hours"] for spot in summary["hot_spots"]]
    assert lives == sorted(lives)
    assert lives[0] == approx(life["hours"]["b50"], rel=1e-6)
    assert summary["solver"].keys() >= {"unknowns", "iterations", "factorizations", "seconds"}
    assert case != "mount" or min(summary["response"][name] for name in ("preload_n", "stiffness_n_per_mm")) > 0
    assert "illustrative" in outcome.out
    assert all(f"warning: {note}" in outcome.err for note in summary["warnings"])
    assert "warning" not in outcome.out


def test_the_bushing_runs_in_and_out_of_phase(run):
    together, apart = (run("bushing", radial=0, phase=phase).summary["life"]["hours"]["b50"] for phase in (0, 90))
    assert 0 < together < apart


def test_the_mesh_check_says_yes_and_no(run):
    smooth = run(script(TUBE), "--check-mesh", cells=8)
    assert smooth.summary["mesh_check"]["converged"]
    assert "Mesh check   converged" in smooth.out
    coarse = run(script(CORNER), "--check-mesh")
    assert not coarse.summary["mesh_check"]["converged"]
    assert "NOT converged" in coarse.out
    assert "has not converged" in coarse.err
    assert "more than the material length" in coarse.err


def test_a_failed_solve_keeps_its_last_state_and_the_earlier_results(run):
    """A tube of fixed length bursts at the pressure G ln(b / a)."""
    earlier = run(script(TUBE)).summary
    failed = run("mine.py", pressure=0.5)
    assert (failed.status, failed.out) == (1, "")
    reached = float(re.search(r"reached pressure = ([\d.]+) MPa on left", failed.err)[1])
    assert reached == approx(np.log(1.2), rel=0.03)
    assert meshio.read("out/last_converged.vtu").point_data["displacement_mm"][:, 0].min() > 10
    assert not {"summary.json", "result.npz", "life.vtu", "report.html"} & {path.name for path in Path("out").iterdir()}
    with pytest.raises(rl.InputError, match="failed and has no life"):
        rl.load("out")
    assert rl.load("out/earlier-1").summary == earlier
    assert run("mine.py").status == 0
    assert not Path("out/failure.json").exists()


@pytest.mark.parametrize(
    ("case", "setting", "cause"),
    [
        ("mount", "diameter=-200", "diameter must be positive"),
        ("mount", "diameter=0.2", "not in metres"),
        ("mount", "diametre=200", "did you mean 'diameter'"),
        ("mount", "diameter", "KEY=VALUE"),
        ("mount", "diameter=", "diameter takes a number"),
        ("mount", "diameter=200mm", "diameter takes a number without a unit"),
        ("mount", "amplitude=1,5", "amplitude takes a number"),
        ("mount", "amplitude=0", "a steady load"),
        ("mount", "compression=90", "more than a mount 100 mm high can take"),
        ("mount", "hours_per_week=200", "hours_per_week must lie between"),
        ("mount", "temperature=298", "degrees Celsius"),
        ("mount", "ageing=maybe", "true or false"),
        ("mount", "model=2d", "unknown model"),
        ("mount", "refine=0", "refine must lie between"),
        ("mount", "shear_modulus=1e6", "modulus"),
        ("specimen", "strength_cov=15", "0.15 for 15%"),
        ("own_mesh", "mesh=absent.msh", "absent.msh"),
        ("own_mesh", "refine=3", "1, 2, 4 or 8"),
        ("own_mesh", "fixed=base", "unknown boundary 'base'.*bottom"),
        ("tire", "pressure=220", "220 kPa, write pressure=0.22"),
        ("tire", "pressure=32", "32 psi, write pressure=0.221"),
        ("tire", "pressure=2.2", "2.2 bar, write pressure=0.22"),
        ("tire", "load=5", "5 kN is load=5000"),
        ("tire", "size=-215/55R16", "width in a tire size"),
        ("tire", "size=215-55-16", "not a radial size code"),
        ("tire", "speed=absent.csv", "absent.csv"),
        ("tire_section", "load=2000", "no default for drawing"),
        ("tyre", "load=2000", "did you mean 'tire'"),
        ("absent.py", "load=2000", "there is no script absent.py"),
    ],
)
def test_bad_input_is_named_and_writes_nothing(run, case, setting, cause):
    assert_refused(run(case, "--set", setting), cause)
    assert files() == {}


@pytest.mark.parametrize("name", ["specimen", "mount", "mount_heat", "bushing", "own_mesh", "tire"])
@pytest.mark.parametrize("text", ["nan", "inf", "-inf"])
def test_no_number_of_a_case_may_be_nan_or_infinite(name, text):
    case, accepted = Case.of(name), set()
    for keyword, parameter in case.keywords.items():
        if isinstance(parameter.default, float):
            try:
                case.study({keyword: case.value_of(keyword, text)})
            except rl.InputError as refusal:
                assert text.lstrip("-") in str(refusal)
            else:
                accepted.add(keyword)
    assert accepted <= {"scale", *["air_film"] * (text == "inf")}  # Only a file has a scale; a held face has that film.


def test_a_keyword_set_twice_is_refused(run):
    assert_refused(run("specimen", "--set", "amplitude=0.1", amplitude=0.2), "set twice")


def test_a_model_too_large_is_refused_with_its_estimate(run, monkeypatch):
    monkeypatch.setenv("RUBBERLIFE_MEMORY_GB", "4")
    assert_refused(run("mount", model="3d", refine=8), r"needs about [\d,.]+ GB")
    assert_refused(run("bushing", refine=8), r"needs about [\d,.]+ GB")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("def case(:\n", r"mine\.py, line 1"),
        ("import no_such_module\n", "line 1: ModuleNotFoundError"),
        ("\ndef case():\n    return 1 / 0\n", "line 3: ZeroDivisionError"),
        ("import rubberlife as rl\ndef case():\n    return rl.Mount(radius=3)\n", "line 3: TypeError.*radius"),
        ("study = 1\n", r"no function case\("),
        ("def case(): pass\n", "must be of type Study, not None"),
        ("raise SystemExit(0)\n", "line 1: .*exits"),
        ("import rubberlife as rl\ndef case(): pass\nrl.main(case, [])\n", "__main__"),
    ],
)
def test_a_broken_script_gets_its_line(run, text, cause):
    assert_refused(run(script(text)), cause)


@pytest.mark.parametrize("layer", ["fem", "damage", "meshes"])
def test_a_file_named_like_a_layer_is_named(run, command, layer):
    command("new", "specimen", "mine.py")
    script("x = 1\n", f"{layer}.py")
    assert_refused(run("mine.py"), rf"{layer}\.py has the same name")
    direct = subprocess.run([sys.executable, "mine.py"], capture_output=True, text=True, check=False)
    assert direct.returncode == 2
    assert direct.stderr.count("\n") == 1
    assert f"{layer}.py has the same name" in direct.stderr


def test_a_script_runs_by_itself_beside_a_folder_of_meshes(command):
    command("new", "specimen", "mine.py")
    Path("meshes").mkdir()
    call = [sys.executable, "mine.py", "--no-pictures", "--set", "hours_per_week=40"]
    assert "19,500 h" in subprocess.run(call, capture_output=True, text=True, check=True).stdout
    assert json.loads(Path("results/mine/summary.json").read_text())["case"] == "mine"


def test_a_folder_that_cannot_take_results_is_refused_before_the_solve(command, monkeypatch):
    monkeypatch.setattr(rl.Study, "run", lambda *_: pytest.fail("it ran"))
    Path("taken").mkdir()
    script("mine", "taken/summary.json")
    before = files()
    assert_refused(command("run", "specimen", "--out", "taken"), "will not overwrite")
    assert_refused(command("run", "specimen", "--out", "taken/summary.json/deeper"), "is a file")
    assert_refused(command("run", "specimen", "--out", "x" * 300), "too long")
    monkeypatch.setattr("os.access", lambda *_: False)  # Permissions do not bind the superuser.
    assert_refused(command("run", "specimen", "--out", "locked/out"), "no permission")
    assert files() == before


def test_bad_input_leaves_earlier_results_alone(run):
    run("specimen")
    before = files()
    assert run("specimen", amplitude=-1).status == 2
    assert before and files() == before


@pytest.mark.parametrize("name", bundled_cases())
def test_new_copies_a_case_that_loads(command, name):
    assert command("new", name, "work/mine.py").status == 0
    listed = command("run", "work/mine.py", "--keywords")
    assert listed.status == 0
    assert all(keyword in listed.out for keyword in Case.of(name).keywords)
    assert_refused(command("new", "specimen", "work/mine.py"), "exists already")
    assert Path("work/mine.py").read_bytes() == bundled_cases()[name].read_bytes()


@pytest.mark.parametrize(("file", "cause"), [("mine.txt", r"ends in \.py"), ("fem.py", "would hide")])
def test_new_refuses_a_name_that_would_not_run(command, file, cause):
    assert_refused(command("new", "mount", file), cause)


@pytest.mark.parametrize(("case", "cause"), [("tire", "cords"), ("specimen", "no mesh"), ("mount", "plates=false")])
def test_export_refuses_what_a_deck_cannot_hold(command, case, cause):
    assert_refused(command("export", case, "deck.inp"), cause)
    assert files() == {}


@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")
def test_calculix_runs_an_exported_case_to_the_same_force(command, run):
    assert command("export", script(CUBE), "deck.inp").status == 0
    assert_refused(command("export", "mine.py", "deck.inp"), "exists already")
    subprocess.run(["ccx", "deck"], capture_output=True, check=True)
    tables = re.findall(r"\n forces \S+ for set \S*TOP\S* and time.*\n\n((?:.+\n)+)", Path("deck.dat").read_text())
    forces = np.array([np.loadtxt(table.splitlines())[:, 1:].sum(axis=0) for table in tables])
    ours = run("mine.py").summary["response"]["boundaries"]["top"]
    assert forces[0, 1] == approx(ours["mean_force_n"][1], rel=0.02)
    assert np.ptp(forces[:, 0]) / 2 == approx(ours["force_amplitude_n"][0], rel=0.02)
