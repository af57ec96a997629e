"""One load step: Newton's method, finished on frozen factors wherever those converge."""

from dataclasses import replace

import numpy as np

from fem.anderson import Anderson
from fem.compiled import quiet_blas
from fem.contact.pairs import Effort
from fem.linear.factorization import LinearSolveError
from fem.state import State
from fem.system import Balance, System

_NEWTON_ITERATIONS = 16
_HALVINGS = 4
_RETRACING_ITERATIONS = 3  # After these, the places of touch-down stand, so that the iterations can settle.
_LARGEST_SETBACK = 30.0  # Of the first correction. Anderson's method learns from a few that grow.


class StepFailed(Exception):
    """A smaller step may succeed."""


class Newton:
    def __init__(self, system: System) -> None:
        self.system = system
        self.iterations = 0
        self.residual = 0.0  # Of the last equilibrium, against its loads and reactions.
        self._force_scale, self._started = 0.0, False
        mesh = system.model.mesh
        self._factors_are_dear = mesh.dimension == 3  # In a section they cost no more than a few substitutions.
        # Frozen iterations that a digit may take. A factorization costs about n^(2/3) / 70 of them, and saves three.
        self._patience = 4 + system.numbering.count ** (2 / 3) / 210
        stiffest = max(float(solid.material.volume_response(np.ones(1))[2][0]) for solid in system.solids.values())
        depth = mesh.size if mesh.dimension == 3 else float(system.model.kinematics.depth(mesh.points).max())
        self._round_off = 1e-14 * stiffest * mesh.size * depth

    def step(self, anchor: State, time: float, tolerance: float) -> State:
        """Equilibrium at `time`, from that in `anchor`."""
        system = self.system
        if not self._started:
            system.balance(anchor)
            system.carry(np.zeros_like(anchor.displacement))
            self._started = True
        carried = system.carried
        system.pairs.begin_step()
        try:
            with np.errstate(all="ignore"), quiet_blas():
                return self._iterate(anchor, replace(anchor, time=time), tolerance)
        except (StepFailed, LinearSolveError) as error:
            system.carried = carried
            raise StepFailed(str(error)) from error

    def _iterate(self, anchor: State, state: State, tolerance: float) -> State:
        system = self.system
        largest, correction, last_tried, share = 0.0, 0.0, np.inf, 0.0
        retraces = _RETRACING_ITERATIONS if system.pairs.friction.any() else 0
        for iteration in range(_NEWTON_ITERATIONS):
            held_step = system.held_step(state)
            effort = Effort(1e-4 if self._factors_are_dear else 1e-9, retrace=iteration < retraces)
            # The first iteration needs the true tangent. Those that retrace its way may do without.
            target = None
            if iteration < retraces and share == 1 and system.has_factors and self._factors_are_dear:
                target = system.linear_step(state, anchor, system.lagged(system.balance(state)), held_step, effort)
                self.iterations += 1
            if target is None or not _distance(target, state) < correction / 2:
                target = system.linear_step(state, anchor, system.linearize(state, held_step), held_step, effort)
                self.iterations += 1
            correction = _distance(target, state)
            if iteration > 1 and correction > 2 * largest:
                raise StepFailed("the iterations diverged")
            largest = max(largest, correction) if iteration < 2 else largest
            state, balance, share = self._advance(state, target)
            if system.pairs.watch(state):
                system.release()
                continue
            if share < 1:
                continue
            if self._error(state, anchor, balance, tolerance) <= 1:
                return self._accept(state, anchor, balance)
            if not self._factors_are_dear or iteration < retraces - 1:
                continue
            carried = system.carried
            nearer, balanced = self._on_frozen_factors(state, anchor, balance, tolerance)
            # Frozen factors could undo each of Newton's steps, so their work is kept only while those steps shrink.
            if nearer is None or (balanced is None and correction > last_tried / 2):
                system.carried = carried
                continue
            state, last_tried = nearer, correction
            if system.pairs.watch(state):
                system.release()
            elif balanced is not None:
                return self._accept(state, anchor, balanced)
        raise StepFailed(f"there was no equilibrium after {_NEWTON_ITERATIONS} iterations")

    def _advance(self, state: State, target: State) -> tuple[State, Balance, float]:
        """Go as far toward `target` as inverts no cell."""
        carried = self.system.carried
        for halving in range(_HALVINGS):
            share = 0.5**halving
            reached = state.toward(target, share) if halving else target
            if halving:
                self.system.balance(state)
                self.system.carried = carried
            self.system.carry(reached.displacement - state.displacement)
            balance = self.system.balance(reached)
            if np.isfinite(balance.forces).all():
                return reached, balance, share
        mesh = self.system.model.mesh
        place = mesh.points[np.flatnonzero(~np.isfinite(balance.forces).all(axis=1))[0]]
        raise StepFailed(f"a cell near ({', '.join(f'{value:.4g}' for value in place)}) mm turned inside out")

    def _scale(self, balance: Balance) -> float:
        return max(self._force_scale, balance.load_norm, float(np.linalg.norm(balance.forces)))

    def _left_over(self, state: State, anchor: State, balance: Balance) -> float:
        """In N. It rests on exact forces and the real gaps, whatever found the state."""
        system = self.system
        forces = system.numbering.gather(balance.forces - system.pairs.nodal_forces(state))
        return float(np.hypot(np.linalg.norm(forces), system.pairs.mismatch(state, anchor)))

    def _error(self, state: State, anchor: State, balance: Balance, tolerance: float) -> float:
        """At most 1 in equilibrium."""
        return self._left_over(state, anchor, balance) / (tolerance * self._scale(balance) + self._round_off)

    def _accept(self, state: State, anchor: State, balance: Balance) -> State:
        self._force_scale = self._scale(balance)
        self.residual = self._left_over(state, anchor, balance) / max(self._force_scale, self._round_off)
        return state

    def _on_frozen_factors(
        self, state: State, anchor: State, balance: Balance, tolerance: float
    ) -> tuple[State | None, Balance | None]:
        """Anderson's method. Returns a better state if it found one, with its balance if that is an equilibrium."""
        system, anderson, still = self.system, Anderson(), np.zeros_like(state.displacement)
        first, milestone, waited = 0.0, 1.0, 0
        while True:
            target = system.linear_step(state, anchor, system.lagged(balance), still, Effort(0.01 * tolerance))
            correction = target.displacement - state.displacement
            self.iterations += 1
            size = float(np.linalg.norm(correction))
            first = first or max(size, 1e-300)
            progress = size / first
            milestone, waited = (progress, 0) if progress < milestone / 10 else (milestone, waited + 1)
            if waited > self._patience or not progress < _LARGEST_SETBACK:
                return state if progress < 0.5 else None, None
            system.carry(correction)
            parts = [target.displacement, target.contact_forces, target.travel, *system.carried]
            displacement, contact_forces, travel, *system.carried = anderson.mixed(parts, correction)
            state = State(state.time, displacement, contact_forces, travel)
            balance = system.balance(state)
            if not np.isfinite(balance.forces).all():
                return None, None
            if self._error(state, anchor, balance, tolerance) <= 1:
                return state, balance


def _distance(one: State, other: State) -> float:
    return float(np.abs(one.displacement - other.displacement).max())
