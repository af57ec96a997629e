"""Iterations on the factors of an earlier state, and what is concluded after them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.optimize import brentq
from scipy.sparse.linalg import gmres

from fem.anderson import Anderson
from fem.materials.cord import Cords
from fem.materials.invariants import NeoHooke
from fem.model import Model, Motion
from fem.shapes import Kinematics
from fem.solver import Solver
from verification.grids import box, ramp
from verification.mount import mount_model


def linear_iterates(matrix, load, count):
    anderson, iterates = Anderson(), [np.zeros(len(load))]
    for _ in range(count):
        correction = load - matrix @ iterates[-1]
        iterates += anderson.mixed([iterates[-1] + correction], correction)
    return iterates


@pytest.mark.parametrize("seed", range(5))
def test_on_a_linear_problem_anderson_is_a_plain_step_beyond_gmres(seed):
    """Walker and Ni (2011)."""
    random = np.random.default_rng(seed)
    matrix, load = np.eye(40) + 0.12 * random.standard_normal((40, 40)), random.standard_normal(40)
    iterates = linear_iterates(matrix, load, 9)
    for steps in (1, 4, 8):
        best = gmres(matrix, load, rtol=0, restart=steps, maxiter=1)[0]
        assert_allclose(iterates[steps + 1], best + load - matrix @ best, atol=1e-9)


def test_anderson_forgets_no_worse_than_gmres_restarts():
    matrix, load = sparse.diags_array(np.geomspace(0.01, 3, 500)), np.ones(500)  # The plain iteration diverges.
    ours, theirs = linear_iterates(matrix, load, 151)[-1], gmres(matrix, load, rtol=0, restart=30, maxiter=5)[0]
    assert np.linalg.norm(matrix @ ours - load) < np.linalg.norm(matrix @ theirs - load)


@pytest.mark.parametrize("share", [0.0, 0.02, 1.0])
def test_a_predicted_cord_returns_to_its_law_along_the_opposite_slope(share):
    cords, random = Cords(2e5, 0.3, 1.2, 20, compression_share=share), np.random.default_rng(0)
    before, after = random.uniform(-0.004, 0.004, (2, 200))
    tension, modulus = cords.tension(before)
    predicted, slopes = tension + modulus * (after - before), np.maximum(modulus, 0.02 * cords.stiffness)

    def off_the_line(strain, start, force, slope):
        return cords.tension(np.array(strain))[0] - force + slope * (strain - start)

    expected = [brentq(off_the_line, -1, 1, each) for each in zip(after, predicted, slopes, strict=True)]
    assert_allclose(cords.nearest_strain(after, predicted, modulus), expected, atol=1e-8)
    assert_allclose(cords.nearest_strain(before, tension, modulus), before, atol=1e-15)


def sheared_block(bulk_modulus):
    mesh = box(np.linspace(0, 40, 9), np.linspace(0, 20, 7), np.linspace(0, 40, 9))
    return mount_model(mesh, (4.0, -1.0, 0.0), NeoHooke(1.0, bulk_modulus=bulk_modulus))


@pytest.mark.parametrize("bulk_modulus", [20.0, 2e3, 2e5])
def test_one_factorization_finds_newtons_answer_however_stiff_the_volume(bulk_modulus):
    with Solver(sheared_block(bulk_modulus)) as frozen, Solver(sheared_block(bulk_modulus)) as plain:
        plain.newton._factors_are_dear = False
        assert_allclose(frozen.advance(1.0).displacement, plain.advance(1.0).displacement, atol=1e-5)
        assert frozen.system.factorizations == 1
        assert plain.system.factorizations >= 3


def test_the_factors_that_judged_stability_start_the_next_step():
    with Solver(sheared_block(2e3)) as solver:
        for time in (0.5, 1.0, 0.7):
            solver.advance(time)
            assert solver.is_stable()
        assert solver.system.factorizations == 4


@pytest.mark.parametrize(("share", "stable"), [(0.7, True), (1.4, False)])
def test_a_column_past_eulers_load_is_unstable_though_it_got_there_on_stable_factors(share, stable):
    side, length = 1.0, 30.0
    mesh = box(np.linspace(0, side, 5), np.linspace(0, length, 121), np.linspace(0, side, 5))
    shortening = share * np.pi**2 * side**2 / (3 * length)  # Both ends are clamped.
    ends = [Motion(mesh.nodes("bottom")), Motion(mesh.nodes("top"), displacement=ramp((0, -shortening, 0)))]
    with Solver(Model(mesh, Kinematics.SOLID, {"rubber": NeoHooke(1.0)}, motions=ends)) as solver:
        solver.advance(1.0)
        assert (solver.system.factorizations, solver.system.factors.negative_pivots) == (1, 0)
        assert solver.is_stable() == stable
