"""Averages over a material length, and the search for hot spots."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import dblquad
from scipy.special import gamma

from damage.fields.averaging import averaging_matrix
from damage.fields.hot_spots import find_hot_spots
from damage.fields.smooth_part import Faces
from meshes.adjacency import neighbours
from meshes.mesh import Mesh
from verification.grids import box, rectangle


def matrix_of(mesh, length=2.0):
    sizes = np.ptp(mesh.points[mesh.cells], axis=1).prod(axis=1)
    return averaging_matrix(mesh.points, mesh.cells, mesh.sides, neighbours(mesh.sides), sizes, length)


def averaged(field, target, mesh):
    """At the node nearest the target, with its place."""
    node = np.linalg.norm(mesh.points - target, axis=1).argmin()
    return (matrix_of(mesh) @ field(*mesh.points[mesh.cells].mean(axis=1).T))[node], mesh.points[node]


@pytest.mark.parametrize("target", [(5.0, 5.0), (0.0, 4.0), (10.0, 10.0)], ids=["inside", "edge", "corner"])
@pytest.mark.parametrize("spacing", [1, 2], ids=["even", "graded"])
def test_the_average_is_the_weighted_integral(target, spacing):
    def field(x, y):
        return 2 + np.sin(x / 2) * np.exp(-y / 8) + 0.1 * y

    found, target = averaged(field, target, rectangle(*[10 * np.linspace(0, 1, 51) ** spacing] * 2))

    def weight(y, x):
        return np.exp(-((x - target[0]) ** 2 + (y - target[1]) ** 2) / 4)

    exact = dblquad(lambda y, x: field(x, y) * weight(y, x), 0, 10, 0, 10)[0] / dblquad(weight, 0, 10, 0, 10)[0]
    assert found == approx(exact, rel=2e-3)


def test_a_singular_corner_has_a_finite_average():
    exact = gamma(0.75) / np.sqrt(2)  # Of r^-1/2.
    errors = [
        averaged(lambda x, y: np.hypot(x, y) ** -0.5, (0, 0), rectangle(*[np.linspace(0, 8, cells + 1)] * 2))[0] / exact
        - 1
        for cells in (8, 16, 32, 64)
    ]
    assert (np.abs(errors[1:]) < 0.5 * np.abs(errors[:-1])).all()
    assert abs(errors[-1]) < 0.003


def test_cells_that_are_long_along_an_edge_average_like_its_section():
    sides = [np.linspace(0, 8, 17)] * 2
    flat = averaged(lambda x, y: np.exp(-x - y / 2), (0, 0), rectangle(*sides))[0]
    solid = averaged(lambda x, y, z: np.exp(-x - y / 2), (0, 0, 30), box(*sides, [0, 30, 60]))[0]
    assert solid == approx(flat, rel=0.01)


@pytest.mark.parametrize(
    "collapsed", [range(8), [0, 1, 2, 2, 4, 5, 6, 6], [0, 1, 2, 3, 4, 4, 4, 4], [0, 1, 2, 2] + [4] * 4]
)
def test_a_cell_far_larger_than_the_length_reaches_its_own_corners(collapsed):
    cube = box(*[[0, 100]] * 3)
    assert matrix_of(Mesh(cube.points[cube.cells[0, list(collapsed)]], np.arange(8)[None], {}), 0.5) @ np.array(
        [3.0]
    ) == approx(3.0)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("dimension", [2, 3])
def test_in_a_convex_part_the_flood_finds_what_trying_every_pair_does(dimension, seed):
    random = np.random.default_rng(seed)
    lines = [np.cumsum(random.uniform(0.3, 2.5, 26 if dimension == 2 else 9)) for _ in range(dimension)]
    mesh = (rectangle if dimension == 2 else box)(*lines)
    points = mesh.points @ (np.eye(dimension) + random.uniform(-0.2, 0.2, (dimension, dimension)))
    centres, sizes = points[mesh.cells].mean(axis=1, keepdims=True), random.uniform(0.1, 5, len(mesh.cells))
    arms = points[mesh.cells] - centres
    spreads = arms.swapaxes(1, 2) @ arms / (3 * mesh.corners) + 2 * np.eye(dimension)
    squares = np.einsum("pni,pij,pnj->np", points - centres, np.linalg.inv(spreads), points - centres)
    weights = (squares < 16) * sizes * np.exp(-squares / 2) / np.sqrt(np.linalg.det(spreads))
    found = averaging_matrix(points, mesh.cells, mesh.sides, neighbours(mesh.sides), sizes, 2.0).toarray()
    assert found == approx(weights / weights.sum(axis=1, keepdims=True), rel=1e-9, abs=1e-12)


def share_from_across_a_slit(from_tip, cells_a_mm):
    """At a point on one face of a slit along y = 0 for x > 0: the weight found across it, and the exact one."""
    whole = rectangle(np.linspace(-5, 12, 17 * cells_a_mm + 1), np.linspace(-4, 4, 8 * cells_a_mm + 1))
    centres = whole.points[whole.cells].mean(axis=1)
    across = centres[:, 1] < 0
    on_slit = (np.abs(whole.points[:, 1]) < 1e-9) & (whole.points[:, 0] > 1e-9)
    twin = np.where(on_slit, len(whole.points) - 1 + on_slit.cumsum(), np.arange(len(on_slit)))
    cells = np.where(across[:, None], twin[whole.cells], whole.cells)
    slit = Mesh(np.vstack([whole.points, whole.points[on_slit]]), cells, {})
    straight = np.linalg.norm(centres - [from_tip, 0], axis=1)
    weights = np.exp(-(np.where(across, from_tip + np.linalg.norm(centres, axis=1), straight) ** 2) / 4)
    node = np.linalg.norm(whole.points - [from_tip, 0], axis=1).argmin()
    return (matrix_of(slit) @ across)[node], weights @ across / weights.sum()


@pytest.mark.parametrize("from_tip", [0.5, 1.0, 2.0])
def test_what_lies_across_a_slit_tends_at_first_order_to_its_weight_by_the_path_round_the_tip(from_tip):
    (coarse, _), (fine, exact) = (share_from_across_a_slit(from_tip, cells_a_mm) for cells_a_mm in (2, 4))
    assert coarse < fine < exact
    assert 2 * fine - coarse == approx(exact, abs=0.005)


def test_far_from_the_tip_of_a_slit_nothing_across_it_counts():
    assert share_from_across_a_slit(7.0, 2)[0] == 0


def test_distance_on_a_bond_runs_round_its_corner():
    steps = np.linspace(0, 8, 161)
    points = np.vstack([np.column_stack([steps[::-1], 0 * steps]), np.column_stack([0 * steps, steps])[1:]])
    facets, along = np.column_stack([np.arange(320), np.arange(1, 321)]), (np.arange(320) + 0.5) * 0.05
    matrix = averaging_matrix(points, facets, facets[..., None], neighbours(facets[..., None]), np.ones(320), 2.0)
    weights = np.exp(-((along - 7) ** 2) / 4)
    assert (matrix @ (along > 8))[140] == approx(weights @ (along > 8) / weights.sum(), rel=0.04)


def smooth_part(field, places):
    along = np.arange(len(places))
    beside = np.column_stack([along - 1, np.where(along + 1 < len(along), along + 1, -1)])
    return Faces(np.pad(places[:, None], ((0, 0), (0, 2))), beside).smooth_part(field(places), np.full(len(along), 2.0))


@pytest.mark.parametrize("field", [lambda x: 0 * x + 3, lambda x: 30 - x, lambda x: np.cos((x - 10) / 9)])
def test_a_level_straight_or_concave_field_keeps_its_peak(field):
    places = np.sort(np.random.default_rng(0).uniform(0, 20, 300))
    assert smooth_part(field, places).max() == approx(field(places).max(), rel=1e-9)


@pytest.mark.parametrize("power", [0.1, 0.4, 0.5])
def test_of_a_singular_field_less_than_its_average_is_kept_however_fine_the_facets(power):
    kept = [smooth_part(lambda x: x**-power, (np.arange(count) + 0.5) * 20 / count).max() for count in (200, 3200)]
    assert max(kept) <= (1.6 * 2) ** -power < gamma(1 - power / 2) * 2**-power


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
