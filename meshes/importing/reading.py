"""Reads a mesh file."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from meshes.importing.abaqus.reader import read_abaqus
from meshes.importing.convert import solver_mesh
from meshes.importing.files import CAD_SUFFIXES, file_bytes
from meshes.importing.inspection import inspected
from meshes.importing.mixed import MixedMesh
from meshes.importing.msh.reader import read_msh
from meshes.importing.vtk import read_vtk
from meshes.mesh import Mesh
from rubberlife_base import checks
from rubberlife_base.errors import InputError


def read_mesh(path: str | Path, scale: float = 1.0, *, axes: str = "xy", join: bool | None = None) -> Mesh:
    """A gmsh, Abaqus or VTK mesh with its names. `scale` is the millimetres in the file's unit of length.

    A flat mesh becomes a section, whose radius and axis are the file's `axes`. Where cells touch without sharing nodes,
    `join` must say whether to bond them or to leave a cut.
    """
    checks.positive("scale", scale)
    checks.instance("join", join, bool, type(None))
    found = inspected(read_mixed(Path(path)), axes, join)
    if found.faults:
        raise InputError(f"cannot use {path}: {'. Also, '.join(found.faults)}")
    mesh = solver_mesh(replace(found.mixed, points=found.mixed.points * scale))
    return replace(mesh, notes=tuple(f"{Path(path).name}: {note}" for note in found.mixed.notes))


def read_mixed(path: Path) -> MixedMesh:
    content, suffix = file_bytes(path), path.suffix.lower()
    try:
        if suffix == ".msh":
            mixed = read_msh(content)
        elif suffix == ".inp":
            mixed = read_abaqus(path)
        elif suffix in (".vtk", ".vtu"):
            mixed = read_vtk(content)
        elif suffix in CAD_SUFFIXES:
            raise InputError("it is a drawing without cells; mesh it with mesh_cad(path, cell_size)")
        else:
            raise InputError(f"meshes end in .msh, .inp, .vtk or .vtu, and drawings in {', '.join(CAD_SUFFIXES)}")
    except InputError as error:
        raise InputError(f"cannot read {path}: {error}") from error
    except (ValueError, OverflowError) as error:
        raise InputError(f"cannot read {path}: it is damaged ({error})") from error
    if not mixed.blocks:
        raise InputError(f"cannot read {path}: it has no cells")
    if not np.isfinite(mixed.points).all():
        raise InputError(f"cannot read {path}: it has coordinates that are not finite")
    if idle := len(mixed.points) - len(np.unique(np.concatenate([block.nodes.ravel() for block in mixed.blocks]))):
        mixed.notes.append(f"{idle} of {len(mixed.points)} nodes belong to no element that was read")
        if suffix == ".inp" and content[-1:].isdigit():
            raise InputError(
                f"cannot read {path}: it seems cut short, as it ends within a line and {mixed.notes[-1]}; "
                "if it is whole, end it with a line break"
            )
    return mixed
