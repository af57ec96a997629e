"""A result's folder. result.npz alone holds all of it; the other files are for people and other programs."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import meshio

from rubberlife.messages import warn
from rubberlife.report.gallery import illustrate
from rubberlife.results.grids import CELL_TYPES, life_mesh, loaded_part, write_grid
from rubberlife.results.names import ARCHIVE, FAILURE, LAST_STATE, LIFE_FIELDS, LOADED_FIELDS, RUN_FILES, SUMMARY
from rubberlife.results.record import Record
from rubberlife.solving.solution import SolveFailed
from rubberlife.storage.archive import FORMAT, write_archive
from rubberlife.storage.files import replacing, write_json
from rubberlife.storage.folder import OutputFolder
from rubberlife_base.errors import InputError


def save(result: Record, path: Path, pictures: bool) -> Path:
    folder = OutputFolder(path)
    folder.check(RUN_FILES)
    write_archive(folder.claim(ARCHIVE), result)
    folder.remove(set(RUN_FILES) - {ARCHIVE})
    write_json(folder.claim(SUMMARY), result.summary)
    if result.fields is not None:
        write_grid(folder.claim(LIFE_FIELDS), life_mesh(result))
        write_grid(folder.claim(LOADED_FIELDS), loaded_part(result))
    warn(illustrate(result, folder, pictures))
    return path


def save_figures(figures: Mapping[str, Any], path: Path) -> None:
    """Matplotlib figures, each as NAME.png."""
    folder = OutputFolder(path)
    for name, figure in figures.items():
        if f"{name}.png" in RUN_FILES or Path(f"{name}.png").name != f"{name}.png":
            raise InputError(f"a figure cannot be named {name!r}; give it a plain name that no picture of the run has")
        with replacing(folder.claim(f"{name}.png")) as scratch:
            figure.savefig(scratch, dpi=150)


def save_failure(failure: SolveFailed, path: Path) -> str:
    """Keep the last equilibrium for viewing. Returns a sentence on where things are."""
    folder = OutputFolder(path)
    folder.remove([FAILURE, LAST_STATE])
    earlier = folder.set_aside(RUN_FILES)
    mesh = failure.mesh
    cells = [(CELL_TYPES[mesh.corners], mesh.cells)]
    grid = meshio.Mesh(mesh.positions + failure.displacement, cells, {"displacement_mm": failure.displacement})
    write_grid(folder.claim(LAST_STATE), grid)
    write_json(folder.claim(FAILURE), {"format": FORMAT, "status": "failed", "reason": str(failure)})
    moved = f" The earlier results are now in {earlier}." if earlier else ""
    return f"There is no life. The last converged state is in {path / LAST_STATE}: `rubberlife view {path}`.{moved}"
