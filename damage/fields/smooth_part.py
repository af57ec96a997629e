"""What a field on a surface keeps of its own value: all where it is smooth, and little where it is singular.

An average reaches inward, and so loses any peak that lies on the surface, as in bending. But a singular peak must not
be kept. The two differ along the surface: away from a singular point the field is sharply convex, and from a smooth
peak it falls in a straight line or faster and faster. With E(r) the least value within a distance r on the same face,

    kept = max(A - 2 max(A - 2 E(r) + E(2 r), 0), E(2 r))

A field that is constant, linear or concave along the surface is kept exactly, and nothing above 2 E(r) ever is. Near a
point where A goes as a power of the distance, at most its value at 1.6 r is kept, which is less than its average.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from rubberlife_base.arrays import Floats, Indices

_EDGE = np.cos(np.radians(40.0))  # A sharper convex turn of the surface ends a face.


@dataclass(frozen=True, eq=False)
class Faces:
    """Facets by their `centres`, each with its `neighbours` on the same face, or -1."""

    centres: Floats
    neighbours: Indices

    @staticmethod
    def of(centres: Floats, normals: Floats, neighbours: Indices) -> "Faces":
        """`normals` are outward unit vectors. Past an edge, such as the end of a wall, the field tells nothing."""
        turn, offset = normals[neighbours] - normals[:, None], centres[neighbours] - centres[:, None]
        sharp = np.einsum("fi,fsi->fs", normals, normals[neighbours]) < _EDGE
        convex = np.einsum("fsi,fsi->fs", turn, offset) > 0
        return Faces(centres, np.where(sharp & convex, -1, neighbours))

    def smooth_part(self, values: Floats, radii: Floats) -> Floats:
        near, far = (_least_within(values, self.centres, self.neighbours, step * radii) for step in (1, 2))
        return np.maximum(values - 2 * np.maximum(values - 2 * near + far, 0.0), far)


@njit(cache=True)
def _least_within(values: Floats, centres: Floats, neighbours: Indices, radii: Floats) -> Floats:
    """Over the connected part of a ball about each centre, with straight lines between neighbours' values."""
    least, seen, waiting = values.copy(), np.full(len(values), -1), np.empty(len(values), np.int64)
    for start in range(len(values)):
        waiting[0], seen[start], depth = start, start, 1
        while depth:
            depth -= 1
            facet = waiting[depth]
            for other in neighbours[facet]:
                if other < 0 or seen[other] == start:
                    continue
                inside, along, step = radii[start] ** 2, 0.0, 0.0
                for axis in range(3):
                    offset, link = (
                        centres[facet, axis] - centres[start, axis],
                        centres[other, axis] - centres[facet, axis],
                    )
                    inside, along, step = inside - offset**2, along + offset * link, step + link**2
                share = (
                    1.0 if step + 2 * along <= inside else (np.sqrt(max(along**2 + step * inside, 0.0)) - along) / step
                )
                least[start] = min(least[start], values[facet] + share * (values[other] - values[facet]))
                if share == 1.0:
                    waiting[depth], seen[other], depth = other, start, depth + 1
    return least
