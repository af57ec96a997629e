"""Averages over a material length, and the search for hot spots."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import dblquad
from scipy.special import gamma

from damage.fields.averaging import averaging_matrix
from damage.fields.hot_spots import find_hot_spots
from verification.grids import box, rectangle


def averaged(field, targets, mesh, length=2.0):
    corners = mesh.points[mesh.cells]
    sizes = np.ptp(corners, axis=1).prod(axis=1)
    return averaging_matrix(np.array(targets, dtype=float), corners, sizes, length) @ field(*corners.mean(axis=1).T)


@pytest.mark.parametrize("target", [(5.0, 5.0), (0.0, 4.0), (10.0, 10.0)], ids=["inside", "edge", "corner"])
@pytest.mark.parametrize("spacing", [1, 2], ids=["even", "graded"])
def test_the_average_is_the_weighted_integral(target, spacing):
    def field(x, y):
        return 2 + np.sin(x / 2) * np.exp(-y / 8) + 0.1 * y

    def weight(y, x):
        return np.exp(-((x - target[0]) ** 2 + (y - target[1]) ** 2) / 4)

    exact = dblquad(lambda y, x: field(x, y) * weight(y, x), 0, 10, 0, 10)[0] / dblquad(weight, 0, 10, 0, 10)[0]
    mesh = rectangle(*[10 * np.linspace(0, 1, 51) ** spacing] * 2)
    assert averaged(field, [target], mesh) == approx(exact, rel=2e-3)


def test_a_singular_corner_has_a_finite_average():
    exact = gamma(0.75) / np.sqrt(2)  # Of r^-1/2.
    errors = [
        averaged(lambda x, y: np.hypot(x, y) ** -0.5, [(0, 0)], rectangle(*[np.linspace(0, 8, cells + 1)] * 2))[0]
        / exact
        - 1
        for cells in (8, 16, 32, 64)
    ]
    assert (np.abs(errors[1:]) < 0.5 * np.abs(errors[:-1])).all()
    assert abs(errors[-1]) < 0.003


def test_cells_that_are_long_along_an_edge_average_like_its_section():
    sides = [np.linspace(0, 8, 17)] * 2
    flat = averaged(lambda x, y: np.exp(-x - y / 2), [(0, 0)], rectangle(*sides))
    solid = averaged(lambda x, y, z: np.exp(-x - y / 2), [(0, 0, 30)], box(*sides, [0, 30, 60]))
    assert solid == approx(flat, rel=0.01)


@pytest.mark.parametrize(
    "collapsed", [range(8), [0, 1, 2, 2, 4, 5, 6, 6], [0, 1, 2, 3, 4, 4, 4, 4], [0, 1, 2, 2] + [4] * 4]
)
def test_a_cell_far_larger_than_the_length_reaches_its_own_corners(collapsed):
    cube = box(*[[0, 100]] * 3)
    corners = cube.points[cube.cells[:, list(collapsed)]]
    assert averaging_matrix(corners[0], corners, np.ones(1), 0.5) @ np.array([3.0]) == approx(3.0)


@pytest.mark.parametrize("targets", [1, 15, 16, 17, 64, 700])
@pytest.mark.parametrize("dimension", [2, 3])
def test_the_search_finds_what_trying_every_pair_does(dimension, targets):
    random = np.random.default_rng(targets)
    centres, points = random.uniform(0, 20, (300, 1, dimension)), random.uniform(0, 20, (targets, dimension))
    half = random.standard_normal((300, 4, dimension)) @ random.standard_normal((300, dimension, dimension))
    arms, sizes = np.concatenate([half, -half], axis=1), random.uniform(0.1, 5, 300)
    spreads = arms.swapaxes(1, 2) @ arms / 24 + 2 * np.eye(dimension)

    def squares(offsets):
        return np.einsum("pni,pij,pnj->np", offsets, np.linalg.inv(spreads), offsets)

    within = squares(points - centres) < np.maximum(16, 1.01**2 * squares(arms).max(axis=0))
    weights = within * sizes * np.exp(-squares(points - centres) / 2) / np.sqrt(np.linalg.det(spreads))
    found = averaging_matrix(points, centres + arms, sizes, 2.0).toarray()
    assert found == approx(weights / weights.sum(axis=1, keepdims=True), rel=1e-9, abs=0)


def spots_on_a_line(lives, most=5):
    links = np.column_stack([np.arange(len(lives) - 1), np.arange(1, len(lives))])
    return [(spot.worst, spot.points.tolist()) for spot in find_hot_spots(np.array(lives, dtype=float), links, most)]


def test_hot_spots_are_basins_in_the_order_of_life():
    lives = [9, 2.2, 2, 9, 1.2, 1, 1.1, 9, np.inf, np.inf]
    assert spots_on_a_line(lives) == [(5, [4, 5, 6]), (2, [1, 2])]
    assert spots_on_a_line(lives, most=1) == [(5, [4, 5, 6])]


def test_a_ripple_is_no_spot_of_its_own_and_an_idle_part_has_none():
    assert spots_on_a_line([1, 3, 5.5, 5, 9]) == [(0, [0])]
    assert spots_on_a_line([4, 4, 4]) == [(0, [0, 1, 2])]
    assert spots_on_a_line([np.inf] * 3) == []


def test_three_dips_of_a_field_are_found():
    mesh = rectangle(*[np.arange(21.0)] * 2)
    centres, depths = np.array([[15, 4], [0, 20], [6, 8]]), np.array([1.0, 2.0, 5.0])
    lives = (depths + ((mesh.points[:, None] - centres) ** 2).sum(axis=2)).min(axis=1)
    assert mesh.points[[spot.worst for spot in find_hot_spots(lives, mesh.cells, 8)]].tolist() == centres.tolist()
