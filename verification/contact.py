"""Contact with and without friction."""

import numpy as np

from fem.materials.invariants import NeoHooke
from fem.materials.linear import LinearElastic
from fem.model import Model, Motion, RigidContact
from fem.rigid.bodies import Drum, Plane, RigidBody
from fem.rigid.profile import Profile
from fem.shapes import Kinematics
from fem.solver import Solver
from verification.grids import box, rectangle
from verification.problem import Row

_MODULUS, _POISSON, _RADIUS = 1000.0, 0.3, 1000.0
_PLANE_MODULUS = _MODULUS / (1 - _POISSON**2)


def hertz() -> list[Row]:
    """A rigid ball and a rigid drum of radius R = 1000 mm are pushed into a linear block (E = 1000, Poisson's ratio
    0.3, 500 mm deep) by the force that gives a contact radius of a = 1 mm. With E* = E / (1 - nu^2), the peak pressure
    is 2 E* a / (pi R) under the ball and E* a / (2 R) under the drum, and the ball sinks by a^2 / R. Cells in the
    contact are 0.04 mm wide; our radius comes from the second moment of the pressure.
    """
    ball = Profile(((_RADIUS, _RADIUS), (_RADIUS, 0.0), (0.0, 0.0)), fillet=_RADIUS)
    drum = Drum((0.0, _RADIUS, 0.0), 2 * _RADIUS, axis=(0.0, 0.0, 1.0))
    ball_peak, ball_moment, sinking = _indent(ball, Kinematics.AXISYMMETRIC, 4 * _PLANE_MODULUS / (3 * _RADIUS))
    drum_peak, drum_moment, _ = _indent(drum, Kinematics.PLANE_STRAIN, np.pi * _PLANE_MODULUS / (8 * _RADIUS))
    return [
        Row("Ball: peak pressure, MPa", 2 * _PLANE_MODULUS / (np.pi * _RADIUS), ball_peak, 0.01),
        Row("Ball: contact radius, mm", 1.0, np.sqrt(2.5 * ball_moment), 0.01),
        Row("Ball: sinking, mm", 1 / _RADIUS, sinking, 0.01),
        Row("Drum: peak pressure, MPa", _PLANE_MODULUS / (2 * _RADIUS), drum_peak, 0.01),
        Row("Drum: half-width, mm", 1.0, np.sqrt(4 * drum_moment), 0.01),
    ]


def _indent(body: RigidBody, kinematics: Kinematics, load: float) -> tuple[float, float, float]:
    """Peak pressure, the mean of x^2 weighted by force, and the body's travel."""
    steps = np.concatenate([[0.0], np.cumsum(0.04 * 1.15 ** np.maximum(np.arange(84) - 30, 0))])
    steps[-1] = 500.0
    mesh = rectangle(steps, -steps[::-1])
    contact = RigidContact("top", body, push=(0.0, -1.0, 0.0), load=lambda time: load * time, reach=2e-3)
    motions = [Motion(mesh.nodes("bottom")), Motion(mesh.nodes("left"), (0,))]
    model = Model(mesh, kinematics, {"rubber": LinearElastic(_MODULUS, _POISSON)}, motions=motions, contacts=[contact])
    with Solver(model) as solver:
        state, pairs = solver.advance(1.0), solver.system.pairs
    forces = np.linalg.norm(state.contact_forces, axis=1)
    moment = np.average(mesh.points[pairs.nodes, 0] ** 2, weights=forces)
    return float((forces / pairs.areas).max()), float(moment), float(state.travel[0])


def sliding_block() -> list[Row]:
    """A neo-Hooke block (mu = 1) of 20 by 20 by 5 mm is held on top. A plane with a friction coefficient of 0.4 presses
    on it with N = 100 N, is drawn 5 mm along a line askew to the mesh, and is drawn back. The figures are the forces
    on the holder.
    """
    friction, load, way = 0.4, 100.0, np.array([0.8, 0.0, 0.6])
    mesh = box(np.linspace(0, 20, 7), np.linspace(0, 5, 3), np.linspace(0, 20, 7))
    road = RigidContact(
        "bottom",
        Plane((0.0, 0.0, 0.0), (0.0, 1.0, 0.0)),
        friction,
        offset=lambda time: way * np.interp(time, [1, 2, 3], [0, 5, 0]),
        push=(0.0, 1.0, 0.0),
        load=lambda time: load * min(time, 1.0),
    )
    top = mesh.nodes("top")
    with Solver(
        Model(mesh, Kinematics.SOLID, {"rubber": NeoHooke(1.0)}, motions=[Motion(top)], contacts=[road])
    ) as solver:
        forces = []
        for time in (1.0, 2.0, 3.0):
            solver.advance(time, 0.25, 0.25)
            forces.append(-solver.reactions()[top].sum(axis=0))
    return [
        Row("Normal force, N", load, forces[1][1], 1e-3),
        Row("Drag while sliding, N", friction * load, forces[1] @ way, 0.01),
        Row("Drag on the way back, N", -friction * load, forces[2] @ way, 0.01),
    ]
