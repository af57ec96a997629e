"""The pictures and the report of a run."""

import base64
import subprocess
import sys
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest
from matplotlib.image import imread

from rubberlife.pictures import child, survival
from rubberlife.report import gallery
from rubberlife.report.page import page_of
from rubberlife.results.names import PICTURES
from rubberlife.results.quantities import figure, rows_of
from rubberlife.storage.folder import OutputFolder

ALWAYS = {"damage", "survival"}
MESHED = ALWAYS | {"section", "life", "loaded", "hot_spot_cycles", "load_deflection"}
EXPECTED = {
    "specimen": ALWAYS,
    "mount": MESHED | {"temperature"},
    "bulging": MESHED | {"footprint"},
    "pressed": MESHED | {"footprint"},
    "overheated": MESHED | {"temperature"},
    "duties": MESHED | {"temperature"},
    "unlimited": MESHED - {"hot_spot_cycles"},
    "plane": MESHED,
    "twisted": MESHED,
    "whole": MESHED | {"temperature"},
    "punched": MESHED | {"footprint"},
    "half": MESHED | {"temperature"},
    "tire": MESHED | {"temperature", "footprint"},
    "section_tire": MESHED | {"footprint"},
}


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
@pytest.mark.parametrize(
    "kind", [pytest.param(kind, marks=() if kind in ("specimen", "twisted") else pytest.mark.slow) for kind in EXPECTED]
)
def test_every_kind_of_result_gets_its_pictures_and_report(solved, tmp_path, opengl, kind):
    assert gallery.illustrate(solved(kind), OutputFolder(tmp_path), True) == []
    files = sorted(tmp_path.glob("*.png"))
    assert {file.stem for file in files} == EXPECTED[kind]
    assert {file.name for file in files} <= set(PICTURES)
    links = Page((tmp_path / "report.html").read_text(encoding="utf-8")).links
    inline = {base64.b64decode(link.removeprefix("data:image/png;base64,")) for link in links if link[0] != "#"}
    assert inline == {file.read_bytes() for file in files}
    if kind != "specimen":
        left = np.array_split(imread(tmp_path / "loaded.png")[..., :3], 2, axis=1)[0]
        assert (left.min(axis=2) < 0.9).mean() > 0.15


def test_an_abort_of_the_renderer_costs_one_picture_and_names_the_packages(solved, tmp_path, monkeypatch):
    monkeypatch.setattr(child, "_PROGRAM", (sys.executable, "-c", "import os; os.abort()"))
    (note,) = gallery.illustrate(solved("plane"), OutputFolder(tmp_path), True)
    assert "loaded.png" in note and "libegl1" in note
    assert {file.stem for file in tmp_path.glob("*.png")} == MESHED - {"loaded"}
    assert note in Page((tmp_path / "report.html").read_text(encoding="utf-8")).text


@pytest.mark.slow
def test_a_run_without_opengl_ends_well_and_the_viewer_says_why(tmp_path, without_opengl):
    def command(*arguments):
        return subprocess.run([sys.executable, "-m", "rubberlife", *arguments], capture_output=True, text=True)

    run = command("run", "mount", "--set", "refine=0.5", "--out", tmp_path)
    assert run.returncode == 0 and "libosmesa6" in run.stderr and "B50" in run.stdout
    assert (tmp_path / "life.png").exists() and not (tmp_path / "loaded.png").exists()
    view = command("view", tmp_path, "--screenshot", tmp_path / "shot.png")
    assert view.returncode == 1 and "libosmesa6" in view.stderr


def test_a_fault_in_one_picture_is_a_warning(solved, tmp_path, monkeypatch):
    monkeypatch.delenv("RUBBERLIFE_DEBUG", raising=False)
    monkeypatch.setattr(survival, "plot_modes", lambda result: 1 / 0)
    (note,) = gallery.illustrate(solved("specimen"), OutputFolder(tmp_path), True)
    assert "survival.png" in note and "ZeroDivisionError" in note
    assert (tmp_path / "damage.png").exists()


def test_without_pictures_nothing_that_draws_is_imported(solved, tmp_path):
    solved("plane").save(tmp_path / "first", pictures=False)
    script = (
        "import sys, rubberlife as rl; rl.load(sys.argv[1]).save(sys.argv[2], pictures=False);"
        "print([name for name in ('matplotlib', 'pyvista', 'vtkmodules') if name in sys.modules])"
    )
    arguments = [sys.executable, "-c", script, tmp_path / "first", tmp_path / "second"]
    assert subprocess.run(arguments, capture_output=True, text=True, check=True).stdout.strip() == "[]"
    page = Page((tmp_path / "second" / "report.html").read_text(encoding="utf-8"))
    assert "img" not in page.tags and "force (N, for 1 mm of depth)" in page.text


def test_names_stay_text_in_the_report(solved, odd_name):
    name, result = "<script>{{ 7 * 7 }}</script>", solved("plane")
    inputs = {
        name: {"kind": name, "layers": [{"name": name, "at": [1.0, 2.5]}, [[1, 2], [3, 4]]], "law": {}},
        "a": None,
    }
    extras = {"case": name, "parameters": {name: name}, "inputs": inputs, "assumptions": [name], "warnings": [name]}
    page = Page(page_of(replace(result, summary=result.summary | extras), {}))
    assert "script" not in page.tags
    assert page.text.count(name) == 9
    assert odd_name in page.text and "(1; 2.5)" in page.text


def test_the_report_gives_failure_at_once_and_an_unconverged_mesh(solved):
    result = solved("overheated")
    check = {"converged": False, "b50_change": -0.25, "b50_change_without_ageing": None, "same_hot_spot": False}
    check |= {"fine_b50_hours": None, "fine_unknowns": 1234}
    text = Page(page_of(replace(result, summary=result.summary | {"mesh_check": check}), {})).text
    for words in ("fails at once", "Not converged", "-25.0%", "1,234", "not assessed"):
        assert words in text


def test_figures_carry_the_units_of_their_keys():
    response = {"turn_stiffness_n_mm_per_degree": 12345.6, "boundaries": {"top_n": {"mean_force_n": [1e-12, -3.0]}}}
    assert rows_of(response) == [("turn stiffness", "12,350 N mm/degree"), ("top_n: mean force", "(0; -3) N")]
    assert [figure(value) for value in (3.2e-7, -0.0, True, None)] == ["3.2e-07", "0", "yes", "none"]
