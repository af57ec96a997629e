"""Coulomb's law on a dense compliance, by a semi-smooth Newton method (after Alart and Curnier).

Forces and motions are (pair, 3), as normal and two tangential components; motion is gap and slip.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import lapack

from fem.compiled import blas_for, kernel
from fem.linear.factorization import LinearSolveError
from rubberlife_base.arrays import Floats, Indices, Mask

_ITERATIONS = 40
_UNDAMPED_ITERATIONS = 12
_INTERMEDIATE_TOLERANCE = 1e-4
_CLEAR_SLIP = 0.02  # Of the largest. A smaller slip counts in part, so that round-off flips nothing.


def admissible(forces: Floats, motion: Floats, stiffness: Floats, friction: Floats, pinned: Mask) -> Floats:
    """Project a trial force on the friction cone. The law holds exactly where this returns `forces`."""
    trial = forces - stiffness[:, None] * motion
    normal = np.maximum(trial[:, 0], 0.0)
    shear = np.maximum(np.linalg.norm(trial[:, 1:], axis=1), 1e-300)
    return np.column_stack(
        [np.where(pinned, trial[:, 0], normal), trial[:, 1:] * np.minimum(friction * normal / shear, 1.0)[:, None]]
    )


@dataclass(frozen=True)
class CoulombProblem:
    """motion = free + compliance forces - pushes travel. A force-driven body travels until it carries its load."""

    compliance: Floats  # (3 * pair, 3 * pair)
    free: Floats  # (pair, 3)
    stiffness: Floats  # (pair): weighs gaps against forces; the answer does not depend on it
    friction: Floats  # (pair)
    pinned: Callable[[Floats], Mask]  # Of the forces: the pairs that stay closed even under tension.
    pushes: Floats  # (pair, 3, body)
    loads: Floats  # (body)

    def solve(self, start: Floats, start_motion: Floats, tolerance: float) -> tuple[Floats, Floats]:
        """Forces and travel. They may miss the tolerance: the caller checks the law on the real geometry."""
        forces, motion, travel = start, start_motion, np.zeros(len(self.loads))
        last_direction: Floats = np.zeros((len(start), 2))
        best = (np.inf, forces, travel)
        for iteration in range(_ITERATIONS):
            new_forces, new_travel, last_direction = self._newton_step(forces, motion, last_direction)
            # Half steps break a cycle among a few nodes that are on the verge of slipping or lifting.
            share = 0.5 if iteration >= _UNDAMPED_ITERATIONS and iteration % 3 else 1.0
            forces, travel = forces + share * (new_forces - forces), travel + share * (new_travel - travel)
            motion = self.motion(forces, travel)
            error = self.breach(forces, motion)
            if error < best[0]:
                best = (error, forces, travel)
            if error <= tolerance * np.linalg.norm(forces):
                break
        return best[1], best[2]

    def breach(self, forces: Floats, motion: Floats) -> float:
        return float(
            np.linalg.norm(forces - admissible(forces, motion, self.stiffness, self.friction, self.pinned(forces)))
        )

    def motion(self, forces: Floats, travel: Floats) -> Floats:
        return self.free + _motion_under(self.compliance, forces) - self.pushes @ travel

    def retraced(self, forces: Floats, motion: Floats, pieces: int) -> tuple[Floats, Floats, Floats]:
        """Forces and motion just before the end of the path from an earlier state to this problem, and the
        share of that path after which each pair has stuck.

        Friction holds a node where it touched down, not where it was when the step began. Walking the step in
        pieces finds those places, on the compliance alone and so without another factorization.
        """
        first_free = motion - _motion_under(self.compliance, forces)
        first_loads = np.einsum("pi,pib->b", forces, self.pushes)
        stuck_since, sideways = np.zeros(len(forces)), motion[:, 1:]
        for share in np.arange(1, pieces) / pieces:
            slid = motion * [0, 1, 1]
            free = first_free + share * (self.free - first_free) - slid
            piece = replace(self, free=free, loads=first_loads + share * (self.loads - first_loads))
            forces, travel = piece.solve(forces, motion - slid, _INTERMEDIATE_TOLERANCE)
            moved = piece.motion(forces, travel)
            course, sideways = (moved + slid)[:, 1:] - sideways, (moved + slid)[:, 1:]
            slip = np.linalg.norm(course, axis=1)
            stuck_since += np.minimum(slip / (_CLEAR_SLIP * slip.max() + 1e-300), 1.0) * (share - stuck_since)
            closing, gap = motion[:, 0] - moved[:, 0], np.maximum(moved[:, 0], 0.0)
            motion = moved + slid
            # An open node keeps its course for as much of the next piece as it needs to land.
            in_flight = np.where(forces[:, 0] > 0, 0.0, gap / np.maximum(closing, gap + 1e-300))
            motion[:, 1:] += in_flight[:, None] * course
        return forces, motion, stuck_since

    def _closed(self, trial: Floats) -> Mask:
        closed = trial[:, 0] > 0
        for pushes in np.moveaxis(self.pushes[:, 0] > 0, 1, 0):
            if not (closed & pushes).any():
                closed[np.where(pushes, trial[:, 0] / self.stiffness, -np.inf).argmax()] = True
        return closed

    def _newton_step(self, forces: Floats, motion: Floats, last_direction: Floats) -> tuple[Floats, Floats, Floats]:
        """Each closed pair gives three equations: on_force force + on_motion motion = 0."""
        trial = forces - self.stiffness[:, None] * motion
        closed = self._closed(trial) | self.pinned(forces)
        shear = np.maximum(np.linalg.norm(trial[:, 1:], axis=1), 1e-300)
        direction, grip = trial[:, 1:] / shear[:, None], self.friction * np.maximum(trial[:, 0], 0.0) / shear
        # A node whose slip has just reversed belongs in between: it sticks.
        slips = closed & (grip < 1) & ((direction * last_direction).sum(axis=1) >= 0) & (shear > 1e-300)
        across = grip[slips, None, None] * (np.eye(2) - direction[slips, :, None] * direction[slips, None])
        on_force, on_motion = np.zeros((len(trial), 3, 3)), np.tile(np.eye(3), (len(trial), 1, 1))
        on_force[slips, 1:, 1:], on_motion[slips, 1:, 1:] = np.eye(2) - across, across
        on_force[slips, 1:, 0] = -(self.friction * (trial[:, 0] > 0))[slips, None] * direction[slips]
        on_motion *= self.stiffness[:, None, None]

        pairs = np.flatnonzero(closed)
        width = 3 if self.friction[pairs].any() else 1
        on_force, on_motion = on_force[pairs, :width, :width], on_motion[pairs, :width, :width]
        rows = (3 * pairs[:, None] + np.arange(width)).ravel()
        size, bodies = len(rows), len(self.loads)
        matrix = np.zeros((size + bodies, size + bodies))
        _weigh_compliance(matrix, self.compliance, rows, np.ascontiguousarray(on_motion))
        own = np.arange(size).reshape(-1, width)
        matrix[own[:, :, None], own[:, None]] += on_force
        matrix[:size, size:] = -(on_motion @ self.pushes[pairs, :width]).reshape(size, bodies)
        matrix[size:, :size] = self.pushes[pairs, :width].reshape(size, bodies).T
        known = np.concatenate([-(on_motion @ self.free[pairs, :width, None]).ravel(), self.loads])
        answer = _solve(matrix, known) if len(known) else known
        new_forces = np.zeros(forces.size)
        new_forces[rows] = answer[:size]
        return new_forces.reshape(-1, 3), answer[size:], np.where(slips[:, None], direction, 0.0)


@kernel
def _motion_under(compliance: Floats, forces: Floats) -> Floats:
    """The compliance is symmetric, so only the rows of the few loaded pairs are read."""
    motion = np.zeros(len(compliance))
    for row in range(len(compliance)):
        force = forces[row // 3, row % 3]
        if force != 0.0:
            for column in range(len(compliance)):
                motion[column] += force * compliance[row, column]
    return motion.reshape(-1, 3)


@kernel
def _weigh_compliance(matrix: Floats, compliance: Floats, rows: Indices, weights: Floats) -> None:
    """Add each pair's block of `weights` times its `rows` of the compliance, in the same columns."""
    width, taken = weights.shape[1], np.empty(len(rows))
    for row in range(len(rows)):
        pair, own = divmod(row, width)
        for column in range(len(rows)):
            taken[column] = compliance[rows[row], rows[column]]
        for equation in range(width):
            weight = weights[pair, equation, own]
            if weight != 0.0:
                for column in range(len(rows)):
                    matrix[pair * width + equation, column] += weight * taken[column]


def _solve(matrix: Floats, known: Floats) -> Floats:
    with blas_for(len(matrix)):
        factors, pivots, singular = lapack.dgetrf(matrix.T, overwrite_a=True)
    if singular:
        raise LinearSolveError("the contact equations are singular")
    return lapack.dgetrs(factors, pivots, known, trans=1)[0]
