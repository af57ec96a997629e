"""The viewer's state, its messages, and the real window under Xvfb."""

import os
import shutil
import subprocess
import sys
import time

import numpy as np
import pytest
from matplotlib.image import imread
from PIL import ImageGrab

import rubberlife as rl
from rubberlife.cli import main
from rubberlife.report.saving import save_failure
from rubberlife.viewer.state import VALUES, ViewState

PATIENCE = 120  # seconds


def test_each_field_has_the_values_of_the_stored_grid(solved):
    result = solved("whole")
    state = ViewState(result)
    state.opening = "whole"
    state.next_step()
    grid = result.grid(state.step)
    expected = {
        "life": grid["b50_hours"],
        "stress": grid["von_mises_mpa"],
        "temperature": grid["temperature_c"],
        "displacement": np.linalg.norm(grid["displacement_mm"], axis=1),
        "compound": grid["region"],
    }
    for state.field, values in expected.items():
        assert state.solid()[VALUES] == pytest.approx(values, nan_ok=True)
    assert state.solid().points == pytest.approx(grid.points)


def test_hiding_and_clipping_take_away_the_right_volume(solved):
    state = ViewState(solved("punched"))
    state.opening, whole = "whole", 30 * 20 * 24
    state.toggle(0)
    assert state.solid().volume == pytest.approx(whole / 10, rel=0.01)
    assert state.section().area == pytest.approx(30 * 2, rel=0.01)
    state.toggle(1)
    assert state.solid().n_cells == state.section().n_cells == 0
    state.hidden, state.opening = set(), "clipped"
    assert state.solid().volume == pytest.approx(whole / 2, rel=0.01)


@pytest.mark.parametrize("kind", ["mount", "whole", "punched", pytest.param("tire", marks=pytest.mark.slow)])
def test_a_jump_lands_on_each_hot_spot(solved, kind):
    result = solved(kind)
    state = ViewState(result)
    for spot in result.summary["hot_spots"]:
        state.next_spot()
        for surface, place in zip((state.solid(), state.section()), state.spot_places(), strict=True):
            there = np.linalg.norm(surface.points - place, axis=1) < 0.01
            assert np.isclose(surface[VALUES][there], spot["b50_hours"], rtol=0.01).any()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a screen")
def test_messages_of_the_command(solved, tmp_path, monkeypatch, capsys):
    monkeypatch.delenv("DISPLAY", raising=False)
    mesh, point = (str(solved(kind).save(tmp_path / kind, pictures=False)) for kind in ("plane", "specimen"))
    for arguments, words in (
        ([mesh], "no screen"),
        ([point], "one point"),
        ([str(tmp_path / "absent")], "no results"),
        ([mesh, "--screenshot", str(tmp_path / "shot.pdf")], ".png"),
        ([mesh, "--screenshot", str(tmp_path / "absent" / "shot.png")], "no folder"),
    ):
        assert main(["view", *arguments]) == 2
        assert words in capsys.readouterr().err
    with pytest.raises(rl.InputError, match="did you mean 'strain'"):
        ViewState(solved("plane"), "strian")


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["plane", "unlimited", "whole", "failed"])
def test_screenshots_need_no_screen(solved, tmp_path, opengl, kind):
    if kind == "failed":
        solution = solved("whole").solution
        save_failure(rl.SolveFailed("it cost $1 | $2", solution.mesh, solution.displacement[1]), tmp_path)
    rl.view(tmp_path if kind == "failed" else solved(kind), tmp_path / "shot.png")
    assert (imread(tmp_path / "shot.png")[..., :3].min(axis=2) < 0.9).mean() > 0.05


@pytest.fixture
def screen():
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        pytest.skip("needs Xvfb and xdotool")
    # Without -noreset the server restarts whenever its last client leaves, and turns the next one away.
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1400x820x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        yield f":{server.stdout.readline().strip()}"
        server.terminate()


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.2)
    return found


@pytest.mark.slow
def test_the_real_window_answers_keys_and_mouse(solved, tmp_path, screen):
    environment = os.environ | {"DISPLAY": screen}

    def xdotool(*arguments):
        return subprocess.run(["xdotool", *arguments], env=environment, capture_output=True, text=True).stdout.strip()

    def pixels():
        """Of the parts, clear of all text."""
        return np.asarray(ImageGrab.grab((0, 200, 1400, 680), xdisplay=screen))

    def after(command, title):
        before = pixels()
        xdotool(*command.split())
        wait_for(lambda: title in xdotool("getwindowname", window))
        wait_for(lambda: (pixels() != before).any(axis=2).mean() > 0.005)

    folder, angles = solved("whole").save(tmp_path, pictures=False), solved("whole").solution.instant_angles
    command = [sys.executable, "-m", "rubberlife", "view", folder]
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True) as viewer:
        try:
            window = wait_for(lambda: xdotool("search", "--onlyvisible", "--name", "^rubberlife: life"))
            wait_for(lambda: (pixels().min(axis=2) > 250).mean() > 0.3)
            after("mousemove 600 150 key Down", "stress_amplitude")
            after("key Right", f"phase {angles[angles > 90].min():.0f}")
            after("key c", "clipped")
            after("key 1", "without <b>")
            after("mousemove 20 800 click 1", "</b>, _shim")
            after("key j", "cut open; hot spot 1; without _shim")
            xdotool("key", "q")
            assert viewer.wait(PATIENCE) == 0
            assert viewer.stderr.read() == ""
        finally:
            viewer.kill()
