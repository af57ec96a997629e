"""The stress on every face that is bonded to metal, and the life of the bond."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from damage.fields.averaging import averaging_matrix
from damage.fields.bond_traction import bond_tractions, traction_amplitude
from meshes.mesh import Mesh, area_vectors
from rubberlife.forecast.duty import Duty
from rubberlife.inputs.compound import Compound, is_rubber
from rubberlife.inputs.limits import Bond
from rubberlife_base.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class BondStress:
    """At the `nodes` of the bond, averaged over the material length, in MPa."""

    nodes: Indices
    amplitudes: list[Floats]  # One for each duty.
    peak: Floats


def bond_stress(duties: list[Duty], regions: Mapping[str, Compound], bond: Bond | None) -> BondStress | None:
    """None if nothing is bonded."""
    solution, mesh = duties[0].solution, duties[0].solution.mesh
    rubbers = {name: each for name, each in regions.items() if is_rubber(each)}
    if not solution.can_debond or not rubbers:
        return None
    bonded = {name for duty in duties for name in duty.solution.bonded}
    facets, cells = _bonded_faces(mesh, np.concatenate([mesh.regions[name] for name in rubbers]), bonded)
    normals = area_vectors(mesh.positions, facets)
    areas = np.linalg.norm(normals, axis=1)
    real = areas > 1e-12 * areas.max(initial=0.0)
    if not real.any():
        return None
    facets, cells, normals, areas = facets[real], cells[real], normals[real] / areas[real, None], areas[real]
    nodes, corners = np.unique(facets), mesh.points[facets]
    areas = areas * solution.model_kinematics.depth(corners.mean(axis=1))
    average = averaging_matrix(
        mesh.points[nodes], corners, areas, min(each.material_length for each in rubbers.values())
    )
    tractions = [bond_tractions(duty.solution.stress[cells], duty.solution.strain[cells], normals) for duty in duties]
    amplitudes = [average @ _amplitude(duty, each, bond) for duty, each in zip(duties, tractions, strict=True)]
    peak = np.max([(average @ np.linalg.norm(each, axis=2)).max(axis=1) for each in tractions], axis=0)
    return BondStress(nodes, amplitudes, peak)


def _bonded_faces(mesh: Mesh, rubber: Indices, boundaries: set[str]) -> tuple[Indices, Indices]:
    rows = np.unique(np.concatenate([np.zeros(0, dtype=int), *(mesh.on_skin(name) for name in boundaries)]))
    rows = rows[np.isin(mesh.skin_owners[rows], rubber)]
    facets, cells = mesh.facing(rubber, np.setdiff1d(np.arange(len(mesh.cells)), rubber))
    return np.vstack([mesh.skin[rows], facets]), np.concatenate([mesh.skin_owners[rows], cells])


def _amplitude(duty: Duty, tractions: Floats, bond: Bond | None) -> Floats:
    if duty.loading.signal is None or bond is None:
        return traction_amplitude(tractions)
    # As three shears over root 3, a traction has its own length as von Mises stress, so a signal's counting serves.
    as_stress = np.pad(tractions / np.sqrt(3), ((0, 0), (0, 0), (3, 0)))
    return duty.amplitudes_of(bond.fatigue, as_stress, 0 * as_stress, None).values
