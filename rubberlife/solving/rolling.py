"""A tire on the road: inflate the section, revolve it, press it down, and read each point's cycle round the ring."""

import time

import numpy as np

from fem.contact.surface import surface_tractions
from fem.model import Model, Motion, RigidContact
from fem.rigid.bodies import Drum, Plane, RigidBody
from fem.shapes import Kinematics
from fem.solver import NotConverged, Solver
from fem.state import State
from rubberlife.inputs.loading import Rolling
from rubberlife.progress import progress
from rubberlife.solving import footprint
from rubberlife.solving.figures import Response
from rubberlife.solving.ring import Ring
from rubberlife.solving.solution import UNSTABLE, Solution, SolveFailed, cell_states, statistics
from rubberlife.solving.tire_model import TireModel
from rubberlife.solving.tire_solution import TireSolution
from rubberlife_base.arrays import Floats

_STAGES = (0.5, 1.0)  # Shares of the load. With friction, one step would be off by a few percent in life.
_PROBE = 1.05  # The stiffness is the slope up to this share of the load.
_LONGEST_STEP = 0.21  # Of the travel; a first step much longer than this fails, and is dear to find out.
_REACH = 0.8  # Of the expected deflection: tread nodes that start this near the road may touch it.


class TirePress:
    """An inflated tire on the road. `to` presses it down, and may be called again with a higher load.

    The solver's time is the load, or the deflection, as a share of that of the first loading.
    """

    def __init__(self, tire: TireModel, loading: Rolling, heaviest: Rolling | None = None) -> None:
        """`heaviest` is the last loading that is to come."""
        self._started = time.perf_counter()
        self._tire, self._first = tire, loading
        tire.refuse_overload(loading, tire.expected_deflection(loading))
        symmetric = not loading.camber and not any(material.cylindrical for material in tire.materials.values())
        self._ring = ring = Ring.of(tire.section, tire.refine_around, symmetric)
        inflated = _inflate(tire, loading.pressure)
        self._inflated_radius = (tire.section.points + inflated[:, :2])[:, 0].max()
        start, mesh = ring.revolved.spread(inflated), ring.revolved.solid
        road, upward = _road(mesh.points + start, loading)
        load, deflection = (loading.load or 0.0) / ring.copies, loading.deflection or 0.0
        reach = _REACH * np.mean([tire.expected_deflection(each) for each in (loading, heaviest or loading)])
        contact = RigidContact(
            "outer",
            road,
            loading.friction,
            offset=lambda time: time * deflection * upward,
            push=tuple(upward),
            load=(lambda time: time * load) if load else None,
            reach=reach + abs(np.sin(np.radians(loading.camber))) * np.ptp(mesh.points[:, 1]) / 5,
        )
        rim, air = [Motion(mesh.nodes("rim"))], {"inner": lambda time: loading.pressure}
        model = Model(
            mesh,
            Kinematics.SOLID,
            tire.materials,
            tire.cords,
            rim,
            ring.ties(),
            air,
            contacts=[contact],
            even_hoop=tire.on_the_rim,
        )
        self._upward, self._curve = upward, [(0.0, 0.0)]
        self._solver = Solver(model, start, self._record)
        progress(f"Pressing on the road: {self._solver.system.numbering.count:,} unknowns")

    def close(self) -> None:
        self._solver.system.release()

    def to(self, loading: Rolling) -> Solution:
        tire, solver = self._tire, self._solver
        tire.refuse_overload(loading, tire.expected_deflection(loading))
        self._loading, continued_from = loading, self._curve[-1][1]
        end = loading.load / self._first.load if loading.load and self._first.load else 1.0
        try:
            for stage in _STAGES[-1:] if continued_from else _STAGES:
                distance = (stage * end - solver.state.time) * tire.expected_deflection(self._first)
                solver.advance(stage * end, 1 / np.ceil(distance / (_LONGEST_STEP * tire.travel)), exact=stage == 1)
        except NotConverged as failure:
            deflection, load = self._curve[-1]
            raise SolveFailed(
                f"the tire was pressed to {load:.0f} N at {deflection:.1f} mm ({failure.state.time / end:.0%} of the "
                f"way) and no further: {failure}. It may not carry this load at {loading.pressure:g} MPa",
                solver.system.model.mesh,
                failure.state.displacement,
            ) from failure
        deflection, load = np.subtract(self._on_curve(solver.predicted(_PROBE * end)), self._curve[-1])
        return self._solution(load / deflection, continued_from)

    def _on_curve(self, state: State) -> tuple[float, float]:
        """Deflection and load."""
        deflection = state.travel[0] + state.time * (self._first.deflection or 0.0)
        return deflection, self._ring.copies * state.contact_forces.sum(axis=0) @ self._upward

    def _record(self, state: State) -> None:
        deflection, load = self._on_curve(state)
        self._curve.append((deflection, load))
        progress(f"  {load:.0f} N at {deflection:.1f} mm")
        self._tire.refuse_overload(self._loading, deflection)

    def _solution(self, stiffness: float, continued_from: float) -> Solution:
        ring, solver = self._ring, self._solver
        warnings = [] if solver.is_stable() else [UNSTABLE]
        (stress, strain, energy), surface = ring.whole_states(
            cell_states(solver, ring.cell_axes()), solver.system.surface.sides
        )
        pressure, shear = surface_tractions(solver.system.model, solver.system.pairs, solver.state)
        on_rim = solver.reactions()[ring.revolved.solid.nodes("rim")].sum(axis=0)
        displacement, ring_pressure = ring.whole_vectors(solver.state.displacement), ring.whole_scalars(pressure)
        deflection, load = self._curve[-1]
        response: Response = {
            "load_n": float(load),
            "rim_force_n": float(-ring.copies * on_rim @ self._upward),
            "deflection_mm": float(deflection),
            "vertical_stiffness_n_per_mm": float(stiffness),
            **footprint.dimensions(ring.positions(displacement), ring_pressure, self._tire.section.boundary("outer")),
            "peak_contact_pressure_mpa": float(pressure.max()),
            "peak_contact_shear_mpa": float(np.linalg.norm(shear, axis=1).max()),
            "inflated_radius_mm": float(self._inflated_radius),
            # The belt hardly shortens, so the wheel rolls on a radius much nearer the free one than the loaded one.
            "rolling_circumference_mm": float(2 * np.pi * (self._inflated_radius - deflection / 3)),
        }
        if (ring_pressure > 0).any(axis=1).sum() < 5:
            warnings.append("the footprint spans fewer than five planes of the mesh; raise refine_around for this load")
        effort = statistics(solver, time.perf_counter() - self._started)
        if continued_from:
            effort["continued_from_n"] = round(continued_from)
        return TireSolution(
            mesh=self._tire.section,
            kinematics=Kinematics.AXISYMMETRIC.value,
            rolling=True,
            instant_angles=(ring.angles[1:] + ring.angles[:-1]) / 2,
            stress=stress,
            strain=strain,
            energy=energy,
            surface=surface,
            frame_angles=ring.angles,
            displacement=displacement,
            contact_pressure=ring_pressure,
            contact_shear=ring.whole_vectors(shear),
            bonded=("rim",),
            mirrors=(),
            copies=1,
            response=response,
            curves={"road": np.array(self._curve)},
            solver=effort,
            warnings=tuple(warnings),
        )


def _inflate(tire: TireModel, pressure: float) -> Floats:
    """The section's displacement. With twist, since angled belts twist the section."""
    progress(f"Inflating the section to {pressure:g} MPa: {len(tire.section.cells):,} cells")
    section, rising = tire.section, {"inner": lambda time: time * pressure}
    model = Model(
        section,
        Kinematics.AXISYMMETRIC,
        tire.materials,
        tire.cords,
        [Motion(section.nodes("rim"))],
        (),
        rising,
        twist=True,
    )
    with Solver(model) as solver:
        try:
            return solver.advance(1.0).displacement
        except NotConverged as failure:
            raise SolveFailed(
                f"the tire was inflated to {failure.state.time * pressure:.3g} of {pressure:g} MPa and no further: "
                f"{failure}. Its cords may be too weak or missing",
                section,
                failure.state.displacement,
            ) from failure


def _road(inflated: Floats, loading: Rolling) -> tuple[RigidBody, Floats]:
    """The road or drum just touching the tire from below, and the direction in which it is pushed."""
    camber = np.radians(loading.camber)
    upward, across = np.array([0.0, np.sin(camber), np.cos(camber)]), (0.0, np.cos(camber), -np.sin(camber))
    touch = upward * (inflated @ upward).min()
    if loading.drum_diameter is None:
        return Plane(tuple(touch), tuple(upward)), upward
    return Drum(tuple(touch - upward * loading.drum_diameter / 2), loading.drum_diameter, across), upward
