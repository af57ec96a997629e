"""A smooth field keeps its value at the surface, a singular edge its average, and neither feels idle material."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

import rubberlife as rl
from damage.measures import MEASURES
from tests.front.kit import FATIGUE, RUBBER, STEEL, b50, layered, slab, spot, study
from verification.grids import box, rectangle

BOND = rl.Bond(FATIGUE)
SIDES = rl.Fixed("back", "z"), rl.Fixed("front", "z")


def bond_of(result):
    return result.summary["failure_modes"]["debonding"]


def block(xs, ys, solid, *conditions, regions=None, **options):
    """In plane strain: as a section, or as a solid between two guides. `regions` names each cell by its centre."""
    mesh = box(xs, ys, [0, 1.5, 3.0]) if solid else rectangle(xs, ys)
    if regions:
        mesh = carved(mesh, np.array([regions(*centre[:2]) for centre in mesh.points[mesh.cells].mean(axis=1)]))
    return study(mesh, None if solid else "plane_strain", *conditions, *SIDES * solid, **options)


def carved(mesh, names):
    """Cells with no name are taken away."""
    used, cells = np.unique(mesh.cells[names != ""], return_inverse=True)
    regions = {str(name): np.flatnonzero(names[names != ""] == name) for name in dict.fromkeys(names) if name}
    boundaries = {
        name: np.searchsorted(used, facets[np.isin(facets, used).all(axis=1)])
        for name, facets in mesh.boundaries.items()
    }
    return rl.Mesh(mesh.points[used], cells.reshape(-1, mesh.corners), regions, boundaries)


def bent_wall(cells, solid, measure, thickness=1.5, length=12.0, turn=0.03):
    angles = turn * np.sin(np.arange(4) * np.pi / 2) + 1e-9
    x, y = length * (np.sin(angles) / angles - 1), length * (1 - np.cos(angles)) / angles
    end = rl.Move(
        "right", rl.Samples(x), rl.Samples(y), turn=rl.Samples(np.degrees(angles)), axis=(0, 0, 1), about=(length, 0, 0)
    )
    materials = {"rubber": replace(RUBBER, fatigue=replace(FATIGUE, measure=measure))}
    xs, ys = np.linspace(0, length, 33), np.linspace(-thickness / 2, thickness / 2, cells + 1)
    return block(xs, ys, solid, rl.Fixed("left"), end, materials=materials, instants=4), turn / length * thickness / 2


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize(("cells", "solid"), [(1, False), (2, False), (8, False), (1, True), (4, True)])
def test_a_bent_wall_has_the_amplitude_of_its_surface(cells, solid, measure):
    """The surface has the strains (e, -e, 0) and the stresses (4, 0, 2) G e, of either sign."""
    wall, nominal = bent_wall(cells, solid, measure)
    result = wall.run()
    points, displacement = result.solution.mesh.positions, result.solution.displacement
    pair = [np.linalg.norm(points - [x, 0.75, 0], axis=1).argmin() for x in (5.625, 6.375)]
    strain = np.ptp(np.linalg.norm(np.diff((points + displacement)[:, pair], axis=1), axis=2)) / 2 / 0.75
    assert strain == approx(nominal, rel=0.03)  # The clamps stiffen the ends a little.
    exact = {
        "stress": 2 * np.sqrt(3) * strain,
        "strain": 2 / np.sqrt(3) * strain,
        "principal_strain": strain / 2,
        "energy": strain**2 * 2 ** (1 / FATIGUE.exponent),  # It peaks twice.
        "cracking_energy": strain**2,
    }
    middle = np.abs(result.solution.mesh.points[result.fields.nodes, 0] - 6) < 0.1
    assert result.fields.point_data["fatigue_amplitude"][middle].max() == approx(exact[measure], rel=0.01)
    assert spot(result)["amplitude"] == approx(exact[measure], rel=0.12 if "energy" not in measure else 0.25)


def test_a_curved_wall_in_bending_follows_golovin():
    inner, outer, moment = 3.0, 4.0, 1e-3
    mesh = rectangle(np.linspace(inner, outer, 11), np.linspace(0, np.pi, 91))
    radius, angle = mesh.points.T
    mesh = replace(mesh, points=np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]))
    pull = rl.Traction("top", x=rl.Wave(0, moment / 3.5))  # At the crest its arm is the mean radius.
    result = study(mesh, "plane_strain", rl.Fixed("bottom"), pull).run()
    log = np.log(outer / inner)
    stiffness = (outer**2 - inner**2) ** 2 - (2 * inner * outer * log) ** 2
    bending = 4 * moment / stiffness * (2 * outer**2 * log - outer**2 + inner**2)
    assert spot(result)["amplitude"] == approx(np.sqrt(3) / 2 * bending * (1 + 1 / 21), rel=0.02)  # With the pull.
    assert np.hypot(*spot(result)["position_mm"][:2]) == approx(inner)


def test_a_twisted_shaft_and_its_bond_have_the_shear_of_the_rim():
    twist = rl.Move("top", turn=rl.Wave(0, 2.0))
    coarse, fine = (
        study(slab(12, 8, cells, 4), "axisymmetric", rl.Fixed("bottom"), twist, bond=BOND).run() for cells in (24, 96)
    )
    shear = np.radians(2.0) * 12 / 8
    assert spot(coarse)["amplitude"] == approx(np.sqrt(3) * shear, rel=2e-3)
    errors = [1 - bond_of(each)["amplitude_mpa"] / shear for each in (coarse, fine)]
    assert 0 < errors[1] < 0.3 * errors[0] < 0.01  # The last facet's centre lies half a cell from the rim.


@pytest.mark.parametrize("model", ["axisymmetric", "3d"])
def test_a_twisted_bushing_has_the_shear_at_its_sleeve(model):
    twist = rl.Move("left", turn=rl.Wave(0, 2.0))
    result = study(slab(12, 4, 12, 3, 8.0), model, rl.Fixed("right"), twist, bond=BOND, instants=4).run()
    shear = 2 * np.radians(2.0) * 20**2 / (20**2 - 8**2)
    assert spot(result)["amplitude"] == approx(np.sqrt(3) * shear, rel=0.015)
    assert bond_of(result)["amplitude_mpa"] == approx(shear, rel=0.015)


def test_an_inflated_tube_has_lames_stress_at_its_bore():
    guides = rl.Fixed("bottom", "y"), rl.Fixed("top", "y")
    result = study(slab(12, 4, 12, 2, 8.0), "axisymmetric", *guides, rl.Pressure("left", rl.Wave(1e-3, 1e-3))).run()
    assert spot(result)["amplitude"] == approx(np.sqrt(3) * 1e-3 * 20**2 / (20**2 - 8**2), rel=5e-3)
    assert spot(result)["resolved"]


@pytest.mark.parametrize("hole", [5.0, 2.5, 1.0])
def test_a_hole_has_kirschs_threefold_stress(hole):
    mesh = rectangle(hole * np.geomspace(1, 40, 41), np.linspace(0, np.pi / 2, 25))
    radius, angle = mesh.points.T
    mesh = replace(mesh, points=np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]))
    rim = mesh.boundary("right")
    pulls = [  # The remote stress along y, on each facet of the round rim.
        rl.Traction(f"rim {number}", y=rl.Wave(0, 1e-3 * np.sin(angle[facet].mean())))
        for number, facet in enumerate(rim)
    ]
    mesh = replace(
        mesh, boundaries=mesh.boundaries | {f"rim {number}": facet[None] for number, facet in enumerate(rim)}
    )
    result = study(mesh, "plane_strain", rl.Fixed("bottom", "y"), rl.Fixed("top", "x"), *pulls, instants=4).run()
    assert spot(result)["amplitude"] == approx(np.sqrt(3) / 2 * 3e-3, rel=0.02)


def grooved_strip(radius):
    """Bent, with a neck of 2 mm between two round grooves. Returns the amplitude over that of a plain beam there."""
    arc = [(-radius * np.cos(turn), radius * np.sin(turn) - radius - 1) for turn in np.linspace(0, np.pi, 25)]
    lower = [(-6, -3), (-radius, -3), *arc, (radius, -3), (6, -3)]
    outline = {"rubber": lower + [(-x, -y) for x, y in lower]}
    mesh = rl.mesh_polygons(outline, cell_size=0.8, finer=[rl.Finer([(0, 0)], 0.1, radius=1.6)])
    mesh = rl.name_faces(rl.name_faces(mesh, "left", x=-6), "right", x=6)
    result = study(mesh, "plane_strain", rl.Fixed("left"), rl.Traction("right", y=rl.Wave(0, 1e-3)), instants=4).run()
    moment = 1e-3 * 6 * 6
    return spot(result)["amplitude"] / (np.sqrt(3) / 2 * 6 * moment / 2**2), result.warnings


def test_a_round_groove_in_a_bent_strip_has_neubers_factor_and_a_sharp_one_is_warned_of():
    factor, warnings = grooved_strip(1.0)
    deep, shallow = 4 / 3, 1 + 2 * np.sqrt(2)  # For neck / 2 = radius, and depth = 2 radius.
    assert factor == approx(1 + (deep - 1) * (shallow - 1) / np.hypot(deep - 1, shallow - 1), rel=0.04)
    assert not [note for note in warnings if "a wall bends" in note]
    assert [note for note in grooved_strip(0.1)[1] if "a wall bends" in note]


def test_a_thin_layer_is_the_same_between_meshed_plates_as_between_held_faces():
    radii, heights = 4 * np.sin(np.linspace(0, np.pi / 2, 41)), (1 - np.cos(np.linspace(0, np.pi, 17))) / 2
    plated = layered(rectangle(radii, [-1, *heights, 2]), lower=0, rubber=1, upper=2)
    pull = rl.Fixed("bottom"), rl.Move("top", y=rl.Wave(0, 0.01))
    held = study(rectangle(radii, heights), "axisymmetric", *pull).run()
    between = study(plated, "axisymmetric", *pull, materials={"lower": STEEL, "rubber": RUBBER, "upper": STEEL}).run()
    assert spot(between)["amplitude"] == approx(spot(held)["amplitude"], rel=2e-3)
    assert spot(held)["amplitude"] == approx(np.sqrt(3) * 3 * 0.01 * 3.5, rel=0.1)  # Gent's 3 G e r / t, near the rim.


def test_a_narrow_hump_beside_a_bonded_edge_is_kept_on_every_mesh():
    results = [
        rl.Study(rl.Mount(20, 3, refine=refine), rl.Stroke(0.3, 0.15), rl.Service(2.0), None, None).run()
        for refine in (1, 2, 3)
    ]
    mesh = results[-1].solution.mesh
    _, on_the_plate = mesh.outward("bottom")
    clear = on_the_plate[mesh.points[mesh.cells[on_the_plate], 0].mean(axis=1) < 9.6]
    in_cells = results[-1].fields.cell_data["cell_stress_amplitude_mpa"][clear].max()
    assert [spot(each)["amplitude"] for each in results] == approx([in_cells] * 3, rel=0.03)


def test_a_plate_does_not_cling_to_a_small_bonded_button():
    arc = [(np.sin(turn), np.cos(turn)) for turn in np.linspace(0, np.pi / 2, 13)]
    unit = rl.name_faces(rl.mesh_polygons({"rubber": [(0, 0), *arc]}, cell_size=0.1), "base", y=0)
    nose = unit.skin[(unit.points[unit.skin].mean(axis=1) > 1e-6).all(axis=1)]

    def force_an_area(size):
        mesh = replace(unit, points=size * unit.points, boundaries=unit.boundaries | {"nose": nose})
        plate = rl.Contact(
            "nose", rl.Plane((0, size, 0), (0, -1, 0)), y=rl.Wave(-0.14 * size, 0.12 * size), name="plate"
        )
        response = study(mesh, "axisymmetric", rl.Fixed("base"), plate).run().summary["response"]
        return response["boundaries"]["plate"]["force_amplitude_n"][1] / size**2

    assert force_an_area(0.9) == approx(force_an_area(10.0), rel=1e-4)


@pytest.mark.parametrize("stroke", [rl.Stroke(-5, 5), rl.Stroke(10, 1)], ids=["pulled", "pressed"])
def test_a_bonded_edge_keeps_the_plain_gaussian_mean_of_its_cells(stroke):
    result = rl.Study(rl.Mount(), stroke, rl.Service(5.0), None, None).run()
    corners = result.solution.mesh.points[result.solution.mesh.cells]
    (a, b), (c, d) = (corners[:, 2] - corners[:, 0]).T, (corners[:, 3] - corners[:, 1]).T
    centres = corners.mean(axis=1)
    weights = np.abs(a * d - b * c) * centres[:, 0] * np.exp(-((centres - [100, 100]) ** 2).sum(axis=1) / 4)
    mean = np.average(result.fields.cell_data["cell_stress_amplitude_mpa"], weights=weights)
    assert (spot(result)["position_mm"], spot(result)["amplitude"]) == ([100, 100, 0], approx(mean, rel=0.015))


def pad_on_a_plate(solid, behind, materials):
    """Pulled from a held plate 1 mm thick, with something `behind` it."""

    def regions(x, y):
        return "rubber" if y > 0 else "steel" if y > -1 else behind

    pull = rl.Move("top", y=rl.Wave(0.2, 0.2), free="xz")
    xs, ys = np.linspace(0, 8, 9), np.linspace(-3, 5, 9)
    materials = {"rubber": RUBBER, "steel": STEEL} | materials
    base = block(
        xs, ys, solid, rl.Fixed("left", "x"), pull, regions=regions, materials=materials, bond=BOND, instants=4
    )
    mesh = base.part.mesh
    part = replace(base.part, mesh=replace(mesh, node_sets={"plate": np.unique(mesh.cells[mesh.regions["steel"]])}))
    result = replace(base, part=part, loading=rl.Cycle([*base.loading.conditions, rl.Fixed("plate")], 4)).run()
    return spot(result)["amplitude"], bond_of(result)["b50_hours"]


@pytest.mark.parametrize("solid", [False, True], ids=["section", "solid"])
@pytest.mark.parametrize("idle", [RUBBER, replace(RUBBER, material_length=0.5)], ids=["the same", "another"])
def test_idle_rubber_behind_a_plate_changes_neither_crack_nor_bond(solid, idle):
    assert pad_on_a_plate(solid, "idle", {"idle": idle}) == approx(pad_on_a_plate(solid, "", {}), rel=1e-5)


@pytest.mark.parametrize("solid", [False, True], ids=["section", "solid"])
def test_an_idle_tongue_across_a_narrow_gap_changes_nothing(solid):
    """Both stand on the held base. A stress that is even, and that the tongue would dilute, shows at every point."""
    xs, ys = np.r_[np.linspace(0, 6, 7), 6.2, 7, 8, 9], np.linspace(0, 8, 5)

    def amplitudes(tongue):
        def regions(x, y):
            return "rubber" if x < 6 or (tongue and x > 6.2 and y < 6) else ""

        held = rl.Fixed("bottom", "y"), rl.Fixed("left", "x"), *[rl.Fixed("right", "x")] * tongue
        result = block(xs, ys, solid, *held, rl.Move("top", y=rl.Wave(1, 0.5), free="xz"), regions=regions).run()
        return result.fields.point_data["fatigue_amplitude"][result.solution.mesh.points[result.fields.nodes, 0] < 6.1]

    assert amplitudes(True) == approx(amplitudes(False), rel=1e-5)


def bonded_block(mesh, motion=(0.3, -0.5, 0.0), materials=None, more=()):
    x, y, z = (rl.Wave(each, each / 2) if each else None for each in motion)
    model = "plane_strain" if mesh.dimension == 2 else None
    conditions = rl.Fixed("bottom"), rl.Move("top", x, y, z), *more
    result = study(mesh, model, *conditions, materials=materials, bond=BOND, instants=4).run()
    return b50(result), bond_of(result)["b50_hours"]


def uneven(seed, solid):
    """A thin or a thick block, of cells that are all unlike."""
    random = np.random.default_rng(seed)
    lines = [np.cumsum(random.uniform(0.3, 1.0, count)) * random.uniform(0.5, 2) for count in (7, 8, 4)]
    return (box(*lines) if solid else rectangle(*lines[:2])), random


EVERY_BLOCK = pytest.mark.parametrize(("seed", "solid"), [(0, False), (1, False), (2, False), (3, True), (4, True)])


@EVERY_BLOCK
def test_splitting_a_region_changes_no_life(seed, solid):
    mesh, random = uneven(seed, solid)
    split = carved(mesh, random.choice(["a", "b", "c"], len(mesh.cells)))
    assert bonded_block(split, materials=dict.fromkeys("abc", RUBBER)) == approx(bonded_block(mesh), rel=1e-4)


@EVERY_BLOCK
def test_turning_mirroring_and_renumbering_a_part_change_no_life(seed, solid):
    mesh, random = uneven(seed, solid)
    turn = Rotation.from_rotvec(random.normal(size=3) * [solid, solid, 1]).as_matrix() * [-1, 1, 1]
    inside_out = [4, 5, 6, 7, 0, 1, 2, 3] if solid else [3, 2, 1, 0]
    nodes, cells = random.permutation(len(mesh.points)), random.permutation(len(mesh.cells))
    other = rl.Mesh(
        (mesh.positions @ turn.T + 40)[nodes.argsort(), : mesh.dimension],
        nodes[mesh.cells[cells][:, inside_out]],
        mesh.regions,
        {name: nodes[facets] for name, facets in mesh.boundaries.items()},
    )
    assert bonded_block(other, tuple(turn @ [0.3, -0.5, 0.0])) == approx(bonded_block(mesh), rel=1e-4)


@pytest.mark.parametrize("width", [1.5, 16.0])
def test_half_a_part_on_its_plane_of_symmetry_has_the_life_of_the_whole(width):
    ys, half = np.linspace(0, 6, 13), np.linspace(0, width / 2, 9)
    whole = bonded_block(rectangle(np.r_[-half[:0:-1], half], ys), (0, 0.5, 0))
    assert bonded_block(rectangle(half, ys), (0, 0.5, 0), more=[rl.Fixed("left", "x")]) == approx(whole, rel=0.03)


def test_a_mesh_of_another_kind_gives_the_life_at_a_bonded_edge():
    edges = rl.Finer([(50, 0), (50, 50)], 0.2, radius=3)
    mesh = rl.mesh_polygons({"rubber": [(0, 0), (50, 0), (50, 50), (0, 50)]}, 3.0, finer=[edges])
    mesh = rl.name_faces(rl.name_faces(mesh, "bottom", y=0), "top", y=50)
    materials = {"rubber": rl.MOUNT_RUBBER}
    free = study(mesh, "axisymmetric", rl.Fixed("bottom"), rl.Move("top", y=rl.Wave(2, 2)), materials=materials).run()
    fanned = rl.Study(rl.Mount(100, 50), rl.Stroke(-2, 2), rl.Service(2.0), None, None).run()
    assert spot(free)["resolved"] and b50(free) == approx(b50(fanned), rel=0.1)


def test_a_signal_and_a_mix_are_averaged_alike_where_their_cycles_peak_in_different_cells():
    mount, count = rl.Mount(60, 30, edge_cell=0.3), 20_000
    record = rl.Signal.from_samples(np.r_[[6.6, 0], [6.6, 6.0] * count], 2 * count + 2)
    waves = [rl.Service(2 * n, 84, loading=rl.Stroke(*each)) for n, each in ((1, (3.3, 3.3)), (count, (6.3, 0.3)))]
    signal = rl.Study(mount, rl.Stroke(0, record), rl.Service(None), None, None).run()
    assert b50(signal) == approx(b50(rl.Study(mount, None, rl.Mix(waves), None, None).run()), rel=0.03)
