"""What the pictures of a section have in common."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.tri import Triangulation

from rubberlife.pictures.cut import Cut, inner_lines
from rubberlife.pictures.palette import FAINT, INK, LINES, region_colours
from rubberlife.pictures.style import SMALL, label_axes
from rubberlife.results.record import Fields
from rubberlife.solving.solution import Solution
from rubberlife_base.arrays import Floats, Indices

Entries = list[tuple[Any, str]]


def frame(axes: Axes, cut: Cut, points: Floats, margin: float = 0.04, title: str = "") -> None:
    """To scale, round these points, with a margin as a share of their longer side."""
    room = margin * np.ptp(points, axis=0).max()
    (left, bottom), (right, top) = points.min(axis=0) - room, points.max(axis=0) + room
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    horizontal, vertical = cut.plane.labels
    label_axes(axes, f"{horizontal} (mm)", f"{vertical} (mm)", title, grid=False)


def frame_detail(axes: Axes, whole: Axes, cut: Cut, centre: Floats, half: Floats, title: str) -> None:
    """Zoom `axes` in on a box, and mark that box on the `whole`."""
    frame(axes, cut, np.array([centre - half, centre + half]), 0.0, title)
    axes.spines[:].set_visible(True)
    axes.locator_params(nbins=5, steps=[1, 2, 5, 10])
    corner = (centre[0] - half[0], centre[1] - half[1])
    whole.add_patch(
        Rectangle(corner, 2 * half[0], 2 * half[1], fill=False, edgecolor=INK, linewidth=0.7, linestyle="--", zorder=3)
    )


def aspect_of(points: Floats) -> float:
    """Height over width, within what a page can take."""
    width, height = np.ptp(points, axis=0)
    return float(np.clip(height / width, 0.35, 1.1))


def fill(axes: Axes, corners: Floats, colours: Any) -> None:
    """Edges in the colour of the face close the seams that smoothing leaves."""
    axes.add_collection(PolyCollection(list(corners), facecolors=colours, edgecolors=colours, linewidths=0.3))


def draw_lines(axes: Axes, segments: Floats, colour: str = INK, width: float = 0.5) -> Line2D:
    """Returns a handle for the legend."""
    axes.add_collection(LineCollection(list(segments), colors=colour, linewidths=width, capstyle="round"))
    return Line2D([], [], color=colour, linewidth=max(width, 1.0))


def draw_cells(axes: Axes, cut: Cut) -> None:
    cells = PolyCollection(
        list(cut.points[cut.polygons]), facecolors="none", edgecolors=(0, 0, 0, 0.22), linewidths=0.3
    )
    axes.add_collection(cells)


def draw_cords(axes: Axes, solution: Solution, flat_nodes: Floats, width: float, colour: str = "") -> Entries:
    return [
        (draw_lines(axes, flat_nodes[facets], colour or own, width), name)
        for (name, facets), own in zip(inner_lines(solution).items(), cycle(LINES))
    ]


def region_entries(fields: Fields) -> Entries:
    colours = region_colours(fields)
    return [
        (Patch(facecolor=colour, edgecolor=FAINT, linewidth=0.5), name)
        for name, colour in zip(fields.region_names, colours, strict=True)
    ]


def draw_contours(axes: Axes, points: Floats, polygons: Indices, values: Floats, levels: Floats, colours: Any) -> None:
    """Bands between `levels`; what lies beyond them takes the nearest band. Polygons are fanned from their middles."""
    held = np.clip(values, levels[0] - np.ptp(levels), levels[-1] + np.ptp(levels))
    middles = len(points) + np.arange(len(polygons)).repeat(polygons.shape[1])
    fans = np.column_stack([polygons.ravel(), np.roll(polygons, -1, axis=1).ravel(), middles])
    places = np.vstack([points, points[polygons].mean(axis=1)])
    triangles = Triangulation(places[:, 0], places[:, 1], fans[fans[:, 0] != fans[:, 1]])
    bounds = np.concatenate([[levels[0] - 2 * np.ptp(levels)], levels[1:-1], [levels[-1] + 2 * np.ptp(levels)]])
    axes.tricontourf(triangles, np.append(held, held[polygons].mean(axis=1)), levels=bounds, colors=colours)


def dimension(axes: Axes, start: tuple[float, float], end: tuple[float, float], text: str) -> None:
    """A level or upright dimension line."""
    arrow = {"arrowstyle": "<|-|>", "color": INK, "linewidth": 0.6, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 8}
    axes.annotate("", start, end, arrowprops=arrow)
    axes.text(
        (start[0] + end[0]) / 2,
        (start[1] + end[1]) / 2,
        text,
        rotation=90 if start[0] == end[0] else 0,
        ha="center",
        va="center",
        fontsize=SMALL,
        color=INK,
        bbox={"facecolor": "white", "edgecolor": "none", "pad": 1.5},
    )


def dimension_box(axes: Axes, low: Floats, high: Floats, gap: float, texts: tuple[str, str]) -> None:
    """The width over a box and the height to its right."""
    top, side = high[1] + gap, high[0] + gap
    dimension(axes, (low[0], top), (high[0], top), texts[0])
    dimension(axes, (side, low[1]), (side, high[1]), texts[1])
    ticks = [[(x, top - 0.6 * gap), (x, top + 0.3 * gap)] for x in (low[0], high[0])]
    ticks += [[(side - 0.6 * gap, y), (side + 0.3 * gap, y)] for y in (low[1], high[1])]
    draw_lines(axes, np.array(ticks), FAINT)
