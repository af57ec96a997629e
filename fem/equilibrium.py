"""Whether a state is in equilibrium. The test rests on exact forces and the real gaps, whatever found the state."""

import numpy as np

from fem.state import State
from fem.system import Balance, System


class EquilibriumTest:
    """|forces left over, and breach of the contact law| <= tolerance * greatest |loads or reactions| + round-off."""

    def __init__(self, system: System) -> None:
        self._system, self._force_scale, mesh = system, 0.0, system.model.mesh
        stiffest = max(float(solid.material.volume_response(np.ones(1))[2][0]) for solid in system.solids.values())
        depth = mesh.size if mesh.dimension == 3 else float(system.model.kinematics.depth(mesh.points).max())
        self._round_off = 1e-14 * stiffest * mesh.size * depth
        self.residual = 0.0  # Of the last state that was accepted, against its loads and reactions.

    def passes(self, state: State, anchor: State, balance: Balance, tolerance: float) -> bool:
        return self._left_over(state, anchor, balance) <= tolerance * self._scale(balance) + self._round_off

    def accept(self, state: State, anchor: State, balance: Balance) -> State:
        self._force_scale = self._scale(balance)
        self.residual = self._left_over(state, anchor, balance) / max(self._force_scale, self._round_off)
        return state

    def _scale(self, balance: Balance) -> float:
        return max(self._force_scale, balance.load_norm, float(np.linalg.norm(balance.forces)))

    def _left_over(self, state: State, anchor: State, balance: Balance) -> float:
        system = self._system
        forces = system.numbering.gather(balance.forces - system.pairs.nodal_forces(state))
        return float(np.hypot(np.linalg.norm(forces), system.pairs.mismatch(state, anchor)))
