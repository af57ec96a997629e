"""The fields that the viewer can show."""

from dataclasses import dataclass, replace

import numpy as np

from damage.criteria.amplitude import von_mises
from rubberlife.pictures.palette import LIFE, STRAIN, life_range, region_colours, value_range
from rubberlife.results.record import Record, meshed
from rubberlife_base.arrays import Floats


@dataclass(frozen=True, eq=False)
class Quantity:
    """`values` run over (step, point of the result's fields) or (step, cell). The limits hold for the whole cycle."""

    label: str
    values: Floats
    on_cells: bool
    limits: tuple[float, float]
    colours: str | list[str] = STRAIN
    logarithmic: bool = False


def quantities_of(result: Record) -> dict[str, Quantity]:
    """By the names that --field takes."""
    solution, fields = meshed(result)
    steps, points = len(solution.frame_angles), fields.point_data

    def of(label: str, values: Floats, on_cells: bool = False, colours: str = STRAIN) -> Quantity:
        each_step = np.broadcast_to(values, (steps, len(values))) if values.ndim == 1 else values
        return Quantity(label, each_step, on_cells, value_range(values), colours)

    limits = life_range(points["b50_hours"])
    found = {}
    if limits:
        hours = np.broadcast_to(np.clip(points["b50_hours"], limits[0], 1e30), (steps, len(fields.nodes)))
        found["life"] = Quantity("B50 (calendar hours)", hours, False, limits, list(LIFE), logarithmic=True)
    found |= {
        "stress_amplitude": of("averaged stress amplitude (MPa)", points["stress_amplitude_mpa"]),
        "strain_amplitude": of("averaged strain amplitude (%)", 100 * points["strain_amplitude"]),
        "stress": of("von Mises stress (MPa)", von_mises(solution.stress).T, on_cells=True),
        "strain": of("equivalent strain (%)", 100 * 2 / 3 * von_mises(solution.strain).T, on_cells=True),
        "displacement": of("displacement (mm)", np.linalg.norm(solution.displacement, axis=2)[:, fields.nodes]),
    }
    # Steel, or a few cells at a singular edge, would leave all the rest in one colour.
    rubber = ~np.isnan(points["b50_hours"])
    found["stress_amplitude"] = replace(
        found["stress_amplitude"], limits=value_range(points["stress_amplitude_mpa"][rubber])
    )
    for name in ("stress", "strain"):
        values = found[name].values[:, fields.tiring_cells]
        label = f"{found[name].label}, up to {values.max():.3g} in the rubber"
        found[name] = replace(found[name], label=label, limits=value_range(np.array([0, np.quantile(values, 0.99)])))
    if result.summary.get("heat"):
        found["temperature"] = of("temperature (degrees Celsius)", points["temperature_c"], colours="RdYlBu_r")
    if solution.contact_pressure.any():
        found["contact_pressure"] = of("contact pressure (MPa)", solution.contact_pressure[:, fields.nodes])
    regions = np.broadcast_to(fields.regions.astype(float), (steps, len(fields.cells)))
    span = (-0.5, len(fields.region_names) - 0.5)
    return found | {"compound": Quantity("compound", regions, True, span, region_colours(fields))}
