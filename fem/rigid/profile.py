"""A rigid body of revolution, from straight lines joined by fillets."""

from dataclasses import dataclass

import numpy as np

from fem.rigid.bodies import RigidBody, Vector, about_axis, as_vector
from rubberlife_base import checks
from rubberlife_base.arrays import Floats
from rubberlife_base.errors import InputError


@dataclass(frozen=True)
class Profile(RigidBody):
    """`points` are (radius, height) in mm. Walking along them, the body is on the right and the part on the left.

    Corners are rounded to the radius `fillet`, or to the largest that fits, since a node cannot rest on a sharp one.
    """

    points: tuple[tuple[float, float], ...]
    fillet: float = 1.0
    origin: Vector = (0.0, 0.0, 0.0)
    axis: Vector = (0.0, 1.0, 0.0)

    def __post_init__(self) -> None:
        try:
            points = np.array(self.points, dtype=float)
        except (TypeError, ValueError):
            points = np.zeros(0)
        if points.ndim != 2 or points.shape[1] != 2 or len(points) < 2 or not np.isfinite(points).all():
            raise InputError("a profile needs two or more points (radius, height)")
        if (points[:, 0] < 0).any() or not np.diff(points, axis=0).any(axis=1).all():
            raise InputError("a profile must have no negative radius and no point twice in a row")
        legs = np.diff(points @ [1, 1j])
        if (np.abs(np.angle(legs[1:] / legs[:-1])) > np.pi - 1e-6).any():
            raise InputError("the profile doubles back on itself; list its points in order along the body's outline")
        checks.positive("fillet", self.fillet, "mm")
        object.__setattr__(self, "points", tuple(map(tuple, points.tolist())))
        object.__setattr__(self, "origin", as_vector("a profile's origin", self.origin))
        object.__setattr__(self, "axis", as_vector("a profile's axis", self.axis, direction=True))

    def gap(self, points: Floats) -> tuple[Floats, Floats]:
        radius, height, outward = about_axis(points, self.origin, self.axis)
        place = (radius + 1j * height)[:, None]  # As complex numbers, a left normal is i times the direction.
        corners = np.array(self.points) @ [1, 1j]
        lengths = np.abs(np.diff(corners))
        tangents = np.diff(corners) / lengths
        turns = np.angle(tangents[1:] / tangents[:-1])
        room = lengths / 2
        room[[0, -1]] *= 2
        cuts = np.minimum(self.fillet * np.tan(np.abs(turns) / 2), np.minimum(room[:-1], room[1:]))

        walked = ((place - corners[:-1]) / tangents).real
        feet = corners[:-1] + tangents * np.clip(walked, [0, *cuts], lengths - [*cuts, 0])
        normals = np.broadcast_to(1j * tangents, feet.shape)
        bent = np.abs(turns) > 1e-9
        arms = (-1j * tangents[:-1] * cuts)[bent] / np.tan(turns[bent] / 2)
        centres = (corners[1:-1] - tangents[:-1] * cuts)[bent] - arms
        swept = np.clip(np.angle((place - centres) / arms), np.minimum(turns[bent], 0), np.maximum(turns[bent], 0))
        feet = np.hstack([feet, centres + arms * np.exp(1j * swept)])
        normals = np.hstack([normals, 1j * tangents[:-1][bent] * np.exp(1j * swept)])

        nearest = (np.arange(len(place)), np.abs(place - feet).argmin(axis=1))
        apart, normal = place[:, 0] - feet[nearest], normals[nearest]
        beyond_an_end = np.abs((apart / normal).imag) > 1e-6 * lengths.sum()
        gap = np.where(beyond_an_end, np.abs(apart), (apart / normal).real)
        return gap, normal.real[:, None] * outward + np.outer(normal.imag, self.axis)
