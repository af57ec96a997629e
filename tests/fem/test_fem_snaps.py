"""Steps that Newton's method alone cannot take."""

from dataclasses import replace

import numpy as np
from numpy.testing import assert_allclose

from fem.materials.invariants import NeoHooke
from fem.model import Model, Motion, NodalForce
from fem.shapes import Kinematics
from fem.solver import Solver
from verification.grids import ramp, rectangle, solved
from verification.mount import COMPRESSION, mount_model, section


def test_drag_changes_the_way_and_not_the_equilibrium():
    model = mount_model(section(6), COMPRESSION)
    with Solver(model) as solver:
        relaxed = solver.newton.step(solver.state, 1.0, 1e-8, relax=True)
        assert not solver.newton.snapped
    assert_allclose(relaxed.displacement, solved(model)[0], atol=1e-5)


def test_a_strut_that_snaps_through_comes_to_rest_beyond_and_is_called_unstable():
    """Half of a shallow arch, pushed down at its crown. Moved there by its crown, it needs the same force."""
    flat = rectangle(np.linspace(0, 40, 21), np.linspace(0, 2, 3))
    mesh = replace(flat, points=flat.points + np.outer(flat.points[:, 0], [0, 0.15]))
    hinge, crown = mesh.nodes("left")[1:2], mesh.nodes("right")[1:2]
    supports, rubber = [Motion(hinge), Motion(crown, (0,))], {"rubber": NeoHooke(1.0)}
    model = Model(
        mesh, Kinematics.PLANE_STRAIN, rubber, motions=supports, forces=[NodalForce(crown, ramp([0, -0.02, 0]))]
    )
    with Solver(model) as solver:
        sunk = solver.advance(1.0, 0.1, 0.1).displacement
        assert not solver.is_stable()
    assert sunk[crown, 1] < -12
    moved = replace(model, forces=(), motions=[Motion(hinge), Motion(crown, displacement=ramp(sunk[crown]))])
    assert_allclose(solved(moved, 40)[1][crown, 1], -0.02, rtol=1e-3)
