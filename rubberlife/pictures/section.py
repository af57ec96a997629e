"""The section by compound."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from fem.shapes import Kinematics
from meshes.lines import line_ends
from rubberlife.pictures import drawing
from rubberlife.pictures.cut import Cut, cut_of, inner_lines
from rubberlife.pictures.palette import FAINT, INK, METAL, region_colours
from rubberlife.pictures.style import add_legend, new_figure
from rubberlife.pictures.surroundings import plates
from rubberlife.result import Result
from rubberlife.results.grids import meshed
from rubberlife.solving.solution import Solution
from rubberlife_base.arrays import Floats


def plot_section(result: Result) -> Figure:
    (solution, _), cut = meshed(result), cut_of(result)
    low, high = cut.points.min(axis=0), cut.points.max(axis=0)
    (width, height), gap = high - low, 0.05 * (high - low).max()
    counted = f"{len(solution.mesh.cells):,} cells"
    across = f"{width:.1f} mm"
    if solution.rolling:
        figure = new_figure("The section by compound, before inflation", (11.0, 6.0))
        panels = figure.subplot_mosaic("ab;ac", width_ratios=[2.3, 1])
        axes, caption = panels["a"], f"Outer diameter {2 * high[1]:.1f} mm; {counted}"
        for name, (title, centre, half) in zip("bc", _tire_details(solution, cut), strict=True):
            _draw(panels[name], result, cut, cells=True)
            drawing.frame_detail(panels[name], axes, cut, centre, half, title)
    else:
        figure = new_figure(f"The regions, on {cut.plane.name}", (8.5, 1.8 + 5.2 * drawing.aspect_of(cut.points)))
        axes, caption = figure.subplots(), f"Unloaded; {counted}"
    entries = _draw(axes, result, cut, cells=not solution.rolling)
    if solution.model_kinematics is Kinematics.AXISYMMETRIC and not solution.rolling:
        across += f" (outer diameter {2 * high[0]:.1f} mm)"
        entries += [(axes.axvline(0, color=FAINT, linewidth=0.8, linestyle="-."), "axis")] if low[0] < gap else []
    drawing.dimension_box(axes, low, high, gap * (1 if solution.rolling else 1.5), (across, f"{height:.1f} mm"))
    drawing.frame(axes, cut, np.array([low, high + gap]), 0.05, caption)
    add_legend(figure, entries, "outside lower center", min(len(entries), 7 if solution.rolling else 4))
    return figure


def _draw(axes: Axes, result: Result, cut: Cut, cells: bool) -> drawing.Entries:
    solution, fields = meshed(result)
    entries = drawing.region_entries(fields)
    drawing.fill(axes, cut.points[cut.polygons], np.array(region_colours(fields))[cut.regions])
    if cells:
        drawing.draw_cells(axes, cut)
    drawing.draw_lines(axes, cut.points[cut.borders()], INK, 0.4)
    if solution.mesh.dimension == 2 and (held := plates(result, None)):
        for points, quads in held:
            drawing.fill(axes, cut.plane.flat(points)[quads], METAL)
        entries.append((Patch(facecolor=METAL), "rim (rigid)" if solution.rolling else "held as by metal"))
    return entries + drawing.draw_cords(axes, solution, cut.plane.flat(solution.mesh.positions), 1.3 if cells else 0.8)


def _tire_details(solution: Solution, cut: Cut) -> list[tuple[str, Floats, Floats]]:
    """Boxes round the right shoulder, where the belts end, and the right bead."""
    nodes = cut.plane.flat(solution.mesh.positions)
    low, size = nodes.min(axis=0), np.ptp(nodes, axis=0)
    ends = nodes[[node for facets in inner_lines(solution).values() for node in line_ends(facets)]]
    ends = ends[((ends - low) / size > 0.6).all(axis=1)]
    shoulder = ends.mean(axis=0) if len(ends) else nodes[((nodes - low) / size).sum(axis=1).argmax()]
    rim = nodes[solution.mesh.nodes("rim")]
    seat = rim[rim[:, 0] >= rim[:, 0].mean()]
    half = 0.2 * size[1] * np.array([1.1, 1.0])
    bead = np.array([seat[:, 0].mean() + 0.1 * half[0], seat[:, 1].min() + 0.8 * half[1]])
    return [("Shoulder", shoulder, 0.7 * half), ("Bead", bead, half)]
