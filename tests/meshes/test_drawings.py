"""Polygons, CAD files and picks, against areas and lengths known in closed form."""

import json
import re

import numpy as np
import pytest

from meshes import picking
from meshes.gmsh_model import gmsh_model
from meshes.importing.cad.meshing import Finer
from meshes.importing.cad.reader import mesh_cad
from meshes.importing.describing import describe_mesh
from meshes.importing.reading import read_mesh
from meshes.importing.soundness import signed_area
from meshes.lines import line_ends
from meshes.mesh import area_vectors
from meshes.mirror import mirrored
from meshes.polygon import mesh_polygons
from rubberlife_base.errors import InputError


def box(x0, y0, x1, y1):
    return [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]


def areas(mesh):
    return {name: signed_area(mesh.points[mesh.cells[cells]]).sum() for name, cells in mesh.regions.items()}


def measure(mesh, name=None):
    return np.linalg.norm(area_vectors(mesh.positions, mesh.boundary(name) if name else mesh.skin), axis=1).sum()


def drawn(path, draw):
    with gmsh_model() as gmsh:
        draw(gmsh.model.occ)
        gmsh.model.occ.synchronize()
        gmsh.write(str(path))
    return path


@pytest.fixture(scope="module")
def pad():
    return mesh_polygons(
        {"rubber": box(0, 0, 40, 20), "plate": box(10, 20, 50, 24)[::-1], "insert": box(5, 5, 10, 10)},
        2.0,
        lines={"cord": [(30, 18), (30, 2)], "base": [(0, 0), (25, 0)]},
        holes={"void": box(15, 5, 20, 10)},
        finer=[Finer((40, 0), 0.3, radius=1)],
    )


def test_polygons_are_bonded_with_their_lines_and_holes(pad):
    assert areas(pad) == pytest.approx({"rubber": 750, "plate": 160, "insert": 25})
    assert [measure(pad, name) for name in ("cord", "base", "void", None)] == pytest.approx([16, 25, 20, 168])
    assert (np.diff(pad.points[pad.boundary("cord"), 1]) > 0).all()
    lengths = np.linalg.norm(np.diff(pad.points[pad.skin], axis=1)[:, 0], axis=1)
    assert lengths[np.linalg.norm(pad.points[pad.skin[:, 0]] - (40, 0), axis=1) < 1].max() < 0.4
    assert 1.5 < np.median(lengths) < 2.2


@pytest.mark.parametrize(
    ("regions", "options", "message"),
    [
        ({"a": [(0, 0), (9, 9), (9, 0), (0, 5)]}, {}, "crosses itself"),
        ({"a": [(0, 0), (1, 1), (2, 2)]}, {}, "no area"),
        ({"a": [(0, 0), (1, 1)]}, {}, "3 or more points"),
        ({"a": box(0, 0, 9, 9), "b": box(5, 5, 12, 12)}, {}, "a and b overlap"),
        ({"a": box(0, 0, 9, 9), "b": box(9.01, 0, 12, 9)}, {}, "2 separate pieces"),
        ({"a": box(0, 0, 9, 9), "b": [(9, 0), (12, 0), (12, 9), (9, 9), (9.01, 4)]}, {}, "a gap about"),
        ({"a": box(0, 0, 9, 9)}, {"lines": {"cord": [(5, 5), (15, 5)]}}, "'cord' does not lie wholly"),
        ({"a": box(0, 0, 9, 9)}, {"finer": [Finer((90, 0), 1)]}, "miss the part"),
        ({"a": box(0, 0, 9e4, 9e4)}, {}, "unit of length"),
    ],
)
def test_faulty_polygons(regions, options, message):
    with pytest.raises(InputError, match=message):
        mesh_polygons(regions, 2.0, **options)


@pytest.mark.parametrize(
    ("pick", "length"),
    [
        (lambda mesh: picking.name_faces(mesh, "it", y=20), 20),
        (lambda mesh: picking.name_faces(mesh, "it", y=20, region="plate"), 10),
        (lambda mesh: picking.name_faces(mesh, "it", radius=40), 20),
        (lambda mesh: picking.name_faces(mesh, "it", box=((14, 4), (21, 11))), 20),
        (lambda mesh: picking.name_faces(mesh, "it", lambda x, y: x > 39.9 and y < 21), 30),
        (lambda mesh: picking.name_faces(picking.name_faces(mesh, "it", x=50), "it", x=(49.9, 60)), 4),
        (lambda mesh: picking.name_boundary(mesh, "it", "cord", "base"), 41),
        (lambda mesh: picking.name_interface(mesh, "it", "rubber", ["plate", "insert"]), 50),
        (lambda mesh: picking.name_interface(mesh, "it", "rubber", "insert", lambda x, y: x > 9.99), 5),
        (lambda mesh: picking.name_line(mesh, "it", [(0, 20), (40, 20), (40, 0)]), 60),
        (lambda mesh: picking.name_outline(mesh, "it", (0, 0), (40, 20)), 60),
        (lambda mesh: picking.name_outline(mesh, "it", (40, 20), (0, 0), via=(0, 10)), 88),
    ],
)
def test_picks_have_the_right_length(pad, pick, length):
    assert measure(pick(pad), "it") == pytest.approx(length)
    assert "it" not in pad.boundaries


def test_regions_merge_by_name_point_and_position(pad):
    assert areas(picking.name_region(pad, "steel", "plate", at=(7, 7))) == pytest.approx({"rubber": 750, "steel": 185})
    assert areas(picking.name_region(pad, "low", where=lambda x, y: y < 20)) == pytest.approx(
        {"low": 775, "plate": 160}
    )
    assert list(picking.keep_boundaries(pad, "cord").boundaries) == ["cord"]


@pytest.mark.parametrize(
    ("pick", "message"),
    [
        (lambda mesh: picking.name_faces(mesh, "it", y=25), "x = 0 to 50, y = 0 to 24 mm; regions: rubber"),
        (lambda mesh: picking.name_faces(mesh, "it", lambda point: True), r"function of \(x, y\)"),
        (lambda mesh: picking.name_interface(mesh, "it", "plate", "insert"), "finds nothing"),
        (lambda mesh: picking.name_interface(mesh, "it", "plate", "ruber"), "did you mean 'rubber'"),
        (lambda mesh: picking.name_line(mesh, "it", [(0, 0), (40, 20)]), "do not follow"),
        (lambda mesh: picking.name_line(mesh, "it", [(0, 0), (45, 0)]), r"near \(45, 0\)"),
        (lambda mesh: picking.name_outline(mesh, "it", (0, 0), (15, 5)), "different outlines"),
        (lambda mesh: picking.name_outline(mesh, "it", (0, 0), (50, 24)), "via"),
        (lambda mesh: picking.name_outline(mesh, "it", (0, 0), (30, 10)), "not on the outline"),
        (lambda mesh: picking.name_region(mesh, "it", at=(17, 7)), "in no region"),
        (lambda mesh: picking.name_region(mesh, "it", at=(20, 20)), "border of plate, rubber"),
    ],
)
def test_faulty_picks(pad, pick, message):
    with pytest.raises(InputError, match=message):
        pick(pad)


def test_a_radius_picks_all_of_a_faceted_cylinder(tmp_path):
    with gmsh_model({"Mesh.MeshSizeMax": 4}) as gmsh:
        gmsh.model.occ.addCylinder(0, 0, 0, 0, 0, 8, 10)
        gmsh.model.occ.synchronize()
        gmsh.model.mesh.generate(3)
        gmsh.write(str(tmp_path / "a.msh"))
    mesh = picking.name_faces(read_mesh(tmp_path / "a.msh"), "side", radius=10, axis="z")
    assert len(mesh.boundary("side")) == len(mesh.boundary("surface_1"))
    assert np.array_equal(mesh.nodes("side"), mesh.nodes("surface_1"))
    assert list(picking.name_region(mesh, "rubber", at=(1, 2, 3)).regions) == ["rubber"]


@pytest.mark.parametrize("suffix", [".step", ".iges"])
def test_a_solid_drawing(tmp_path, capfd, suffix):
    path = drawn(tmp_path / f"a{suffix}", lambda occ: occ.addCylinder(0, 0, 0, 0, 8, 0, 10))
    capfd.readouterr()
    mesh, report = mesh_cad(path, 2.0), json.loads(json.dumps(describe_mesh(path)))
    assert capfd.readouterr() == ("", "")
    assert (list(mesh.regions), list(mesh.boundaries)) == (report["regions"], report["boundaries"])
    assert report["geometry"]["volume_1"]["volume_mm3"] == pytest.approx(800 * np.pi, rel=1e-3)
    for name in mesh.boundaries:
        assert measure(mesh, name) == pytest.approx(report["geometry"][name]["area_mm2"], rel=0.01)


def test_a_step_file_gives_its_names_and_its_unit(tmp_path):
    path = drawn(tmp_path / "a.step", lambda occ: occ.addBox(0, 0, 0, 1, 2, 3))
    text = re.sub(r"Open CASCADE STEP translator[^']*", "cushion", path.read_text())
    path.write_text(text.replace(".MILLI.", ".CENTI."))
    mesh = mesh_cad(path, 10.0)
    assert list(mesh.regions) == ["cushion"]
    assert measure(mesh) == pytest.approx(2200)


def test_solids_that_touch_share_their_face(tmp_path):
    path = drawn(tmp_path / "a.step", lambda occ: (occ.addBox(0, 0, 0, 10, 10, 4), occ.addBox(2, 2, 4, 5, 5, 2)))
    path.write_text(re.sub(r"Open CASCADE STEP translator[^']*", "pad", path.read_text()))
    mesh = picking.name_interface(mesh_cad(path, 2.0), "bond", "pad_1", "pad_2")
    assert (measure(mesh, "bond"), measure(mesh)) == pytest.approx((25, 400))


def test_a_flat_drawing_is_healed_and_keeps_only_the_curves_within_it(tmp_path):
    def draw(occ):
        occ.addRectangle(0, 0, 0, 10, 10)
        occ.addRectangle(10.0005, 0, 0, 10, 10)
        for start, end in (((2, 5), (18, 5)), ((0, 12), (20, 12))):
            occ.addLine(occ.addPoint(*start, 0), occ.addPoint(*end, 0))

    path = drawn(tmp_path / "a.iges", draw)
    mesh = mesh_cad(path, 20.0, scale=10)
    cords = [name for name in mesh.boundaries if name.startswith("free")]
    assert [measure(mesh, name) for name in (*cords, None)] == pytest.approx([160, 600], rel=1e-3)
    assert "left out" in describe_mesh(path)["warnings"][0]
    assert measure(mesh_cad(path, 2.0, only=["face_1"]), cords[0]) == pytest.approx(8, rel=1e-3)


@pytest.mark.slow
def test_the_outside_tire_section(shared_data):
    path = shared_data / "tire" / "ansys_2d_tire_geometry.iges"
    report, mesh = describe_mesh(path), mesh_cad(path, 5.0)
    assert len(mesh.regions) == 38
    assert len(mesh.points) < 2500
    assert sum(areas(mesh).values()) == pytest.approx(
        sum(report["geometry"][name]["area_mm2"] for name in mesh.regions), rel=0.005
    )
    belt = picking.name_boundary(mesh, "belt", "LINE(355)", "B-SPLINE(356)", "B-SPLINE(357)", "LINE(358)")
    assert len(line_ends(belt.boundary("belt"))) == 2
    half = mesh_cad(path, 5.0, only=[name for name in mesh.regions if report["geometry"][name]["centre_mm"][1] > 0])
    assert measure(mirrored(half)) == pytest.approx(measure(mesh), rel=0.002)
