import itertools

import numpy as np
import pandas as pd
import pytest

import rubberlife as rl
from rubberlife.storage.folder import OutputFolder
from rubberlife.sweeps.pictures import life_figure, save_pictures
from rubberlife.sweeps.rows import failed_row, table_of
from rubberlife.sweeps.sensitivity import sensitivity


def test_sensitivity_on_a_grid_is_exact_for_a_product():
    grid = pd.DataFrame(itertools.product([1, 2, 4], [1, 2, 3], ["old", "new"]), columns=["load", "pressure", "mix"])
    hours = grid["load"] ** -5.0 * grid["pressure"].map({1: 1, 2: 3, 3: 1.5}) * grid["mix"].map({"old": 1, "new": 2})
    found = sensitivity(grid, hours.to_numpy())
    assert [each.factor for each in found.effects] == pytest.approx([4**5, 3, 2])
    assert [(each.shortest_at, each.longest_at) for each in found.effects] == [(4, 1), (1, 2), ("old", "new")]
    assert found.explained == pytest.approx(1)


def test_sensitivity_on_a_hypercube_finds_a_power_an_optimum_and_no_effect():
    table = pd.DataFrame(rl.LatinHypercube({"load": (1, 2), "camber": (-1, 1), "idle": (1, 2)}, 40).points())
    load, camber, idle = sensitivity(table, (table["load"] ** -5 * np.exp(-(table["camber"] ** 2))).to_numpy()).effects
    assert load.factor == pytest.approx((table["load"].max() / table["load"].min()) ** 5)
    assert camber.factor == pytest.approx(np.exp(np.ptp(table["camber"] ** 2)))
    assert abs(camber.longest_at) == table["camber"].abs().min()
    assert idle.factor == pytest.approx(1)


def test_keywords_that_move_together_have_no_sensitivity():
    assert sensitivity(pd.DataFrame({"a": [1, 2, 4, 8], "b": [3, 6, 12, 24]}), np.array([4.0, 3, 2, 1])) is None


def test_a_point_without_a_life_is_a_gap_and_a_mark(tmp_path):
    def row(hours):
        return {"status": "ok", "b10_hours": hours, "b50_hours": 2 * hours, "first_mode": "crack"}

    rows = [row(10.0), failed_row("crash", "it died"), row(30.0), row(np.inf)]
    table = table_of([{"load": load, "log": "$a_{$.csv"} for load in (1.0, 2.0, 3.0, 4.0)], rows)
    b10, b50, failed, unlimited = life_figure(table, ["load"]).axes[0].lines
    np.testing.assert_array_equal(
        [b10.get_ydata(), b50.get_ydata()], [[10, np.nan, 30, np.nan], [20, np.nan, 60, np.nan]]
    )
    assert (list(failed.get_xdata()), list(unlimited.get_xdata())) == ([2.0], [4.0])
    table.loc[0, "log"] = "other.csv"
    assert "cannot tell" in save_pictures(table, ["load", "log"], OutputFolder(tmp_path))[0]
    assert [file.name for file in tmp_path.glob("*.png")] == ["sweep_life.png"]
