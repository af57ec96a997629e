"""The sheared mount on FElupe's mesh of 50,463 degrees of freedom, by us, by FElupe and by CalculiX."""

import json
import os
import resource
import sys
from collections import defaultdict
from time import perf_counter
from typing import Any

import numpy as np

from benchmarks.measuring import measured, table
from fem.linear.pardiso import library
from verification.felupe_peer import SHEAR_STROKE, felupe_cylinder, our_answer
from verification.mount import mount_model

REFERENCE = np.array([5010.661, 15804.954])  # N, shear and compression
_ROUNDS = 5


def _felupe(mesh: Any, steps: int, tuned: bool, **options: Any) -> Any:
    import felupe

    region = felupe.RegionHexahedron(felupe.Mesh(mesh.points, mesh.cells, "hexahedron"))
    fields = felupe.FieldContainer([felupe.Field(region, dim=3)])
    body = felupe.SolidBodyNearlyIncompressible(felupe.NeoHooke(mu=1.0, parallel=tuned), fields, bulk=2000.0)
    if tuned:
        import pypardiso

        options |= {"solver": pypardiso.spsolve, "kwargs": {"parallel": True}}
    model = mount_model(mesh, SHEAR_STROKE)
    held = model.held().ravel()
    for time in np.linspace(0, 1, steps + 1)[1:]:
        wanted = model.prescribed(time).ravel()[held]
        fixed, free = np.flatnonzero(held), np.flatnonzero(~held)
        result = felupe.newtonraphson(items=[body], dof0=fixed, dof1=free, ext0=wanted, verbose=0, **options)
    return np.asarray(result.fun).reshape(-1, 3)[mesh.nodes("top")].sum(axis=0)


def _calculix(mesh: Any) -> Any:
    from fem.deck.export import export_deck
    from verification.calculix import run_calculix

    return run_calculix(export_deck(mount_model(mesh, SHEAR_STROKE)), "top")[1][-1].sum(axis=0)


CONTENDERS = {
    "rubberlife": lambda mesh: our_answer(mesh, SHEAR_STROKE, 1)[1],
    # With one iteration fewer than this tolerance allows, its forces are off by more than 1e-5.
    "FElupe at its best": lambda mesh: _felupe(mesh, 1, True, tol=1e-3),
}
SOLVERS = CONTENDERS | {
    "FElupe, the same at its own tolerance": lambda mesh: _felupe(mesh, 1, True),
    "FElupe, that in four steps": lambda mesh: _felupe(mesh, 4, True),
    "FElupe as it comes, in one step": lambda mesh: _felupe(mesh, 1, False),
    "CalculiX, C3D8I": _calculix,
}


def main() -> None:
    """Times run from the mesh in memory to the forces. The contenders take turns, and their medians count."""
    threads = {"OMP_NUM_THREADS": str(len(os.sched_getaffinity(0)))}  # CalculiX takes one unless it is told.
    runs = defaultdict(list)
    for name in [*CONTENDERS] * (_ROUNDS - 1) + [*SOLVERS]:
        runs[name].append(measured("-m", "benchmarks.peers", name, variables=threads).answer)
        print(f"{name}: {runs[name][-1]}", file=sys.stderr, flush=True)
    seconds = {name: np.median([run["seconds"] for run in each]) for name, each in runs.items()}
    rows = [
        f"{name} | {seconds[name]:.1f} | {seconds[name] / seconds['rubberlife']:.1f} | "
        f"{max(run['gigabytes'] for run in each):.2f} | {np.abs(each[-1]['forces'] / REFERENCE - 1).max():.1e}"
        for name, each in runs.items()
    ]
    table("Solver | Seconds | Against ours | Peak GB | Error in force", rows)


if __name__ == "__main__":
    cylinder = felupe_cylinder()
    library()  # Off the clock for all, as is the import of FElupe.
    start = perf_counter()
    force = SOLVERS[sys.argv[1]](cylinder)
    seconds = perf_counter() - start
    peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    print(json.dumps({"seconds": seconds, "gigabytes": peak * 1.024e-6, "forces": [force[0], -force[2]]}))
