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
    by_cell = {
        "stress_amplitude_mpa": stress_amplitude(solution.stress).amplitude,
        "strain_amplitude": strain_amplitude(solution.strain).amplitude,
        "peak_strain": 2 / 3 * von_mises(solution.strain).max(axis=1),
    }
    point_data = {
        name: np.concatenate([each.average @ values[each.cells] for each in domains])
        for name, values in by_cell.items()
    }
    point_data |= {"temperature_c": temperature[nodes]}
    point_data |= {name: np.full(len(nodes), np.nan) for name in ("b50_hours", "fatigue_amplitude")}
    for domain, start in zip(domains, starts, strict=False):
        own = slice(start, start + len(domain.nodes))
        cells[domain.cells] = start + domain.local_cells
        if cracking := next((each for each in crackings if each.domain is domain), None):
            point_data["b50_hours"][own], point_data["fatigue_amplitude"][own] = cracking.b50, cracking.amplitude
            if (normals := cracking.normals(duty)) is not None:
                point_data.setdefault("crack_normal", np.zeros((len(nodes), 3)))[own] = normals
    cell_data = {f"cell_{name}": values for name, values in by_cell.items()}
    return Fields(nodes, cells, tuple(regions), region, point_data, cell_data)
