"""The revolved tire, with x forward, y along the axle and z up, and the way back from it to the section."""

from dataclasses import dataclass

import numpy as np

from fem.linear.numbering import Tie
from fem.memory import refuse_too_many_cells
from meshes.mesh import Mesh
from meshes.mirror import mirror_images
from meshes.revolve import Revolved, frames, graded_half_turn, revolve
from rubberlife.solving.solution import Histories, SurfaceStates
from rubberlife_base.arrays import Floats, Indices

ROAD_ANGLE = -90.0  # Where, in a revolved mesh's own angle, the radius points down.

# A half turn about the vertical reverses the axial and hoop directions.
_VECTOR_SIGNS = np.array([1.0, -1.0, -1.0])
_TENSOR_SIGNS = np.array([1.0, 1.0, 1.0, -1.0, 1.0, -1.0])


@dataclass(frozen=True, eq=False)
class Ring:
    """With angled belts a mirror plane is wrong, but for a symmetric section a half turn about the vertical is exact.

    Then `images` holds the mirror image of each node and cell of the section, and only the front half is solved.
    """

    revolved: Revolved
    angles: Floats  # Of the whole ring's planes, from -180 to 180 degrees, with 0 at the road.
    images: tuple[Indices, Indices] | None

    @staticmethod
    def of(section: Mesh, refine: float, symmetric: bool) -> "Ring":
        front = graded_half_turn(finest=2.5, fine_span=20.0, growth=1.22, coarsest=18.0, refine=refine)
        angles = np.concatenate([-front[:0:-1], front])
        images = mirror_images(section) if symmetric else None
        solved = front if images else angles
        refuse_too_many_cells(len(section.cells) * (len(solved) - 1), 3)
        return Ring(revolve(section, solved + ROAD_ANGLE), angles, images)

    @property
    def copies(self) -> int:
        return 2 if self.images else 1

    def ties(self) -> list[Tie]:
        if not self.images:
            return []
        left = np.flatnonzero(self.revolved.section.points[:, 1] <= self.revolved.section.points[self.images[0], 1])
        return [
            Tie(plane[left], plane[self.images[0][left]], direction, sign)
            for plane in self.revolved.nodes[[0, -1]]
            for direction, sign in enumerate((-1.0, -1.0, 1.0))
        ]

    def cell_axes(self) -> Floats:
        angles = self.revolved.angles
        return frames((angles[1:] + angles[:-1]) / 2).repeat(len(self.revolved.section.cells), axis=0)

    def whole_states(self, states: Histories, sides: Indices) -> tuple[Histories, SurfaceStates]:
        """From the solid's cells, and then its `sides`, to the section's cells and facets, sector by sector."""
        section, solved = self.revolved.section, len(self.revolved.solid.cells)
        rows = np.full((solved, 6), -1)
        rows.ravel()[sides] = solved + np.arange(len(sides))
        rows = rows[:, 2:].reshape(-1, section.cells.size)  # The first two sides of a cell lie in planes of the ring.
        own = np.flatnonzero(rows[0] >= 0)
        cell_images = facet_images = None
        if self.images:
            nodes, cell_images = self.images
            facets = np.sort(section.sides, axis=2)
            mirrored = np.sort(nodes[facets], axis=2)
            side = (mirrored[:, :, None] == facets[cell_images, None]).all(axis=3).argmax(axis=2)
            facet_images = (4 * cell_images[:, None] + side).ravel()
        in_cells = _round_the_ring(states, np.arange(solved).reshape(len(rows), -1), cell_images, slice(None))
        return in_cells, SurfaceStates(own, *_round_the_ring(states, rows, facet_images, own))

    def whole_vectors(self, values: Floats) -> Floats:
        """From x, y and z at the solid's nodes to radial, axial and hoop components, as (plane, section node, 3)."""
        solved = values[self.revolved.nodes] @ frames(self.revolved.angles)
        return np.concatenate([solved[:0:-1, self.images[0]] * _VECTOR_SIGNS, solved]) if self.images else solved

    def whole_scalars(self, values: Floats) -> Floats:
        solved = values[self.revolved.nodes]
        return np.concatenate([solved[:0:-1, self.images[0]], solved]) if self.images else solved

    def positions(self, displacement: Floats) -> Floats:
        """x, y and z of the loaded ring, from its whole displacement."""
        return (self.revolved.section.positions + displacement) @ frames(self.angles + ROAD_ANGLE).swapaxes(1, 2)


def _round_the_ring(states: Histories, rows: Indices, images: Indices | None, kept: Indices | slice) -> Histories:
    """`rows` has the place in `states` of each (sector, piece of the section), and `images` each piece's image."""
    whole = rows if images is None else np.concatenate([rows[::-1, images], rows])
    stress, strain, energy = (each[whole[:, kept].T] for each in states)
    for tensors in (stress, strain):
        tensors[:, : len(whole) - len(rows)] *= _TENSOR_SIGNS
    return stress, strain, energy
