import numpy as np
import pytest
from pytest import approx

import rubberlife as rl
from fem.state import State
from rubberlife.solving.creases import BIOT_RATIO, Creased, CreaseWatch


def look(model, move):
    body, _ = rl.Mount(40.0, 20.0, model=model, edge_cell=1.0).problem(rl.Stroke(1.0, 0.1))
    rest = body.mesh.positions
    CreaseWatch(body)(State(0.0, move(rest) - rest, np.zeros((0, 3)), np.zeros(0)))


def test_biots_ratio_is_the_root_of_his_cubic():
    assert np.polyval([1, 1, 3, -1], BIOT_RATIO) == approx(0, abs=1e-4)


@pytest.mark.parametrize("model", ["axisymmetric", "3d"])
def test_a_cylinder_in_uniform_compression_wrinkles_at_a_stretch_of_0_444(model):
    look(model, lambda rest: rest * 0.45 ** np.array([-0.5, 1, -0.5]))
    with pytest.raises(Creased, match="44% of its length"):
        look(model, lambda rest: rest * 0.44 ** np.array([-0.5, 1, -0.5]))


def test_a_loop_is_a_crease_though_nothing_is_shortened():
    def trochoid(rest):
        turn = 2 * np.pi * rest[:, 1] / 20
        return rest + 8 * np.column_stack([np.cos(turn), np.sin(turn), 0 * turn])

    with pytest.raises(Creased, match="folds through itself"):
        look("axisymmetric", trochoid)
