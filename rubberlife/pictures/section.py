"""The section by compound."""

from functools import singledispatch

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from meshes.lines import line_ends
from rubberlife.pictures import drawing
from rubberlife.pictures.cut import Cut, cut_of, inner_lines
from rubberlife.pictures.palette import FAINT, INK, METAL, region_colours
from rubberlife.pictures.style import add_legend, new_figure
from rubberlife.pictures.surroundings import Layers, plates, rim
from rubberlife.results.record import Record, meshed
from rubberlife.solving.solution import Solution
from rubberlife.solving.tire_solution import TireSolution
from rubberlife_base.arrays import Floats

_GAP = 0.05  # Of the longer side, between the part and its dimension lines.


def plot_section(result: Record) -> Figure:
    return _section(meshed(result)[0], result, cut_of(result))


@singledispatch
def _section(solution: Solution, result: Record, cut: Cut) -> Figure:
    figure = new_figure(f"The regions, on {cut.plane.name}", (8.5, 1.8 + 5.2 * drawing.aspect_of(cut.points)))
    axes, held = figure.subplots(), plates(result, None) if solution.mesh.dimension == 2 else []
    entries, remark = _draw(axes, result, cut, held, "held as by metal", cells=True), ""
    if solution.is_round:
        remark = f" (outer diameter {2 * cut.points[:, 0].max():.1f} mm)"
        if cut.points[:, 0].min() < _GAP * np.ptp(cut.points, axis=0).max():
            entries.append((axes.axvline(0, color=FAINT, linewidth=0.8, linestyle="-."), "axis"))
    _dimension(axes, cut, f"Unloaded; {len(solution.mesh.cells):,} cells", 1.5, remark)
    add_legend(figure, entries, "outside lower center", min(len(entries), 4))
    return figure


@_section.register
def _tire_section(solution: TireSolution, result: Record, cut: Cut) -> Figure:
    figure = new_figure("The section by compound, before inflation", (11.0, 6.0))
    panels, held = figure.subplot_mosaic("ab;ac", width_ratios=[2.3, 1]), rim(solution, None)
    for name, (title, centre, half) in zip("bc", _tire_details(solution, cut), strict=True):
        _draw(panels[name], result, cut, held, "", cells=True)
        drawing.frame_detail(panels[name], panels["a"], cut, centre, half, title)
    entries = _draw(panels["a"], result, cut, held, "rim (rigid)", cells=False)
    caption = f"Outer diameter {2 * cut.points[:, 1].max():.1f} mm; {len(solution.mesh.cells):,} cells"
    _dimension(panels["a"], cut, caption, 1.0, "")
    add_legend(figure, entries, "outside lower center", min(len(entries), 7))
    return figure


def _dimension(axes: Axes, cut: Cut, caption: str, gaps: float, remark: str) -> None:
    low, high = cut.points.min(axis=0), cut.points.max(axis=0)
    (width, height), gap = high - low, _GAP * (high - low).max()
    drawing.dimension_box(axes, low, high, gaps * gap, (f"{width:.1f} mm{remark}", f"{height:.1f} mm"))
    drawing.frame(axes, cut, np.array([low, high + gap]), 0.05, caption)


def _draw(axes: Axes, result: Record, cut: Cut, metal: Layers, metal_name: str, cells: bool) -> drawing.Entries:
    solution, fields = meshed(result)
    entries = drawing.region_entries(fields)
    drawing.fill(axes, cut.points[cut.polygons], np.array(region_colours(fields))[cut.regions])
    if cells:
        drawing.draw_cells(axes, cut)
    drawing.draw_lines(axes, cut.points[cut.borders()], INK, 0.4)
    for points, quads in metal:
        drawing.fill(axes, cut.plane.flat(points)[quads], METAL)
    entries += [(Patch(facecolor=METAL), metal_name)] if metal else []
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
