"""A result's fields on meshes for VTK. Only `as_pyvista` needs PyVista."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING
from xml.etree import ElementTree

import meshio
import numpy as np

from damage.criteria.amplitude import von_mises
from meshes.mesh import Mesh
from meshes.revolve import frames, revolve
from rubberlife.results.record import Fields, Record, meshed
from rubberlife.storage.files import replacing
from rubberlife_base import checks
from rubberlife_base.arrays import Floats, Indices

if TYPE_CHECKING:
    import pyvista

CELL_TYPES = {4: "quad", 8: "hexahedron"}
_LONGEST_SHOWN = 1e30  # hours; viewers cannot scale an infinity


@dataclass(frozen=True, eq=False)
class Layout:
    """The whole part, revolved or mirrored from the mesh that was solved, and where its values come from."""

    rest: Floats
    displacement: Floats
    corners: Indices
    turns: Floats  # (point, 3, 3), from the solution's components to x, y and z.
    points: Indices  # Of the result's fields.
    point_frames: Indices
    cells: Indices  # Of the solution's mesh. A revolved part has them sector by sector.
    cell_instants: Indices

    @property
    def loaded(self) -> Floats:
        return self.rest + self.displacement


def life_mesh(result: Record) -> meshio.Mesh:
    solution, fields = meshed(result)
    every_point, every_cell = np.arange(len(fields.nodes)), np.arange(len(fields.cells))
    return _with_fields(fields, solution.mesh.positions[fields.nodes], fields.cells, every_point, every_cell, {}, {})


def layout_of(result: Record, frame: int | None = None) -> Layout:
    """A tire shows its whole cycle at once, so `frame` does not matter."""
    solution, fields = meshed(result)
    frame = solution.most_deformed_frame if frame is None else frame
    checks.whole("frame", frame, 0)
    checks.between("frame", frame, 0, len(solution.frame_angles) - 1)
    points, cells = np.arange(len(fields.nodes)), np.arange(len(fields.cells))
    rest, corners = solution.mesh.positions[fields.nodes], fields.cells
    point_frames, cell_instants = np.full(len(points), frame), np.full(len(cells), frame)
    turns: Floats = np.tile(np.eye(3), (len(points), 1, 1))
    if solution.is_round:
        ring = revolve(Mesh(rest[:, :2], corners, {}), solution.ring_angles)
        _, first = np.unique(ring.nodes, return_index=True)
        planes, points = np.unravel_index(first, ring.nodes.shape)
        sectors, cells = np.divmod(np.arange(len(ring.solid.cells)), len(cells))
        point_frames, cell_instants = solution.steps_shown(frame, planes), solution.steps_shown(frame, sectors)
        rest, corners, turns = ring.solid.points, ring.solid.cells, frames(ring.angles)[planes]
    elif solution.copies == 2:
        corners = np.vstack([corners, len(points) + np.roll(corners, 4, axis=1)])
        points, cells, point_frames, cell_instants = (
            np.tile(each, 2) for each in (points, cells, point_frames, cell_instants)
        )
        rest, turns = np.vstack([rest, rest * [1, 1, -1]]), np.vstack([turns, turns * [1, 1, -1]])
    displacement = _turned(turns, solution.displacement[point_frames, fields.nodes[points]])
    return Layout(rest, displacement, corners, turns, points, point_frames, cells, cell_instants)


def loaded_part(result: Record, frame: int | None = None) -> meshio.Mesh:
    """Points stand where the load puts them.

    `stress_mpa` and `strain` turn with the material; on a revolved part they are radial, axial and hoop components.
    """
    (solution, fields), layout = meshed(result), layout_of(result, frame)
    at = (layout.point_frames, fields.nodes[layout.points])
    stress, strain = (each[layout.cells, layout.cell_instants] for each in (solution.stress, solution.strain))
    if solution.copies == 2:
        for tensor in (stress, strain):
            tensor[len(layout.cells) // 2 :, 4:] *= -1
    point_data = {
        "displacement_mm": layout.displacement,
        "contact_pressure_mpa": solution.contact_pressure[at],
        "contact_shear_mpa": _turned(layout.turns, solution.contact_shear[at]),
    }
    cell_data = {"stress_mpa": stress, "strain": strain, "von_mises_mpa": von_mises(stress)}
    grid = _with_fields(fields, layout.loaded, layout.corners, layout.points, layout.cells, point_data, cell_data)
    if "crack_normal" in grid.point_data:
        grid.point_data["crack_normal"] = _turned(layout.turns, grid.point_data["crack_normal"])
    return grid


def _turned(turns: Floats, vectors: Floats) -> Floats:
    return np.einsum("pij,pj->pi", turns, vectors)


def _with_fields(
    fields: Fields,
    positions: Floats,
    corners: Indices,
    points: Indices,
    cells: Indices,
    point_data: dict[str, Floats],
    cell_data: dict[str, Floats],
) -> meshio.Mesh:
    on_points = {name: np.minimum(values[points], _LONGEST_SHOWN) for name, values in fields.point_data.items()}
    on_cells = {"region": fields.regions[cells]} | {name: values[cells] for name, values in fields.cell_data.items()}
    return meshio.Mesh(
        positions,
        [(CELL_TYPES[corners.shape[1]], corners)],
        on_points | point_data,
        {name: [values] for name, values in (on_cells | cell_data).items()},
        # Numbers under names, since meshio cannot read a file that holds an array of strings.
        {f"region: {name}": np.array([number]) for number, name in enumerate(fields.region_names)},
    )


def write_grid(path: Path, grid: meshio.Mesh) -> None:
    """As .vtu, with the whole numbers of its field data, which meshio leaves out."""
    names = ElementTree.Element("FieldData")
    for name, (number,) in grid.field_data.items():
        attributes = {"type": "Int32", "Name": name, "NumberOfTuples": "1", "format": "ascii"}
        ElementTree.SubElement(names, "DataArray", attributes).text = str(number)
    with replacing(path) as scratch:
        meshio.vtu.write(scratch, grid, compression=None)
        if grid.field_data:
            start = b"<UnstructuredGrid>"
            scratch.write_bytes(scratch.read_bytes().replace(start, start + ElementTree.tostring(names, "utf-8"), 1))


def as_pyvista(mesh: meshio.Mesh) -> "pyvista.UnstructuredGrid":
    import pyvista

    grid = pyvista.from_meshio(mesh)
    grid.field_data.update(mesh.field_data)
    grid.set_active_scalars("b50_hours")
    return grid
