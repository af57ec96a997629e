"""The rendered part, beside its loaded section."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.image import imread

from rubberlife.pictures import drawing
from rubberlife.pictures.caveats import caveats, of_duty
from rubberlife.pictures.cut import cut_of
from rubberlife.pictures.palette import FAINT, INK, STRAIN
from rubberlife.pictures.scene import shown_strain, strain_limits
from rubberlife.pictures.style import BELOW, add_bar, add_legend, new_figure
from rubberlife.pictures.surroundings import road_of
from rubberlife.result import Result
from rubberlife.results.grids import meshed, most_deformed_frame


def plot_loaded(result: Result, image: Path) -> Figure:
    solution, fields = meshed(result)
    if solution.rolling:
        response = solution.response
        title = f"The tire under {response['load_n']:,.0f} N, deflected by {response['deflection_mm']:.1f} mm"
    else:
        title = f"The loaded part, at {solution.frame_angles[most_deformed_frame(solution)]:g}° of its cycle"
    figure = new_figure(f"{title}{of_duty(result)}", (11.0, 5.8 if solution.rolling else 5.2), caveats(result))
    left, right = figure.subfigures(1, 2, squeeze=False, width_ratios=[1, 1.1])[0]
    solid = left.subplots()
    pixels = imread(image)[..., :3]
    rows, columns = np.nonzero(pixels.min(axis=2) < 0.99)
    solid.imshow(pixels[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1], interpolation="antialiased")
    solid.set_axis_off()
    entries = drawing.region_entries(fields) if len(fields.region_names) > 1 else []
    add_legend(left, entries, "outside lower center", min(4, len(entries)))
    _draw_section(right.subplots(), result)
    return figure


def _draw_section(axes: Axes, result: Result) -> None:
    (solution, fields), cut = meshed(result), cut_of(result)
    frame, upright = most_deformed_frame(solution), np.array([1, -1 if solution.rolling else 1])
    points = cut.moved(solution.displacement[frame, fields.nodes]) * upright
    before = (cut.moved(solution.displacement[0, fields.nodes]) if solution.rolling else cut.points) * upright
    scale = ScalarMappable(Normalize(0.0, 100 * strain_limits(solution)[1]), STRAIN)
    strain = 100 * shown_strain(solution)
    drawing.fill(axes, points[cut.polygons], scale.to_rgba(strain[cut.cells]))
    drawing.draw_lines(axes, points[cut.borders()], INK, 0.3)
    if solution.mesh.dimension == 2:
        nodes = np.empty((len(solution.mesh.points), 2))
        nodes[fields.nodes] = before
        outline = nodes[solution.mesh.skin]
    else:
        outline = before[cut.borders(by_region=False)]
    entries = [(drawing.draw_lines(axes, outline, FAINT, 0.6), "opposite the road" if solution.rolling else "unloaded")]
    where = "The section at the road" if solution.rolling else cut.plane.name.capitalize()
    drawing.frame(axes, cut, np.vstack([points, before]), title=f"{where}, true to scale")
    if solution.rolling:
        road = road_of(result)
        level = axes.axline(tuple(road.top[1:]), tuple((road.top + road.axes[1])[1:]), color=INK, linewidth=1.0)
        entries.append((level, "drum" if road.drum_radius else "road"))
        axes.set_ylabel("height above the axle (mm)")
    add_legend(axes, entries, BELOW, 2)
    add_bar(scale, axes, f"equivalent logarithmic strain (%); the peak is {strain.max():.3g}%", beyond="max")
