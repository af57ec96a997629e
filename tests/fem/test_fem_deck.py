from dataclasses import replace

import meshio
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from fem.deck.cards import safe_names
from fem.deck.export import export_deck
from fem.linear.numbering import Tie
from fem.materials.cord import Cords
from fem.materials.invariants import MooneyRivlin, NeoHooke, Yeoh
from fem.materials.linear import LinearElastic, Orthotropic
from fem.materials.ogden import Ogden
from fem.model import Model, Motion, NodalForce, RigidContact
from fem.rigid.bodies import Plane
from fem.shapes import Kinematics
from fem.solver import Solver
from meshes.revolve import revolve
from rubberlife_base.errors import InputError
from verification.calculix import calculix_missing, run_calculix
from verification.grids import box, ramp, rectangle, solved
from verification.homogeneous import cube_model
from verification.mount import COMPRESSION, mount_model, section

needs_calculix = pytest.mark.skipif(bool(calculix_missing()), reason=calculix_missing() or "")
SOFT = {"rubber": NeoHooke(1.0, bulk_modulus=5.0)}
LAYER = ((90, 12, 9), (0.4, 0.35, 0.3), (3, 2.5, 2))
MOUNT = mount_model(section(2), COMPRESSION)


@needs_calculix
@pytest.mark.parametrize(
    "material",
    [
        NeoHooke(1.2, bulk_modulus=4.0),
        MooneyRivlin(0.4, 0.1, bulk_modulus=4.0),
        Yeoh(0.5, -0.05, 0.02, bulk_modulus=4.0),
        Ogden((0.9,), (2.6,), bulk_modulus=4.0),
        Ogden((0.9, 0.1), (1.3, -2.0), bulk_modulus=4.0),
        Ogden((0.9, 0.05, 0.1), (1.3, 5.0, -2.0), bulk_modulus=4.0),
        LinearElastic(10.0, 0.3),
    ],
    ids=lambda material: type(material).__name__,
)
def test_calculix_finds_the_same_uniform_stress(material):
    """The volume changes by a quarter, so the volume constants count as well."""
    model = cube_model(material, (1.5, 1.2))
    _, forces = run_calculix(export_deck(model, element="C3D8"), "right")
    assert forces[-1, :, 0].sum() == pytest.approx(solved(model)[1][model.mesh.nodes("right"), 0].sum(), rel=2e-4)


@needs_calculix
def test_calculix_finds_the_same_forces_in_a_guided_orthotropic_cone():
    """The skin takes a uniform strain and the axes turn little, so the choice of element hardly counts."""
    flat = rectangle([20, 20.5, 21], [0, 0.5, 1])
    flat = replace(flat, points=flat.points + np.outer(flat.points[:, 1], [0.5, 0]))
    mesh = revolve(flat, np.array([40.0, 40.5, 41.0])).solid
    skin, gradient = np.unique(mesh.skin), np.array([[0.1, 0.05, 0], [0, -0.04, 0.08], [0.03, 0, 0.06]])
    motion = Motion(skin, displacement=ramp(mesh.points[skin] @ gradient))
    model = Model(
        mesh, Kinematics.SOLID, {"rubber": Orthotropic(*LAYER, angle=30, tilt=10, guide="left")}, motions=[motion]
    )
    ours = solved(model)[1][mesh.nodes("top")]
    assert_allclose(run_calculix(export_deck(model), "top")[1][-1], ours, atol=1e-3 * np.abs(ours).max())


@needs_calculix
@pytest.mark.parametrize("kinematics", Kinematics)
def test_calculix_follows_ties_forces_and_pressures_through_steps(kinematics):
    """Every face is loaded or tied in such a way that the strain stays uniform."""
    edges = [[0, 1, 2], [0, 1.5, 3], [0, 1]]
    mesh = box(*edges) if kinematics is Kinematics.SOLID else rectangle(*edges[:2])
    top, bottom = mesh.nodes("top"), mesh.nodes("bottom")
    motions = [Motion(mesh.nodes("left"), (0,))]
    pressures = {"right": lambda time: 0.1 * time**2, "top": lambda time: 0.2 * (2 - time)}
    if kinematics is Kinematics.SOLID:
        motions.append(Motion(mesh.nodes("back"), (2,), ramp([0, 0, 0.3])))
        pressures["front"] = ramp(-0.1)
    ties = [Tie(top, np.full_like(top, top[1]), 1), Tie(bottom, np.full_like(top, top[1]), 1, -1.0)]
    pull = NodalForce(top[-1:], lambda time: [0, 1.5 * (1 - abs(time - 1)), 0])
    model = Model(mesh, kinematics, SOFT, motions=motions, ties=ties, pressures=pressures, forces=[pull])
    element = {Kinematics.SOLID: "C3D8", Kinematics.AXISYMMETRIC: "CAX4", Kinematics.PLANE_STRAIN: "CPE4"}[kinematics]
    theirs, _ = run_calculix(export_deck(model, (1, 2), element=element), "right")
    with Solver(model) as solver:
        ours = [solver.advance(time).displacement[mesh.nodes("right")] for time in (1.0, 2.0)]
    assert_allclose(theirs, ours, atol=1e-3 * np.abs(ours).max())


def test_meshio_reads_the_abaqus_deck_back(tmp_path):
    mesh = box([0, 1, 2], [0, 1], [0, 1])
    mesh = replace(mesh, regions={"Gummi weich": np.array([1]), "steel": np.array([0])})
    materials = {"Gummi weich": NeoHooke(1.2), "steel": LinearElastic(210e3, 0.3)}
    deck = export_deck(Model(mesh, Kinematics.SOLID, materials, motions=[Motion(mesh.nodes("left"))]), dialect="abaqus")
    deck.write(tmp_path / "part.inp")
    read = meshio.read(tmp_path / "part.inp")
    assert_allclose(read.points, mesh.points)
    assert_array_equal(np.concatenate([block.data for block in read.cells]), mesh.cells[::-1])
    assert_array_equal(read.point_sets[deck.node_sets["top"]], mesh.nodes("top"))
    assert "TYPE=C3D8H, ELSET=EALL\n2, " in deck.text
    assert "TYPE=C3D8, ELSET=EALL\n1, " in deck.text
    assert "*HYPERELASTIC, NEO HOOKE\n0.6, 0.001\n*SOLID SECTION, ELSET=E_GUMMI_WEICH" in deck.text
    assert deck.warnings == ("Abaqus uses another strain measure for 'steel'; the two agree only at small strain.",)


def test_names_are_safe_and_distinct():
    names = safe_names(["top", "Top", "top_2", "côté, 1=*", "上", "x" * 99, "x" * 100], "N")
    assert list(names.values())[:5] == ["N_TOP", "N_TOP_2", "N_TOP_2_2", "N_COTE_1_", "N_"]
    assert len(set(names.values())) == 7
    assert max(map(len, names.values())) < 70


def test_calculix_decks_warn_of_locking_and_of_the_sector():
    locking, sector = export_deck(MOUNT).warnings
    assert "CAX4R can be far too stiff" in locking
    assert "180" in sector


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cords": {"right": Cords(1e3, 0.3, 1, 0)}}, "the cords on 'right'"),
        ({"contacts": [RigidContact("right", Plane((0, 0, 0), (0, 1, 0)))]}, "the contact on 'right'"),
        ({"twist": True}, "the twist"),
        ({"motions": [Motion(np.array([6]), displacement=ramp([0, 0, 1]))]}, "the twist"),
        ({"materials": {"rubber": NeoHooke(1.0, volume_law="logarithmic")}}, "logarithmic volume law in 'rubber'"),
        ({"materials": {"rubber": Ogden((1, 1, 1, 1), (1, 2, 3, 4))}}, "more than 3 terms"),
        ({"materials": {"rubber": Orthotropic(*LAYER)}}, "orthotropic law in 'rubber' on a section"),
        ({"materials": {"rubber": type("Own", (NeoHooke,), {})(1.0)}}, "the law Own"),
        ({"motions": []}, "free to move"),
    ],
)
def test_what_a_deck_cannot_hold_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        export_deck(replace(MOUNT, **changes))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"dialect": "ansys"}, "unknown dialect"),
        ({"element": "CAX4H"}, "there are: CAX4R, CAX4"),
        ({"times": ()}, "times"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        export_deck(MOUNT, **options)


def test_a_missing_folder_is_reported(tmp_path):
    with pytest.raises(InputError, match="cannot be written"):
        export_deck(MOUNT).write(tmp_path / "absent" / "part.inp")
