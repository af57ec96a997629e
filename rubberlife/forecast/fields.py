"""The fields of a result, on the points of every compound."""

import numpy as np

from damage.criteria.amplitude import strain_amplitude, stress_amplitude, von_mises
from rubberlife.forecast.cracking import Cracking
from rubberlife.forecast.domains import Domain
from rubberlife.results.record import Fields
from rubberlife.solving.solution import Solution
from rubberlife_base.arrays import Floats


def fields_of(
    solution: Solution,
    regions: list[str],
    domains: list[Domain],
    crackings: list[Cracking],
    duty: int,
    temperature: Floats,
) -> Fields:
    mesh = solution.mesh
    starts = np.cumsum([0, *(len(domain.nodes) for domain in domains)])
    nodes, cells, region = (
        np.concatenate([domain.nodes for domain in domains]),
        mesh.cells.copy(),
        np.zeros(len(mesh.cells), int),
    )
    for number, name in enumerate(regions):
        region[mesh.regions[name]] = number
    sampled = [_measures(*each.histories(solution)[:2]) for each in domains]
    point_data = {
        name: np.concatenate([each.sampling.at_nodes(own[name]) for each, own in zip(domains, sampled, strict=True)])
        for name in sampled[0]
    }
    cell_data: dict[str, Floats] = {f"cell_{name}": np.zeros(len(cells)) for name in sampled[0]}
    point_data |= {"temperature_c": temperature[nodes]}
    point_data |= {name: np.full(len(nodes), np.nan) for name in ("b50_hours", "fatigue_amplitude")}
    for domain, start, measures in zip(domains, starts, sampled, strict=False):
        for name, values in measures.items():
            cell_data[f"cell_{name}"][domain.cells] = values[: len(domain.cells)]
        own = slice(start, start + len(domain.nodes))
        cells[domain.cells] = start + domain.sampling.averaging.pieces
        if cracking := next((each for each in crackings if each.domain is domain), None):
            point_data["b50_hours"][own], point_data["fatigue_amplitude"][own] = cracking.b50, cracking.amplitude
            if (normals := cracking.normals(duty)) is not None:
                point_data.setdefault("crack_normal", np.zeros((len(nodes), 3)))[own] = normals
    return Fields(nodes, cells, tuple(regions), region, point_data, cell_data)


def _measures(stress: Floats, strain: Floats) -> dict[str, Floats]:
    return {
        "stress_amplitude_mpa": stress_amplitude(stress).amplitude,
        "strain_amplitude": strain_amplitude(strain).amplitude,
        "peak_strain": 2 / 3 * von_mises(strain).max(axis=1),
    }
