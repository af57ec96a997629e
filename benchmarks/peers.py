"""The sheared mount on FElupe's mesh of 50,463 degrees of freedom, by us, by FElupe and by CalculiX."""

import json
import os
import resource
import sys
from time import perf_counter
from typing import Any

import numpy as np

from benchmarks.measuring import measured, table
from verification.felupe_peer import SHEAR_STROKE, felupe_cylinder, our_answer
from verification.mount import mount_model

REFERENCE = np.array([5010.661, 15804.954])  # N, shear and compression


def _felupe(mesh: Any, steps: int, tuned: bool) -> Any:
    """At its own default tolerance."""
    import felupe

    region = felupe.RegionHexahedron(felupe.Mesh(mesh.points, mesh.cells, "hexahedron"))
    fields = felupe.FieldContainer([felupe.Field(region, dim=3)])
    body = felupe.SolidBodyNearlyIncompressible(felupe.NeoHooke(mu=1.0, parallel=tuned), fields, bulk=2000.0)
    options = {}
    if tuned:
        import pypardiso

        options = {"solver": pypardiso.spsolve, "kwargs": {"parallel": True}}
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


SOLVERS = {
    "rubberlife": lambda mesh: our_answer(mesh, SHEAR_STROKE, 1)[1],
    "FElupe, pypardiso and parallel assembly, four steps": lambda mesh: _felupe(mesh, 4, True),
    "FElupe, the same in one step": lambda mesh: _felupe(mesh, 1, True),
    "FElupe as it comes, one step": lambda mesh: _felupe(mesh, 1, False),
    "CalculiX, C3D8I": _calculix,
}


def main() -> None:
    """Times run from the mesh in memory to the forces."""
    runs = {}
    for name in SOLVERS:
        threads = {"OMP_NUM_THREADS": str(len(os.sched_getaffinity(0)))}  # CalculiX takes one unless it is told.
        runs[name] = measured("-m", "benchmarks.peers", name, variables=threads).answer
        print(f"{name}: {runs[name]}", file=sys.stderr, flush=True)
    ours = runs["rubberlife"]["seconds"]
    rows = [
        f"{name} | {run['seconds']:.1f} | {run['seconds'] / ours:.1f} | {run['gigabytes']:.2f} | "
        f"{np.abs(run['forces'] / REFERENCE - 1).max():.1e}"
        for name, run in runs.items()
    ]
    table("Solver | Seconds | Against ours | Peak GB | Error in force", rows)


if __name__ == "__main__":
    cylinder = felupe_cylinder()
    start = perf_counter()
    force = SOLVERS[sys.argv[1]](cylinder)
    seconds = perf_counter() - start
    peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    print(json.dumps({"seconds": seconds, "gigabytes": peak * 1.024e-6, "forces": [force[0], -force[2]]}))
