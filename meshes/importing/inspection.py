"""Everything that stands between a file's mesh and the solver."""

from dataclasses import dataclass

import numpy as np

from meshes.importing.convert import with_every_cell_named
from meshes.importing.joints import joined, unmerged_interface
from meshes.importing.mixed import MixedMesh
from meshes.importing.shapes import HEXAHEDRON, PYRAMID
from meshes.importing.soundness import as_section, inverted, overlapping, section_axes
from meshes.wording import listed, shown
from rubberlife_base.arrays import Mask
from rubberlife_base.errors import InputError


@dataclass(frozen=True)
class Inspection:
    """The mesh, laid out as a section if it is flat, can be used if there are no `faults`."""

    mixed: MixedMesh
    faults: list[str]
    inverted: list[int | str]


def inspected(mixed: MixedMesh, axes: str, join: bool | None) -> Inspection:
    mixed, faults = with_every_cell_named(mixed), [*mixed.faults, *_unusable_cells(mixed)]
    if mixed.dimension < 2:
        faults.append("it has only lines or points; mesh its surfaces or volumes, and save them")
        return Inspection(mixed, faults, [])
    if join:
        mixed = joined(mixed)
    if mixed.dimension == 2:
        try:
            mixed = as_section(mixed, section_axes(mixed.extent, axes))
        except InputError as error:
            return Inspection(mixed, [*faults, str(error)], [])
    elif axes != "xy":
        faults.append("it is a solid, and `axes` applies only to sections")
    labels, places = _cells(mixed, inverted(mixed))
    total = sum(len(block.nodes) for block in mixed.cell_blocks)
    if labels:
        cause = "; they are all numbered in mirror order" if len(labels) == total else ""
        faults.append(f"{len(labels)} of {total} cells are inverted or flat: {places}{cause}")
    elif (overlaps := _cells(mixed, overlapping(mixed)))[0]:
        faults.append(f"{len(overlaps[0])} of {total} cells lie over a neighbour: {overlaps[1]}")
    if join is not False and (interface := unmerged_interface(mixed)):
        faults.append(interface)
    return Inspection(mixed, faults, labels)


def _cells(mixed: MixedMesh, chosen: list[Mask]) -> tuple[list[int | str], str]:
    """The file's numbers of these cells, and a list of them with their places."""
    blocks = [block.rows(mask) for block, mask in zip(mixed.cell_blocks, chosen, strict=True)]
    labels = [label for block in blocks if block.labels is not None for label in block.labels.tolist()]
    centres = np.concatenate([mixed.points[block.corners].mean(axis=1) for block in blocks])
    places = (f"cell {label} at {shown(centre)}" for label, centre in zip(labels, centres, strict=True))
    return labels, listed(places, 8)


def _unusable_cells(mixed: MixedMesh) -> list[str]:
    faults, several_shapes = [], len({block.shape for block in mixed.cell_blocks}) > 1
    for block in mixed.cell_blocks:
        count = len(block.nodes)
        if block.shape == PYRAMID:
            faults.append(
                f"it has {count} pyramids, which cannot be cut into hexahedra; "
                "mesh it with tetrahedra, wedges or hexahedra that need no pyramids between them"
            )
        elif block.quadratic_or_more and not block.middles:
            faults.append(f"it has {count} cells of the kind {block.kind}; mesh it with linear or quadratic cells")
        elif block.shape == HEXAHEDRON and several_shapes and (np.diff(np.sort(block.corners)) == 0).any():
            faults.append("it mixes collapsed hexahedra with other shapes; write them as wedges or tetrahedra")
    return faults
