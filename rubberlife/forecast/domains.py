"""The points at which life is worked out: every node, once for each compound that meets there."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse

from damage.fields.averaging import averaging_matrix
from fem.shapes import Kinematics, cell_volumes
from meshes.mesh import Mesh
from rubberlife.inputs.compound import Compound
from rubberlife_base.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class Domain:
    """The regions of one compound. `local_cells` number its own points, and `average` maps cell values to them."""

    name: str
    compound: Compound
    cells: Indices
    nodes: Indices
    local_cells: Indices
    average: sparse.csr_array

    def at_points(self, cell_values: Floats, rank: Floats) -> Floats:
        """Each point takes the value of its highest-ranking cell."""
        order = np.argsort(rank, kind="stable")
        chosen = np.zeros(len(self.nodes), dtype=int)
        np.maximum.at(chosen, self.local_cells[order], np.arange(len(order))[:, None])
        return cell_values[order[chosen]]


def domains_of(mesh: Mesh, kinematics: Kinematics, regions: Mapping[str, Compound]) -> list[Domain]:
    groups: list[tuple[Compound, list[str]]] = []
    for region, compound in regions.items():
        group = next((names for other, names in groups if other == compound), None)
        if group is None:
            groups.append((compound, group := []))
        group.append(region)
    labels = [compound.name or "+".join(names) for compound, names in groups]
    if len(set(labels)) < len(labels):  # Lives are kept by label, so a shared one would lose a compound.
        labels = ["+".join(names) for _, names in groups]
    return [
        Domain(label, compound, *_sampling(mesh, kinematics, tuple(names), compound.material_length))
        for label, (compound, names) in zip(labels, groups, strict=True)
    ]


@lru_cache(maxsize=16)
def _sampling(
    mesh: Mesh, kinematics: Kinematics, regions: tuple[str, ...], length: float
) -> tuple[Indices, Indices, Indices, sparse.csr_array]:
    cells = np.concatenate([mesh.regions[name] for name in regions])
    nodes, local = np.unique(mesh.cells[cells], return_inverse=True)
    volumes = volumes_of(mesh, kinematics)[cells]
    average = averaging_matrix(mesh.points[nodes], mesh.points[mesh.cells[cells]], volumes, length)
    return cells, nodes, local.reshape(len(cells), -1), average


volumes_of = lru_cache(maxsize=2)(cell_volumes)
