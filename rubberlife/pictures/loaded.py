"""The rendered part, beside its loaded section."""

from functools import singledispatch
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.image import imread
from matplotlib.lines import Line2D

from rubberlife.pictures import drawing
from rubberlife.pictures.cut import Cut, cut_of
from rubberlife.pictures.palette import FAINT, INK, STRAIN
from rubberlife.pictures.scene import shown_strain, strain_limits
from rubberlife.pictures.style import BELOW, add_bar, add_legend, new_figure
from rubberlife.pictures.surroundings import road_of
from rubberlife.results.caveats import caveats, of_duty
from rubberlife.results.record import Record, meshed
from rubberlife.solving.solution import Solution
from rubberlife.solving.tire_solution import TireSolution
from rubberlife_base.arrays import Floats


def plot_loaded(result: Record, image: Path) -> Figure:
    return _loaded(meshed(result)[0], result, image)


@singledispatch
def _loaded(solution: Solution, result: Record, image: Path) -> Figure:
    title = f"The loaded part, at {solution.frame_angles[solution.most_deformed_frame]:g}° of its cycle"
    (figure, axes), cut = _beside_image(result, image, title, 5.2), cut_of(result)
    outline = _draw_section(axes, result, cut, cut.points, cut.plane.name.capitalize())
    _explain(axes, solution, [(outline, "unloaded")])
    return figure


@_loaded.register
def _loaded_tire(solution: TireSolution, result: Record, image: Path) -> Figure:
    response, road = solution.response, road_of(result)
    title = f"The tire under {response['load_n']:,.0f} N, deflected by {response['deflection_mm']:.1f} mm"
    (figure, axes), cut = _beside_image(result, image, title, 5.8), cut_of(result).upside_down()
    opposite = cut.moved(solution.displacement[0, meshed(result)[1].nodes])
    outline = _draw_section(axes, result, cut, opposite, "The section at the road")
    level = axes.axline(tuple(road.top[1:]), tuple((road.top + road.axes[1])[1:]), color=INK, linewidth=1.0)
    axes.set_ylabel("height above the axle (mm)")
    _explain(axes, solution, [(outline, "opposite the road"), (level, "drum" if road.drum_radius else "road")])
    return figure


def _beside_image(result: Record, image: Path, title: str, height: float) -> tuple[Figure, Axes]:
    _, fields = meshed(result)
    figure = new_figure(f"{title}{of_duty(result)}", (11.0, height), caveats(result))
    left, right = figure.subfigures(1, 2, squeeze=False, width_ratios=[1, 1.1])[0]
    solid = left.subplots()
    pixels = imread(image)[..., :3]
    rows, columns = np.nonzero(pixels.min(axis=2) < 0.99)
    solid.imshow(pixels[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1], interpolation="antialiased")
    solid.set_axis_off()
    entries = drawing.region_entries(fields) if len(fields.region_names) > 1 else []
    add_legend(left, entries, "outside lower center", min(4, len(entries)))
    return figure, right.subplots()


def _scale(solution: Solution) -> ScalarMappable:
    return ScalarMappable(Normalize(0.0, 100 * strain_limits(solution)[1]), STRAIN)


def _draw_section(axes: Axes, result: Record, cut: Cut, before: Floats, where: str) -> Line2D:
    """Over the outline of the points `before`, whose handle it returns."""
    solution, fields = meshed(result)
    points = cut.moved(solution.displacement[solution.most_deformed_frame, fields.nodes])
    drawing.fill(axes, points[cut.polygons], _scale(solution).to_rgba(100 * shown_strain(solution)[cut.cells]))
    drawing.draw_lines(axes, points[cut.borders()], INK, 0.3)
    if solution.mesh.dimension == 2:
        nodes: Floats = np.empty((len(solution.mesh.points), 2))
        nodes[fields.nodes] = before
        outline = nodes[solution.mesh.skin]
    else:
        outline = before[cut.borders(by_region=False)]
    drawing.frame(axes, cut, np.vstack([points, before]), title=f"{where}, true to scale")
    return drawing.draw_lines(axes, outline, FAINT, 0.6)


def _explain(axes: Axes, solution: Solution, entries: drawing.Entries) -> None:
    add_legend(axes, entries, BELOW, 2)
    label = f"equivalent logarithmic strain (%); the peak is {100 * shown_strain(solution).max():.3g}%"
    add_bar(_scale(solution), axes, label, beyond="max")
