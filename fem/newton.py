"""One load step: Newton's method, finished on frozen factors (modified Newton) wherever those converge."""

from dataclasses import dataclass, replace

import numpy as np

from fem.anderson import Anderson
from fem.compiled import quiet_blas
from fem.contact.pairs import Effort
from fem.equilibrium import EquilibriumTest
from fem.linear.factorization import LinearSolveError
from fem.state import State
from fem.system import Balance, System

_NEWTON_ITERATIONS = 16
_HALVINGS = 4
_RETRACING_ITERATIONS = 3  # After these, the places of touch-down stand, so that the iterations can settle.
_LARGEST_SETBACK = 30.0  # Of the first correction. Anderson's method learns from a few that grow.


class StepFailed(Exception):
    """A smaller step may succeed."""


@dataclass
class _Step:
    """A load step from the equilibrium `anchor`, as far as it has got. Corrections are in mm."""

    anchor: State
    state: State
    tolerance: float
    retraces: int  # Iterations that work out anew where nodes with friction touched down.
    iteration: int = 0
    damped: bool = True  # Whether the last correction was cut short; true before there is one.
    correction: float = 0.0
    early_correction: float = 0.0  # The larger of the first two.
    correction_when_frozen: float = np.inf  # The one before the last frozen iterations that were kept.


class Newton:
    def __init__(self, system: System) -> None:
        self.system, self.equilibrium = system, EquilibriumTest(system)
        self.iterations, self._started = 0, False
        self._factors_are_dear = system.model.mesh.dimension == 3  # A section's cost only a few substitutions.
        # Frozen iterations that a digit may take. A factorization costs about n^(2/3) / 70 of them, and saves three.
        self._patience = 4 + system.numbering.count ** (2 / 3) / 210

    def step(self, anchor: State, time: float, tolerance: float) -> State:
        """Equilibrium at `time`, from that in `anchor`."""
        system = self.system
        if not self._started:
            system.balance(anchor)
            system.carry(np.zeros_like(anchor.displacement))
            self._started = True
        carried = system.carried
        system.pairs.begin_step()
        retraces = _RETRACING_ITERATIONS if system.pairs.friction.any() else 0
        try:
            with np.errstate(all="ignore"), quiet_blas():
                return self._iterate(_Step(anchor, replace(anchor, time=time), tolerance, retraces))
        except (StepFailed, LinearSolveError) as error:
            system.carried = carried
            raise StepFailed(str(error)) from error

    def _iterate(self, step: _Step) -> State:
        for iteration in range(_NEWTON_ITERATIONS):
            step.iteration = iteration
            target = self._newton_target(step)
            self._refuse_divergence(step, target)
            balance = self._line_search(step, target)
            if self._more_nodes_touch(step) or step.damped:
                continue
            if self.equilibrium.passes(step.state, step.anchor, balance, step.tolerance):
                return self.equilibrium.accept(step.state, step.anchor, balance)
            if self._may_freeze(step) and (balanced := self._finish_on_frozen_factors(step, balance)):
                return self.equilibrium.accept(step.state, step.anchor, balanced)
        raise StepFailed(f"there was no equilibrium after {_NEWTON_ITERATIONS} iterations")

    def _newton_target(self, step: _Step) -> State:
        """Solve K du = -r. An iteration that only retraces friction keeps the old K if it halves the correction."""
        system, state = self.system, step.state
        held_step, retracing = system.held_step(state), step.iteration < step.retraces
        effort = Effort(1e-4 if self._factors_are_dear else 1e-9, retrace=retracing)
        if retracing and not step.damped and system.has_factors and self._factors_are_dear:
            target = system.linear_step(state, step.anchor, system.lagged(system.balance(state)), held_step, effort)
            self.iterations += 1
            if _distance(target, state) < step.correction / 2:
                return target
        target = system.linear_step(state, step.anchor, system.linearize(state, held_step), held_step, effort)
        self.iterations += 1
        return target

    @staticmethod
    def _refuse_divergence(step: _Step, target: State) -> None:
        step.correction = _distance(target, step.state)
        if step.iteration < 2:
            step.early_correction = max(step.early_correction, step.correction)
        elif step.correction > 2 * step.early_correction:
            raise StepFailed("the iterations diverged")

    def _line_search(self, step: _Step, target: State) -> Balance:
        """Go as far toward `target` as inverts no cell."""
        system, state, carried = self.system, step.state, self.system.carried
        for halving in range(_HALVINGS):
            reached = state.toward(target, 0.5**halving) if halving else target
            if halving:
                system.balance(state)
                system.carried = carried
            system.carry(reached.displacement - state.displacement)
            balance = system.balance(reached)
            if np.isfinite(balance.forces).all():
                step.state, step.damped = reached, halving > 0
                return balance
        place = system.model.mesh.points[np.flatnonzero(~np.isfinite(balance.forces).all(axis=1))[0]]
        raise StepFailed(f"a cell near ({', '.join(f'{value:.4g}' for value in place)}) mm turned inside out")

    def _more_nodes_touch(self, step: _Step) -> bool:
        """If so they join the contact problem, which the present factors then no longer fit."""
        if grown := self.system.pairs.watch(step.state):
            self.system.release()
        return grown

    def _may_freeze(self, step: _Step) -> bool:
        return self._factors_are_dear and step.iteration >= step.retraces - 1

    def _finish_on_frozen_factors(self, step: _Step, balance: Balance) -> Balance | None:
        """The balance of an equilibrium, if the present factors reach one. Short of that, `step` may still gain."""
        carried = self.system.carried
        nearer, balanced = self._accelerated_iterations(step, balance)
        # Frozen factors could undo each of Newton's steps, so their work is kept only while those steps shrink.
        if nearer is None or (balanced is None and step.correction > step.correction_when_frozen / 2):
            self.system.carried = carried
            return None
        step.state, step.correction_when_frozen = nearer, step.correction
        return None if self._more_nodes_touch(step) else balanced

    def _accelerated_iterations(self, step: _Step, balance: Balance) -> tuple[State | None, Balance | None]:
        """Anderson's method on u <- u - K^-1 r(u). A better state, if any, and its balance if it is final."""
        system, anderson, state = self.system, Anderson(), step.state
        still, effort = np.zeros_like(state.displacement), Effort(0.01 * step.tolerance)
        first, milestone, waited = 0.0, 1.0, 0
        while True:
            target = system.linear_step(state, step.anchor, system.lagged(balance), still, effort)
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
            if self.equilibrium.passes(state, step.anchor, balance, step.tolerance):
                return state, balance


def _distance(one: State, other: State) -> float:
    return float(np.abs(one.displacement - other.displacement).max())
