"""The distance through the material to what lies out of sight, as across a slot or round a corner of a bond.

A piece is in sight of a point if the ray from its centre to the point leaves it into a piece that is. A path to any
other runs straight to a piece in sight and bends there, as in the any-angle search Theta* (Nash et al. 2007).
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from rubberlife_base.arrays import Floats, Indices, Mask

_GRAZING = 1 + 1e-6
_STEEPEST = 0.25  # The sine of the angle by which a ray may leave a facet's plane, and still run along the bond.
_IN_SIGHT, _HIDDEN, _UNKNOWN, _ON_THE_RAY = 0, 1, 2, 3


class Outlines(NamedTuple):
    """A place is beyond a side where its offset from the centre, times that side's row of `planes`, is above 1."""

    centres: Floats
    neighbours: Indices
    planes: Floats
    across: Floats  # Projects on what is square to a facet. It is zero for a cell.
    can_hide: Mask  # Whether a shadow can start at a piece.


def outlines_of(centres: Floats, corners: Floats, neighbours: Indices) -> Outlines:
    """`corners` are those of the sides, (piece, side, corner, 3)."""
    arms, dimension = corners.mean(axis=2) - centres[:, None], neighbours.shape[1] // 2
    outward = arms
    if dimension == 3:
        outward = np.cross(corners[:, :, 2] - corners[:, :, 0], corners[:, :, 3] - corners[:, :, 1])
    elif dimension == 2:
        along = corners[:, :, 1] - corners[:, :, 0]
        outward = np.cross(along, np.cross(arms, along))
    depths = np.einsum("psi,psi->ps", outward, arms)[..., None]
    real = np.abs(depths) > 1e-9 * np.abs(depths).max(axis=1, keepdims=True)  # A side may be collapsed.
    planes = np.divide(outward, depths, out=np.zeros_like(outward), where=real)
    across = np.zeros((len(centres), 3, 3))
    if dimension < 3:
        square = np.linalg.eigh(arms.swapaxes(1, 2) @ arms)[1][:, :, : 3 - dimension]
        across = square @ square.swapaxes(1, 2)
    can_hide = (neighbours < 0).any(axis=1) | (dimension < 3)
    return Outlines(centres, np.ascontiguousarray(neighbours, dtype=np.int64), planes, across, can_hide)


@njit(cache=True, inline="always")
def _toward(outlines: Outlines, piece: int, x: float, y: float, z: float) -> int:
    """The piece that a ray from this one's centre enters, on its way to this offset. -1 if it leaves the material."""
    planes, across, beyond, farthest, rise = outlines.planes, outlines.across, -1, _GRAZING, 0.0
    for side in range(planes.shape[1]):
        level = planes[piece, side, 0] * x + planes[piece, side, 1] * y + planes[piece, side, 2] * z
        if level > farthest:
            beyond, farthest = outlines.neighbours[piece, side], level
    for axis, offset in enumerate((x, y, z)):
        rise += offset * (across[piece, axis, 0] * x + across[piece, axis, 1] * y + across[piece, axis, 2] * z)
    return beyond if rise <= _STEEPEST**2 * (x * x + y * y + z * z) else -1


@njit(cache=True, inline="always")
def is_hidden(outlines: Outlines, piece: int, x: float, y: float, z: float) -> bool:
    """From a point at this offset that is no corner of the piece."""
    return _toward(outlines, piece, x, y, z) < 0


@njit(cache=True)
def detours(outlines: Outlines, point: Floats, found: Indices, touching: int, rank: Indices, seats: Floats) -> Floats:
    """For the pieces `found` about a point, by how much the square of the path exceeds that of the straight line.

    The first few are `touching` the point. `rank` has each one's place in `found`, and -1 for a neighbour out of
    reach. `seats` are their offsets from the point.
    """
    hidden = _hidden(outlines, point, found, touching, rank)
    straight = np.sqrt((seats[: len(found)] ** 2).sum(axis=1))
    path, bend, shortened = np.where(hidden, np.inf, straight), np.arange(len(found)), True
    while shortened:
        shortened = False
        for place in np.flatnonzero(hidden):
            for side in range(outlines.neighbours.shape[1]):
                other = outlines.neighbours[found[place], side]
                if other < 0 or rank[other] < 0 or np.isinf(path[rank[other]]):
                    continue
                corner, square = bend[rank[other]], 0.0
                for axis in range(3):
                    square += (seats[place, axis] - seats[corner, axis]) ** 2
                if straight[corner] + np.sqrt(square) < path[place]:
                    path[place], bend[place], shortened = straight[corner] + np.sqrt(square), corner, True
    return path**2 - straight**2


@njit(cache=True)
def _hidden(outlines: Outlines, point: Floats, found: Indices, touching: int, rank: Indices) -> Mask:
    """Follows each ray until it meets a piece that is known. One that circles or passes out of reach hides nothing."""
    state, ray, centres = np.full(len(found), _UNKNOWN), np.empty(len(found), np.int64), outlines.centres
    state[:touching] = _IN_SIGHT
    for start in range(touching, len(found)):
        place, steps, verdict = start, 0, state[start]
        while verdict == _UNKNOWN:
            piece = found[place]
            state[place], ray[steps], steps = _ON_THE_RAY, place, steps + 1
            x, y, z = point[0] - centres[piece, 0], point[1] - centres[piece, 1], point[2] - centres[piece, 2]
            beyond = _toward(outlines, piece, x, y, z)
            place = rank[beyond] if beyond >= 0 else -1
            verdict = _HIDDEN if beyond < 0 else _IN_SIGHT if place < 0 else state[place]
        for step in range(steps):
            state[ray[step]] = _HIDDEN if verdict == _HIDDEN else _IN_SIGHT
    return state == _HIDDEN
