"""Loads a STEP or IGES file into gmsh."""

import os
import re
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from meshes.importing.cad.drawing import Entity, bounding_box
from meshes.importing.files import CAD_SUFFIXES, file_bytes
from meshes.importing.soundness import flat_axes
from rubberlife_base.errors import InputError

KINDS = ("point", "curve", "face", "volume")
_NO_NAME = re.compile(r"Open CASCADE|(Shapes|SOLID|COMPOUND|COMPSOLID|SHELL|FACE|WIRE|EDGE|NONE|[\d.]*)$")


def load(gmsh: Any, path: Path) -> dict[Entity, str]:
    """The file's volumes or, if it is flat, its faces, with their names."""
    content, suffix = file_bytes(path), path.suffix.lower()
    if suffix not in CAD_SUFFIXES:
        raise InputError(f"cannot read {path}: drawings end in {', '.join(CAD_SUFFIXES)}; use read_mesh for a mesh")
    step = suffix in (".step", ".stp")
    if not re.search(rb"END-ISO-10303-21" if step else rb"T *\d+[\s\x1a\0]*$", content[-400:]):
        raise InputError(
            f"cannot read {path}: it does not end as {'a STEP' if step else 'an IGES'} file does; is it cut short?"
        )
    with tempfile.TemporaryDirectory() as folder, _silenced():
        copy = Path(folder) / f"part{suffix}"  # Without a byte-order mark, which OpenCASCADE would stumble over.
        copy.write_bytes(content)
        try:
            gmsh.model.occ.importShapes(str(copy), highestDimOnly=False)
            gmsh.model.occ.synchronize()
            faces = gmsh.model.getEntities(2)
            if faces and not gmsh.model.getEntities(3):
                _sew_unless_flat(gmsh, faces)
        except Exception as error:  # gmsh raises nothing more specific.
            raise InputError(
                f"cannot read {path}: it is damaged ({str(error).replace(str(copy), path.name)})"
            ) from error
    bodies = gmsh.model.getEntities(3) or gmsh.model.getEntities(2)
    if not bodies:
        raise InputError(
            f"cannot use {path}: it has no faces or volumes; fill its outlines with faces and export again"
        )
    # The bodies of one part all come under its name, though one may be rubber and the next steel.
    names = {body: file_name(gmsh, body) for body in bodies}
    uses = Counter(names.values())
    return {
        body: name if name and uses[name] == 1 else f"{name or KINDS[body[0]]}_{body[1]}"
        for body, name in names.items()
    }


def file_name(gmsh: Any, entity: Entity) -> str:
    """The last name on the entity's path through the assembly, or "" if it has only a translator's default."""
    names = [name.strip() for name in gmsh.model.getEntityName(*entity).split("/")]
    return next((name for name in reversed(names) if not _NO_NAME.match(name)), "")


def _sew_unless_flat(gmsh: Any, faces: list[Entity]) -> None:
    """IGES files mostly hold a solid as its loose faces."""
    extent = np.ptp(bounding_box(gmsh, faces), axis=0)
    if not flat_axes(extent).any():
        gmsh.model.occ.healShapes(tolerance=1e-6 * extent.max(), fixSmallEdges=False, fixSmallFaces=False)
        gmsh.model.occ.synchronize()
        for volume in gmsh.model.getEntities(3):
            shell = gmsh.model.getBoundary([volume], oriented=False)
            if any(gmsh.model.occ.getMass(1, abs(tag)) for _, tag in gmsh.model.getBoundary(shell, oriented=False)):
                gmsh.model.occ.remove([volume])  # Sewing also makes volumes of shells that are not closed.
        gmsh.model.occ.synchronize()


@contextmanager
def _silenced() -> Iterator[None]:
    """OpenCASCADE writes straight to the process's standard output, whatever gmsh is told."""
    saved = os.dup(1)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
            yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)
