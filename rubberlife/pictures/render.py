"""Renders a scene with PyVista. It runs as a program of its own, because VTK aborts where OpenGL does not work.

render.py FOLDER    draws FOLDER/scene.pickle, a `Scene` as plain dictionaries, to FOLDER/scene.png
render.py           only tries OpenGL, and prints the kind of window that VTK chose
"""

import pickle
import sys
from pathlib import Path
from typing import Any

import numpy as np

_PIXELS = [1400, 1400]


def try_opengl() -> None:
    """By rendering something, since a window without OpenGL may still claim to support it."""
    import vtkmodules.vtkRenderingOpenGL2  # noqa: F401
    from vtkmodules.vtkFiltersSources import vtkCubeSource
    from vtkmodules.vtkRenderingCore import vtkActor, vtkPolyDataMapper, vtkRenderer, vtkRenderWindow

    cube, mapper, actor = vtkCubeSource(), vtkPolyDataMapper(), vtkActor()
    renderer, window = vtkRenderer(), vtkRenderWindow()
    mapper.SetInputConnection(cube.GetOutputPort())
    actor.SetMapper(mapper)
    renderer.AddActor(actor)
    window.AddRenderer(renderer)
    window.SetOffScreenRendering(True)
    window.Render()
    if not window.SupportsOpenGL():
        raise SystemExit("no window of VTK supports OpenGL")
    print(window.GetClassName())


def render(folder: Path) -> None:
    import pyvista

    scene = pickle.loads((folder / "scene.pickle").read_bytes())  # From the parent process, in its private folder.
    plotter: Any = pyvista.Plotter(off_screen=True, window_size=_PIXELS, lighting="light kit")
    plotter.set_background("white")
    for body in scene["bodies"]:
        _add(plotter, body)
    plotter.view_vector(scene["toward_camera"], scene["up"], render=False)
    plotter.enable_parallel_projection()
    plotter.reset_camera(render=False)
    plotter.screenshot(folder / "scene.png")
    if not plotter.render_window.SupportsOpenGL():
        raise SystemExit("no window of VTK supports OpenGL")


def _add(plotter: Any, body: dict[str, Any]) -> None:
    import pyvista

    if body["cells"].shape[1] == 2:
        lines = pyvista.PolyData(body["points"], lines=np.insert(body["cells"], 0, 2, axis=1))
        plotter.add_mesh(lines, color=body["colour"], line_width=2.5, lighting=False, render=False)
        return
    grid: Any = pyvista.UnstructuredGrid({pyvista.CellType.HEXAHEDRON: body["cells"]}, body["points"])
    if body["values"] is not None:
        grid.cell_data["values"] = body["values"]
    if body["level"] is not None:
        grid.point_data["level"] = body["level"]
        grid = grid.clip_scalar(scalars="level")
    if not grid.n_cells:
        return
    skin = surface_of(grid).clean(tolerance=1e-7, absolute=False, polys_to_lines=False)
    colouring = {"scalars": "values", "cmap": body["colour"], "clim": body["limits"], "show_scalar_bar": False}
    plotter.add_mesh(
        skin,
        **(colouring if body["values"] is not None else {"color": body["colour"]}),
        smooth_shading=True,
        split_sharp_edges=True,
        ambient=0.42,
        diffuse=0.68,
        specular=0.12,
        specular_power=20,
        render=False,
    )
    edges = skin.extract_feature_edges(50, boundary_edges=False, non_manifold_edges=False, manifold_edges=False)
    if edges.n_cells and body["level"] is None:  # Cutting a collapsed cell leaves false edges.
        plotter.add_mesh(edges, color="#2b323b", line_width=1.2, lighting=False, render=False)


def surface_of(grid: Any) -> Any:
    """By VTK's own filter, as PyVista's name for it changes between releases."""
    import pyvista
    from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

    surface = vtkDataSetSurfaceFilter()
    surface.SetInputData(grid)
    surface.Update()
    return pyvista.wrap(surface.GetOutput())


if __name__ == "__main__":
    render(Path(sys.argv[1])) if sys.argv[1:] else try_opengl()
