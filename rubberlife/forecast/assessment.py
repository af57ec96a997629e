"""From a part and its service to the record of a forecast."""

from collections.abc import Iterable
from copy import deepcopy
from typing import get_args

import numpy as np

from damage.history import OperatingState
from damage.part_life import PartLife
from damage.units import HOURS_PER_WEEK
from rubberlife.forecast.assumptions import assumptions
from rubberlife.forecast.cracking import Cracking
from rubberlife.forecast.debonding import bond_stress
from rubberlife.forecast.domains import Domain, domains_of
from rubberlife.forecast.duty import Duty, frequency_of
from rubberlife.forecast.fields import fields_of
from rubberlife.forecast.figures import ageing_figures, basis_figures, finite, life_figures, scatter_figures
from rubberlife.forecast.heating import Heating, heating_of
from rubberlife.forecast.modes import Modes
from rubberlife.forecast.notes import coarseness_warning, warnings_of
from rubberlife.forecast.places import hot_spots
from rubberlife.forecast.terms import Terms
from rubberlife.forecast.validity import cooling_warnings
from rubberlife.inputs.compound import is_rubber
from rubberlife.inputs.loading import Amplitude
from rubberlife.inputs.service import Speed
from rubberlife.parts.component import Component
from rubberlife.parts.solves import solution_of
from rubberlife.parts.specimen import Specimen
from rubberlife.results.record import Fields, Record
from rubberlife.results.summary import DutyFigures, Mode, Spot, Summary, ZoneStrain
from rubberlife.results.wear import BOND
from rubberlife.solving.creases import CREASES
from rubberlife.solving.solution import Solution
from rubberlife.storage.archive import FORMAT
from rubberlife_base.arrays import Floats, Indices
from rubberlife_base.errors import AnalysisError, InputError
from rubberlife_base.version import __version__

_EARLIER_AMPLITUDES = (
    "the stored damage is of format 1, whose amplitudes were too low in thin walls and layers, and left lesser cycles "
    "out; if you can, compute it again"
)


def assess_specimen(specimen: Specimen, terms: Terms) -> Record:
    states = []
    for service, loading in terms.services:
        assert isinstance(loading, Amplitude)
        share = service.hours_per_week / HOURS_PER_WEEK
        states.append(OperatingState([loading.value], frequency_of(service), share, service.temperature))
    life = PartLife({"specimen": terms.life("specimen", specimen.fatigue, states)})
    modes = Modes()
    modes.add_life("crack", life)
    for mode in get_args(Mode)[1:]:
        modes.skip(mode, "a specimen is one point")
    spot: Spot = {
        "region": "specimen",
        "compound": "specimen",
        "place": "at its one point",
        "position_mm": [0.0, 0.0, 0.0],
        "amplitude": max(float(np.max(state.amplitude)) for state in states),
        "measure": specimen.fatigue.measure,
        "amplitude_unit": specimen.fatigue.unit,
        "b50_hours": finite(life.b(50)),
    }
    return Record(_summary(terms, life, [spot], modes, [], None), life, {}, None, None)


def assess(part: Component, terms: Terms) -> Record:
    duties = [Duty(service, loading, *solution_of(part, loading)) for service, loading in terms.services]
    first, regions = duties[0].solution, part.regions
    mesh = first.mesh
    _check_one_mesh([duty.solution for duty in duties])
    if terms.start:
        terms.start.check_mesh(mesh.points)
    domains = domains_of(first, regions)
    heatings = [heating_of(duty, regions, terms.cooling) for duty in duties]
    crackings = [_cracking(terms, domain, duties, heatings) for domain in domains if domain.compound.fatigue]
    life = PartLife({each.domain.name: each.life for each in crackings})
    worst = min(crackings, key=lambda each: each.b50.min()).worst_duty
    solution, temperature = duties[worst].solution, heatings[worst].temperature
    spots = hot_spots(crackings, solution, list(regions), worst, temperature)
    modes = _modes(part, terms, life, domains, duties, heatings)
    fields = fields_of(solution, list(regions), domains, crackings, worst, temperature)
    notes = [*part.notes, *warnings_of(duties, domains, crackings, spots)]
    if terms.start and any(state.linear_ageing for state in terms.start.states.values()):
        notes.append(_EARLIER_AMPLITUDES)
    if terms.cooling:
        for duty, heating in zip(duties, heatings, strict=True):
            notes += cooling_warnings(
                duty.solution, terms.cooling, heating.temperature.max() - duty.service.temperature
            )
    if spots and (coarse := coarseness_warning(crackings, solution)):
        spots[0]["resolved"] = False
        notes.append(coarse)
    summary = _summary(terms, life, spots, modes, notes, solution)
    summary["solver"] = solution.solver | {"reused": duties[worst].reused}
    summary["heat"] = heatings[worst].figures
    summary["strains"] = _zone_strains(part, solution, fields)
    summary["duties"] = [_duty_figures(duty, heating) for duty, heating in zip(duties, heatings, strict=True)]
    others = {mode: each for mode, each in modes.lives.items() if mode != "crack"}
    return Record(deepcopy(summary), life, others, solution, fields)  # Later studies share the solves' figures.


def _check_one_mesh(solutions: list[Solution]) -> None:
    if len({each.mesh.dimension for each in solutions}) > 1:
        raise InputError("some loadings of this service need a 3D model and others do not; give the part model='3d'")
    if any(not np.array_equal(each.mesh.cells, solutions[0].mesh.cells) for each in solutions):
        cause = next(note for each in solutions for note in each.warnings if note.startswith(CREASES))
        raise AnalysisError(f"one loading of this service cannot be summed with the others: {cause}")


def _cracking(terms: Terms, domain: Domain, duties: list[Duty], heatings: list[Heating]) -> Cracking:
    compound = domain.compound
    assert compound.fatigue is not None
    amplitudes = [duty.amplitudes_of(compound.fatigue, *domain.histories(duty.solution)) for duty in duties]
    at_nodes, upper = zip(
        *(domain.sampling.counted(each, compound.fatigue.exponent) for each in amplitudes), strict=True
    )
    states = _states(duties, heatings, domain.nodes, at_nodes)
    return Cracking(domain, terms.life(domain.name, compound.fatigue, states, compound.ageing), amplitudes, list(upper))


def _states(
    duties: list[Duty], heatings: list[Heating], nodes: Indices, amplitudes: Iterable[Floats]
) -> list[OperatingState]:
    return [
        duty.state(amplitude, heating.temperature[nodes])
        for duty, amplitude, heating in zip(duties, amplitudes, heatings, strict=True)
    ]


def _modes(
    part: Component, terms: Terms, life: PartLife, domains: list[Domain], duties: list[Duty], heatings: list[Heating]
) -> Modes:
    modes = Modes()
    modes.add_life("crack", life)
    if stress := bond_stress(duties, part.regions, terms.bond):
        bond, states = terms.bond, _states(duties, heatings, stress.nodes, stress.amplitudes)
        modes.add_debonding(duties[0].solution, stress, bond, terms.life(BOND, bond.fatigue, states) if bond else None)
    else:
        modes.skip("debonding", "no rubber is bonded to metal")
    if terms.cooling:
        rubber = np.concatenate([domain.nodes for domain in domains if is_rubber(domain.compound)])
        modes.add_overheating(duties[0].solution, rubber, [heating.temperature for heating in heatings], terms.cooling)
    else:
        modes.skip("overheating", "the study leaves self-heating out")
    if terms.stiffness:
        modes.add_stiffness(terms.stiffness, terms.start.hours if terms.start else 0.0)
    else:
        modes.skip("stiffness", "the study sets no bounds on it")
    return modes


def _zone_strains(part: Component, solution: Solution, fields: Fields) -> dict[str, ZoneStrain]:
    peak, amplitude = fields.point_data["peak_strain"], fields.point_data["strain_amplitude"]
    return {
        zone: {"peak_equivalent": float(peak[inside].max()), "amplitude": float(amplitude[inside].max())}
        for zone, inside in part.zones(solution.mesh.points[fields.nodes]).items()
    }


def _duty_figures(duty: Duty, heating: Heating) -> DutyFigures:
    pace = duty.service.pace
    return {
        "hours_per_week": duty.service.hours_per_week,
        "frequency_hz": duty.frequency.mean,
        "speed_kmh": pace.mean if isinstance(pace, Speed) else None,
        "surroundings_c": duty.service.temperature,
        "heat": heating.figures,
        "response": duty.solution.response,
    }


def _summary(
    terms: Terms, life: PartLife, spots: list[Spot], modes: Modes, notes: list[str], solution: Solution | None
) -> Summary:
    return {
        "format": FORMAT,
        "version": __version__,
        "case": None,
        "parameters": {},
        "warnings": list(dict.fromkeys([*modes.warnings, *notes, *life.warnings])),
        "life": life_figures(life),
        "hot_spots": spots,
        "response": solution.response if solution else {},
        "solver": {"unknowns": 0, "iterations": 0, "factorizations": 0, "seconds": 0.0},
        "failure_modes": modes.summary(),
        "scatter": scatter_figures(life),
        "basis": basis_figures(life),
        "ageing": ageing_figures(life),
        "inputs": terms.described,
        "assumptions": assumptions(terms, solution),
    }
