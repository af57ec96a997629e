"""A study from its solves to its result."""

from copy import deepcopy
from typing import TYPE_CHECKING, Any

import numpy as np

from damage.compound_life import CompoundLife
from damage.criteria.amplitude import strain_amplitude, stress_amplitude
from damage.history import OperatingState
from damage.part_life import PartLife
from damage.units import HOURS_PER_WEEK
from fem.materials.material import Hyperelastic
from rubberlife.forecast.assumptions import assumptions, described
from rubberlife.forecast.compounds import Batch, batches_of
from rubberlife.forecast.cracking import Cracking
from rubberlife.forecast.debonding import bond_stress
from rubberlife.forecast.duty import Duty, frequency_of, history_of
from rubberlife.forecast.figures import basis_figures, finite, life_figures, scatter_figures
from rubberlife.forecast.heating import Heating, heating_of
from rubberlife.forecast.modes import Modes
from rubberlife.forecast.places import hot_spots
from rubberlife.inputs.loading import Amplitude
from rubberlife.inputs.service import Speed
from rubberlife.parts.component import Component
from rubberlife.parts.specimen import Specimen
from rubberlife.result import Fields, Result
from rubberlife.solving.solution import Solution
from rubberlife.solving.store import solution_of
from rubberlife.storage.archive import FORMAT
from rubberlife_base.arrays import Floats
from rubberlife_base.errors import InputError
from rubberlife_base.version import __version__

if TYPE_CHECKING:
    from rubberlife.study import Study

_BOND = "the bond"
_NO_SOLVE = {"unknowns": 0, "iterations": 0, "factorizations": 0, "seconds": 0.0}


def assess_specimen(study: "Study", specimen: Specimen) -> Result:
    states = []
    for service in study.schedule.services:
        loading = study.loading_of(service)
        assert isinstance(loading, Amplitude)
        share = service.hours_per_week / HOURS_PER_WEEK
        states.append(OperatingState([loading.value], frequency_of(service), share, service.temperature))
    life = PartLife({"specimen": _life(study, "specimen", specimen.fatigue, None, states)})
    modes = Modes()
    modes.add_life("crack", life)
    for mode in ("debonding", "overheating", "stiffness"):
        modes.skip(mode, "a specimen is one point")
    spot = {
        "region": "specimen",
        "compound": "specimen",
        "place": "at its one point",
        "position_mm": [0.0, 0.0, 0.0],
        "amplitude": max(float(np.max(state.amplitude)) for state in states),
        "measure": specimen.fatigue.measure,
        "amplitude_unit": specimen.fatigue.unit,
        "b50_hours": finite(life.b(50)),
    }
    return Result(_summary(life, [spot], {}, _NO_SOLVE, modes, []) | _record(study, None), life, {}, None, None)


def assess(study: "Study", part: Component) -> Result:
    services = study.schedule.services
    duties = [Duty(each, study.loading_of(each), *solution_of(part, study.loading_of(each))) for each in services]
    first, regions = duties[0].solution, part.regions
    mesh = first.mesh
    if any(not np.array_equal(duty.solution.mesh.cells, mesh.cells) for duty in duties):
        raise InputError("some loadings of this service need a 3D model and others do not; give the part model='3d'")
    if study.start:
        study.start.check_mesh(mesh.points)
    batches = batches_of(mesh, first.model_kinematics, regions)
    heatings = [heating_of(duty, regions, study.cooling) for duty in duties]
    crackings = [_cracking(study, batch, duties, heatings) for batch in batches if batch.compound.fatigue]
    life = PartLife({each.batch.name: each.life for each in crackings})
    worst = min(crackings, key=lambda each: each.b50.min()).worst_duty
    solution, temperature = duties[worst].solution, heatings[worst].temperature
    spots = hot_spots(crackings, solution, list(regions), worst, temperature)
    modes = _modes(study, life, batches, duties, heatings)
    fields = _fields(solution, list(regions), batches, crackings, worst, temperature)
    solver = solution.solver | {"reused": duties[worst].reused}
    summary = _summary(
        life, spots, solution.response, solver, modes, [*part.notes, *_warnings(duties, batches, crackings, spots)]
    )
    summary |= _record(study, solution)
    summary["heat"] = heatings[worst].figures or None
    summary["strains"] = _zone_strains(part, solution, fields)
    summary["duties"] = [_duty_figures(duty, heating) for duty, heating in zip(duties, heatings, strict=True)]
    others = {mode: each for mode, each in modes.lives.items() if mode != "crack"}
    return Result(deepcopy(summary), life, others, solution, fields)  # Later studies share the solves' figures.


def _record(study: "Study", solution: Solution | None) -> dict[str, Any]:
    return {"inputs": described(study), "assumptions": assumptions(study, solution)}


def _life(study: "Study", name: str, fatigue: Any, ageing: Any, states: list[OperatingState]) -> CompoundLife:
    start = study.start.state_of(name) if study.start else None
    history = history_of(study.schedule, states)
    return CompoundLife(fatigue, history, ageing or study.ageing, study.closure, start, study.survived)


def _cracking(study: "Study", batch: Batch, duties: list[Duty], heatings: list[Heating]) -> Cracking:
    compound = batch.compound
    assert compound.fatigue is not None
    amplitudes = [duty.amplitudes(compound.fatigue, batch.cells) for duty in duties]
    states = [
        duty.state(batch.average @ cells.values, heating.temperature[batch.nodes])
        for duty, cells, heating in zip(duties, amplitudes, heatings, strict=True)
    ]
    return Cracking(batch, _life(study, batch.name, compound.fatigue, compound.ageing, states), amplitudes)


def _modes(study: "Study", life: PartLife, batches: list[Batch], duties: list[Duty], heatings: list[Heating]) -> Modes:
    assert isinstance(study.part, Component)
    modes, mesh = Modes(), duties[0].solution.mesh
    modes.add_life("crack", life)
    if stress := bond_stress(duties, study.part.regions, study.bond):
        states = [
            duty.state(amplitude, heating.temperature[stress.nodes])
            for duty, amplitude, heating in zip(duties, stress.amplitudes, heatings, strict=True)
        ]
        modes.add_debonding(
            mesh, stress, study.bond, study.bond and _life(study, _BOND, study.bond.fatigue, None, states)
        )
    else:
        modes.skip("debonding", "no rubber is bonded to metal")
    if study.cooling:
        rubber = np.concatenate([batch.nodes for batch in batches if _is_rubber(batch)])
        modes.add_overheating(duties[0].solution, rubber, [heating.temperature for heating in heatings], study.cooling)
    else:
        modes.skip("overheating", "the study leaves self-heating out")
    if study.stiffness:
        modes.add_stiffness(study.stiffness, study.start.hours if study.start else 0.0)
    else:
        modes.skip("stiffness", "the study sets no bounds on it")
    return modes


def _is_rubber(batch: Batch) -> bool:
    return isinstance(batch.compound.material, Hyperelastic) or batch.compound.fatigue is not None


def _fields(
    solution: Solution,
    regions: list[str],
    batches: list[Batch],
    crackings: list[Cracking],
    duty: int,
    temperature: Floats,
) -> Fields:
    mesh = solution.mesh
    starts = np.cumsum([0, *(len(batch.nodes) for batch in batches)])
    nodes, cells, region = (
        np.concatenate([batch.nodes for batch in batches]),
        mesh.cells.copy(),
        np.zeros(len(mesh.cells), int),
    )
    for number, name in enumerate(regions):
        region[mesh.regions[name]] = number
    deviator = solution.strain - solution.strain[..., :3].mean(axis=2, keepdims=True) * [1, 1, 1, 0, 0, 0]
    by_cell = {
        "stress_amplitude_mpa": stress_amplitude(solution.stress).amplitude,
        "strain_amplitude": strain_amplitude(solution.strain).amplitude,
        "peak_strain": np.sqrt(2 / 3 * deviator**2 @ [1, 1, 1, 2, 2, 2]).max(axis=1),
    }
    point_data = {
        name: np.concatenate([each.average @ values[each.cells] for each in batches])
        for name, values in by_cell.items()
    }
    point_data |= {"temperature_c": temperature[nodes]}
    point_data |= {name: np.full(len(nodes), np.nan) for name in ("b50_hours", "fatigue_amplitude")}
    for batch, start in zip(batches, starts, strict=False):
        own = slice(start, start + len(batch.nodes))
        cells[batch.cells] = start + batch.local_cells
        if cracking := next((each for each in crackings if each.batch is batch), None):
            point_data["b50_hours"][own], point_data["fatigue_amplitude"][own] = cracking.b50, cracking.amplitude
            if (normals := cracking.normals(duty)) is not None:
                point_data.setdefault("crack_normal", np.zeros((len(nodes), 3)))[own] = normals
    cell_data = {f"cell_{name}": values for name, values in by_cell.items()}
    return Fields(nodes, cells, tuple(regions), region, point_data, cell_data)


def _zone_strains(part: Component, solution: Solution, fields: Fields) -> dict[str, Any]:
    zones = part.zones(solution.mesh.points[fields.nodes])
    names = {"peak_equivalent": "peak_strain", "amplitude": "strain_amplitude"}
    return {
        zone: {key: float(fields.point_data[name][inside].max()) for key, name in names.items()}
        for zone, inside in zones.items()
    }


def _duty_figures(duty: Duty, heating: Heating) -> dict[str, Any]:
    pace = duty.service.pace
    return {
        "hours_per_week": duty.service.hours_per_week,
        "frequency_hz": duty.frequency.mean,
        "speed_kmh": pace.mean if isinstance(pace, Speed) else None,
        "surroundings_c": duty.service.temperature,
        "heat": heating.figures or None,
        "response": duty.solution.response,
    }


def _warnings(duties: list[Duty], batches: list[Batch], crackings: list[Cracking], spots: list[Any]) -> list[str]:
    notes: list[str] = []
    for duty in duties:
        notes += duty.solution.warnings
        notes += duty.service.pace.notes if isinstance(duty.service.pace, Speed) else ()
        notes += duty.loading.signal.notes if duty.loading.signal else ()
    notes += [
        f"{each.batch.name}: {note}" for each in crackings for cells in each.amplitudes for note in cells.warnings
    ]
    if left_out := [batch.name for batch in batches if _is_rubber(batch) and not batch.compound.fatigue]:
        notes.append(f"no fatigue constants were given for {', '.join(left_out)}; a crack there is not in this life")
    if spots and not spots[0]["resolved"]:
        notes.append(
            f"the cells at the first hot spot measure {spots[0]['cell_size_mm']:.2g} mm, more than the material length "
            f"of {spots[0]['material_length_mm']:g} mm, so the life may be too long; refine there, or use --check-mesh"
        )
    return notes


def _summary(
    life: PartLife, spots: list[Any], response: dict[str, Any], solver: dict[str, Any], modes: Modes, notes: list[str]
) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": __version__,
        "case": None,
        "parameters": {},
        "warnings": list(dict.fromkeys([*modes.warnings, *notes, *life.warnings])),
        "life": life_figures(life),
        "hot_spots": spots,
        "response": response,
        "solver": solver,
        "failure_modes": modes.summary(),
        "scatter": scatter_figures(life),
        "basis": basis_figures(life),
    }
