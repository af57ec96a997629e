"""Steps, failures, supports, ties and the linear solvers."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from threadpoolctl import threadpool_info, threadpool_limits

from fem.compiled import blas_for, quiet_blas
from fem.linear import pardiso
from fem.linear.choice import SOLVER_VARIABLE, direct_solver
from fem.linear.factorization import LinearSolveError
from fem.linear.matrix import SymmetricMatrix
from fem.linear.numbering import Numbering, Tie
from fem.materials.cord import Cords
from fem.materials.invariants import NeoHooke
from fem.materials.ogden import Ogden
from fem.model import Model, Motion, NodalForce, RigidContact
from fem.rigid.bodies import Plane
from fem.shapes import Kinematics
from fem.solver import NotConverged, Solver
from fem.system import System
from meshes.mesh import Mesh
from meshes.mirror import mirror_images
from meshes.revolve import revolve
from rubberlife_base.errors import InputError
from verification.grids import box, ramp, rectangle, solved, turn_of_section
from verification.mount import COMPRESSION, mount_model, section

RUBBER = {"rubber": NeoHooke(1.0)}


def ring(half, friction):
    """A small inflated tire with angled cords on a road. Half a turn about the vertical maps it on itself."""
    flat = rectangle([20, 22, 24], np.linspace(-6, 6, 5))
    revolved = revolve(flat, np.linspace(-90, 90 if half else 270, 13 if half else 25))
    mesh, ties = revolved.solid, []
    if half:
        image, lower = mirror_images(replace(flat, boundaries={}))[0], np.flatnonzero(flat.points[:, 1] <= 0)
        upper = image[lower]
        for plane in revolved.nodes[[0, -1]]:
            ties += [Tie(plane[lower], plane[upper], way, sign) for way, sign in enumerate((-1, -1, 1))]
    load = 20.0 if half else 40.0
    road = RigidContact("right", Plane((0, 0, -24), (0, 0, 1)), friction, push=(0, 0, 1), load=lambda time: load * time)
    rim = Motion(np.intersect1d(mesh.nodes("left"), np.union1d(mesh.nodes("top"), mesh.nodes("bottom"))))
    cords, pressures = {"right": Cords(300, 0.3, 1.0, 25)}, {"left": ramp(0.1)}
    with Solver(Model(mesh, Kinematics.SOLID, RUBBER, cords, [rim], ties, pressures, contacts=[road])) as solver:
        state = solver.advance(1.0, 0.25, 0.25)
        return state.displacement[revolved.nodes[:13]], state.travel[0], solver.system.factors.name


@pytest.mark.parametrize("friction", [0.0, 0.6])
def test_a_tied_half_matches_the_whole(friction):
    (half, half_travel, _), (whole, whole_travel, _) = ring(True, friction), ring(False, friction)
    assert whole_travel > 0.5
    assert half_travel == pytest.approx(whole_travel, rel=1e-3)
    assert_allclose(half, whole, atol=2e-3 * whole_travel)


def test_pardiso_and_scipy_agree_with_and_without_contact(monkeypatch):
    pytest.importorskip("pypardiso")
    answers = {}
    for name in ("pardiso", "scipy"):
        monkeypatch.setenv(SOLVER_VARIABLE, name)
        pressed, _, used = ring(True, 0.6)
        answers[used] = (pressed, solved(mount_model(section(8), COMPRESSION))[0])
    for ours, theirs in zip(answers["PARDISO"], answers["SciPy"], strict=True):
        assert_allclose(ours, theirs, atol=1e-6)


def test_the_fallback_is_announced_and_an_unknown_solver_refused(monkeypatch):
    def absent():
        raise ImportError("no MKL")

    monkeypatch.delenv(SOLVER_VARIABLE, raising=False)
    monkeypatch.setattr(pardiso, "library", absent)
    kind, warning = direct_solver()
    assert kind.name == "SciPy"
    assert "no MKL" in warning
    monkeypatch.setenv(SOLVER_VARIABLE, "mumps")
    with pytest.raises(InputError, match="unknown solver"):
        direct_solver()


def test_a_wrong_linear_answer_is_caught(solver_name, monkeypatch):
    kind, _ = direct_solver()
    honest = kind._substitute

    def faulty(self, load, interface_forces):
        answer = honest(self, load, interface_forces)
        answer[np.abs(answer).argmax()] *= 1.001
        return answer

    monkeypatch.setattr(kind, "_substitute", faulty)
    with pytest.raises(NotConverged, match="backward error") as failure:
        solved(mount_model(section(4), COMPRESSION))
    assert isinstance(failure.value.__cause__.__cause__, LinearSolveError)
    assert not failure.value.state.displacement.any()


@pytest.mark.parametrize(
    "material",
    [NeoHooke(1.0), NeoHooke(1.0, bulk_modulus=5, volume_law="logarithmic"), Ogden((0.9, 0.1), (1.3, 5.0))],
    ids=["neo-Hooke", "compressible", "Ogden"],
)
def test_a_step_that_is_too_large_is_cut_back_and_ends_at_the_same_answer(material):
    mesh, times = rectangle(np.linspace(10, 20, 7), [0, 2]), []
    motions = [Motion(mesh.nodes("right")), turn_of_section(mesh, "left", 2.5), Motion(np.arange(14), (1,))]
    model = Model(mesh, Kinematics.AXISYMMETRIC, {"rubber": material}, motions=motions, twist=True)
    with Solver(model, on_step=lambda state: times.append(state.time)) as solver:
        displacement = solver.advance(1.0).displacement
    assert len(times) > 1
    assert times == sorted(times)
    assert times[-1] == 1.0
    assert_allclose(displacement, solved(model, 20)[0], atol=1e-4)


def test_a_load_beyond_the_limit_keeps_the_last_equilibrium(solver_name):
    """No neo-Hooke tube of fixed length holds more than mu ln(outer / inner)."""
    mesh, limit = rectangle(np.linspace(10, 12, 5), [0, 1]), np.log(1.2)
    motions = [Motion(np.arange(len(mesh.points)), (1,))]
    model = Model(mesh, Kinematics.AXISYMMETRIC, RUBBER, motions=motions, pressures={"left": ramp(2 * limit)})
    with Solver(model) as solver:
        with pytest.raises(NotConverged) as failure:
            solver.advance(1.0)
        last = failure.value.state
        assert last is solver.state
        assert 0.45 < last.time <= 0.5
        balance = solver.system.balance(last)
        assert np.linalg.norm(balance.forces[:, 0]) < 2e-3 * np.linalg.norm(balance.forces)
        assert_allclose(
            solver.advance(0.25).displacement, solved(replace(model, pressures={"left": ramp(limit / 2)}))[0], atol=1e-3
        )


def test_unloading_returns_to_rest():
    with Solver(mount_model(section(6), COMPRESSION)) as solver:
        assert not solver.advance(0.0).displacement.any()
        solver.advance(1.0)
        assert_allclose(solver.advance(0.0).displacement, 0, atol=1e-4)


def test_a_tied_plate_under_a_force_moves_as_far_as_that_force_needs():
    mesh = section(6)
    top = mesh.nodes("top")
    force = solved(mount_model(mesh, COMPRESSION))[1][top, 1].sum()
    motions, ties = [Motion(mesh.nodes("bottom")), Motion(top, (0,))], [Tie(top, np.full_like(top, top[2]), 1)]
    load = NodalForce(top[:1], ramp([0, force, 0]))
    displacement, _ = solved(Model(mesh, Kinematics.AXISYMMETRIC, RUBBER, motions=motions, ties=ties, forces=[load]))
    assert_allclose(displacement[top, 1], -10, rtol=1e-4)


@pytest.mark.parametrize(
    "pairs",
    [[(1, 2, -1), (0, 1, 1)], [(0, 1, 1), (1, 2, -1)], [(0, 1, 1), (0, 2, -1)]],
    ids=["leader first", "leader last", "two leaders"],
)
def test_every_tie_holds_whatever_their_order(pairs):
    ties = [Tie(np.array([follower]), np.array([leader]), 0, sign) for follower, leader, sign in pairs]
    numbering = Numbering.of(np.zeros((3, 3), dtype=bool), ties)
    moved = numbering.scatter(np.arange(1.0, numbering.count + 1))[:, 0]
    assert moved[0] == moved[1] == -moved[2] != 0


@pytest.mark.parametrize("seed", range(5))
def test_the_pattern_holds_each_pair_of_unknowns_that_share_an_element_once_and_in_order(seed):
    random = np.random.default_rng(seed)
    ties = [Tie(*random.integers(0, 60, (2, 8)), direction, sign) for direction, sign in ((0, 1), (2, -1))]
    numbering = Numbering.of(random.random((60, 3)) < 0.2, ties)
    elements = [random.integers(0, 60, (20, corners)) for corners in (8, 4)]
    expected = np.zeros((numbering.count, numbering.count), dtype=bool)
    for nodes in (*elements[0], *elements[1]):
        own = np.setdiff1d(numbering.unknown[nodes], -1)
        expected[np.ix_(own, own)] = True
    upper = SymmetricMatrix(numbering, elements).upper
    rows = np.repeat(np.arange(numbering.count), np.diff(upper.indptr))
    assert np.array_equal([rows, upper.indices], np.nonzero(np.triu(expected)))


@pytest.mark.parametrize(
    ("kinematics", "directions", "twist", "freedom"),
    [
        (Kinematics.AXISYMMETRIC, (0,), False, "move along y"),
        (Kinematics.AXISYMMETRIC, (0, 1), True, "turn about y"),
        (Kinematics.PLANE_STRAIN, (1,), False, "move along x"),
        (Kinematics.PLANE_STRAIN, (0, 1), True, "move along z"),
        (Kinematics.SOLID, (0, 1), False, "move along z"),
    ],
)
def test_an_unsupported_part_is_refused(kinematics, directions, twist, freedom):
    mesh = box([1, 2], [0, 1], [0, 1]) if kinematics is Kinematics.SOLID else rectangle([1, 2], [0, 1])
    with pytest.raises(InputError, match=f"the part is free to {freedom}"):
        System(Model(mesh, kinematics, RUBBER, motions=[Motion(mesh.nodes("bottom"), directions)], twist=twist))


def two_squares(second):
    points = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [2, 1], [2, 2], [1, 2], [1.1, 1.1]])
    mesh = Mesh(points, np.array([[0, 1, 2, 3], second]), {"rubber": np.array([0]), "steel": np.array([1])})
    return Model(mesh, Kinematics.PLANE_STRAIN, RUBBER | {"steel": NeoHooke(9.0)}, motions=[Motion(np.array([0, 1]))])


def test_a_loose_piece_is_named():
    with pytest.raises(InputError, match=r"2 unconnected pieces \(steel\) is free"):
        System(two_squares([7, 4, 5, 6]))


def test_a_piece_that_hangs_on_one_node_is_refused():
    with pytest.raises(InputError, match=r"\(steel\) is free to"):
        System(two_squares([2, 4, 5, 6]))


def test_a_hinged_piece_with_a_support_of_its_own_is_accepted():
    model = two_squares([2, 4, 5, 6])
    displacement, _ = solved(replace(model, motions=[*model.motions, Motion(np.array([4]), (1,), ramp([0, 0.01, 0]))]))
    assert displacement[6, 0] == pytest.approx(-0.01, rel=0.02)


def test_a_material_on_an_empty_region_does_no_harm():
    mesh = section(3)
    model = mount_model(mesh.with_region("spare", np.zeros(0, dtype=int)), COMPRESSION)
    displacement, _ = solved(replace(model, materials=RUBBER | {"spare": NeoHooke(1.0)}))
    assert_allclose(displacement, solved(model)[0])


def test_clashing_motions_and_missing_materials_are_refused():
    model = mount_model(section(2), COMPRESSION)
    with pytest.raises(InputError, match="different motions along y"):
        solved(replace(model, motions=[*model.motions, Motion(model.mesh.nodes("right"))]))
    with pytest.raises(InputError, match="4 of 4 cells have no material"):
        replace(model, materials={})


@pytest.mark.parametrize("counts", [(1, 2), (2, 1)])
def test_factors_outlast_a_change_in_the_number_of_threads(solver_name, counts):
    """A sweep's worker is given more threads between two loads of one tire."""
    mesh = box(*[np.linspace(0, 10, 9)] * 3)
    system = System(mount_model(mesh, (0, -1, 0)))
    system.linearize(system.at_rest(), np.zeros_like(mesh.points))
    system.release()
    upper, interface = system.matrix.upper, np.arange(0, system.numbering.count, 9)
    load = np.random.default_rng(0).standard_normal(system.numbering.count)
    expected = np.linalg.solve((upper + sparse.triu(upper, 1).T).toarray(), load)
    factors = system.solver_kind(system.matrix, interface)
    with threadpool_limits(counts[0]):
        factors.factorize()
    with threadpool_limits(counts[1]):
        assert_allclose(factors.solve(load, np.zeros_like), expected, atol=1e-9)
        factors.factorize()
        assert_allclose(factors.solve(load, np.zeros_like), expected, atol=1e-9)
    factors.close()


@pytest.mark.parametrize(("order", "allowed", "expected"), [(500, 2, 1), (5000, 2, 2), (5000, 1, 1)])
def test_only_a_large_dense_matrix_wakes_the_threads_and_no_more_than_are_allowed(
    order, allowed, expected, monkeypatch
):
    def counts():
        return {each["num_threads"] for each in threadpool_info() if each["internal_api"] == "openblas"}

    monkeypatch.setenv("OMP_NUM_THREADS", str(allowed))
    with quiet_blas():
        with blas_for(order):
            assert counts() == {expected}
        assert counts() == {1}
