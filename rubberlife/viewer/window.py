"""The window: the part in 3D on the left, and its section on the right."""

import textwrap
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pyvista
from matplotlib.colors import LinearSegmentedColormap

from rubberlife.pictures.palette import ALERT, INK, METAL, literal, region_colours
from rubberlife.pictures.render import surface_of
from rubberlife.pictures.scene import viewpoint
from rubberlife.results.caveats import caveats
from rubberlife.results.verdict import rounded
from rubberlife.viewer.state import VALUES, ViewState

SIZE = [1400, 820]
BAR = {"color": INK, "title_font_size": 16, "label_font_size": 14, "height": 0.09, "width": 0.8, "position_x": 0.1}
_BACKED = {"fill": True, "background_color": "white"}
_HELP = """Up, Down: field
Left, Right: step through the cycle
c: cut open, clip by a plane, or whole
1 to 9, or a box: hide a compound
j: jump to the next hot spot
m: mesh   r: reset the view
h: this help   q: quit
Mouse: drag turns, Shift moves, wheel zooms"""
_ROW = 24  # pixels
_ZOOM = 6.0  # Material lengths above and below a hot spot.


def write(plotter: Any, name: str, text: str, place: Any, colour: str = INK, size: int = 16) -> None:
    """`place` is a corner or pixels."""
    shown = literal(text).replace("|", "\N{BROKEN BAR}")  # VTK reads a bar as the start of a column.
    actor = plotter.add_text(shown or " ", position=place, color=colour, name=name, render=False)
    font = actor.GetTextProperty()
    font.SetFontSize(size)
    font.SetLineSpacing(1.25)
    font.SetBackgroundColor(1, 1, 1)
    font.SetBackgroundOpacity(0.85)
    if isinstance(place, str):  # A corner's text would otherwise grow with the window.
        actor.SetMinimumFontSize(size)
        actor.SetMaximumFontSize(size)


class Window:
    def __init__(self, state: ViewState, off_screen: bool) -> None:
        self.state, self.edges, self.helping = state, False, not off_screen
        self.plotter: Any = pyvista.Plotter(
            shape=(1, 2), off_screen=off_screen, notebook=False, window_size=SIZE, title="rubberlife", border=False
        )
        self.plotter.set_background("white")
        self.plotter.disable_anti_aliasing()  # It costs most of a frame where OpenGL is done in software.
        self.handle: Any = None
        self.boxes = self._add_boxes()
        self._bind_keys()
        self._draw()
        self._reset_view()

    def _add_boxes(self) -> list[Any]:
        fields, boxes = self.state.fields, []
        self.plotter.subplot(0, 0)
        for region, colour in enumerate(region_colours(fields)):
            clicked = self._then_draw(partial(self.state.toggle, region))
            box = self.plotter.add_checkbox_button_widget(
                lambda _, clicked=clicked: clicked(),
                value=True,
                position=(10, self._row(region)),
                size=_ROW - 4,
                border_size=1,
                color_on=colour,
                color_off="white",
                background_color=INK,
            )
            boxes.append(box)
        return boxes

    def _row(self, region: int) -> int:
        return 10 + _ROW * (len(self.state.fields.region_names) - 1 - region)

    def _bind_keys(self) -> None:
        state = self.state
        actions: dict[str, Callable[[], None]] = {
            "Down": state.next_field,
            "Up": partial(state.next_field, -1),
            "Right": state.next_step,
            "Left": partial(state.next_step, -1),
            "c": state.next_opening,
            "j": self._jump,
            "m": lambda: setattr(self, "edges", not self.edges),
            "h": lambda: setattr(self, "helping", not self.helping),
            "r": self._reset_view,
        }
        actions |= {str(region + 1): partial(state.toggle, region) for region in range(min(len(self.boxes), 9))}
        for key, action in actions.items():
            self.plotter.clear_events_for_key(key)
            self.plotter.add_key_event(key, self._then_draw(action))
        # VTK has keys of its own, among them 3 for stereo.
        self.plotter.iren.interactor.RemoveObservers("CharEvent")
        self.plotter.add_key_event("q", self.plotter.iren.terminate_app)

    def _then_draw(self, action: Callable[[], None]) -> Callable[[], None]:
        def act() -> None:
            self.plotter.suppress_rendering = True  # Or each change would be rendered on its own.
            action()
            self._draw()
            self.plotter.suppress_rendering = False
            self.plotter.render()

        return act

    def _draw(self) -> None:
        state, plotter = self.state, self.plotter
        for title in list(plotter.scalar_bars.keys()):
            plotter.remove_scalar_bar(title, render=False)
        plotter.subplot(0, 1)
        self._show("section", state.section(), lighting=False, bar=state.field != "compound")
        self._outline(state.borders())
        self._mark_spot(1)
        write(plotter, "heading", self._heading(), "upper_left")
        write(plotter, "caveats", textwrap.fill(" ".join(caveats(state.result)), 95), (10, 6), ALERT, 13)
        plotter.subplot(0, 0)
        self._show("solid", surface_of(state.solid()), lighting=True, bar=False)
        self._mark_spot(0)
        write(
            plotter, "help", _HELP if self.helping else "" if plotter.off_screen else "h: help", "upper_left", size=15
        )
        for region, (box, name) in enumerate(zip(self.boxes, state.fields.region_names, strict=True)):
            label = f"{region + 1}  {name}" + (" (hidden)" if region in state.hidden else "")
            write(plotter, f"region {region}", label, (_ROW + 14, self._row(region)))
            box.GetRepresentation().SetState(int(region not in state.hidden))
        self._place_handle()
        plotter.render_window.SetWindowName(f"rubberlife: {state.status()}")

    def _show(self, name: str, surface: Any, lighting: bool, bar: bool) -> None:
        quantity = self.state.quantity
        if not surface.n_cells:
            self.plotter.remove_actor(name, render=False)
            return
        colours = quantity.colours
        self.plotter.add_mesh(
            surface,
            name=name,
            scalars=VALUES,
            cmap=LinearSegmentedColormap.from_list("life", colours) if quantity.logarithmic else colours,
            clim=quantity.limits,
            log_scale=quantity.logarithmic,
            nan_color=METAL,
            show_edges=self.edges,
            edge_color="#52606d",
            lighting=lighting,
            ambient=0.3,
            diffuse=0.75,
            show_scalar_bar=bar,
            scalar_bar_args=BAR
            | _BACKED
            | {"title": f"{quantity.label}\n", "position_y": 0.06, "fmt": _number_format(quantity.limits)},
            reset_camera=False,
            render=False,
        )

    def _outline(self, lines: Any) -> None:
        self.plotter.add_mesh(lines, name="outline", color="#52606d", lighting=False, reset_camera=False, render=False)

    def _heading(self) -> str:
        state = self.state
        lines = [textwrap.fill(state.status(), 80)]
        lines += [state.cut.plane.name] if state.solution.mesh.dimension == 3 else []
        if state.spot is not None:
            spot = state.result.summary["hot_spots"][state.spot]
            lines.append(f"{spot['region']}, {spot['place']}: B50 {rounded(spot['b50_hours'])} h")
        return "\n".join(lines)

    def _mark_spot(self, side: int) -> None:
        if self.state.spot is not None:
            place = self.state.spot_places()[side] + np.array([0, 0, side * 0.01])
            look = {"color": "magenta", "point_size": 14, "render_points_as_spheres": True}
            self.plotter.add_points(place[None], name=f"spot {side}", reset_camera=False, render=False, **look)

    def _place_handle(self) -> None:
        """The clipping plane's handle is there only while the part is clipped."""
        clipped = self.state.opening == "clipped"
        if clipped and self.handle is None:
            normal, origin = self.state.clip
            bounds = pyvista.PolyData(self.state.layout.loaded).bounds
            self.handle = self.plotter.add_plane_widget(
                self._clip,
                normal=normal,
                origin=origin,
                bounds=bounds,
                factor=1.05,
                color=INK,
                test_callback=False,
                outline_translation=False,
            )
        elif self.handle is not None:
            self.handle.SetEnabled(clipped)

    def _clip(self, normal: Any, origin: Any) -> None:
        self._then_draw(partial(setattr, self.state, "clip", (np.array(normal), np.array(origin))))()

    def _jump(self) -> None:
        state = self.state
        state.next_spot()
        if state.spot is None:
            return
        self._draw()
        self._reset_view()
        spot, camera = state.result.summary["hot_spots"][state.spot], self.plotter.renderers[1].camera
        camera.focal_point = place = state.spot_places()[1]
        camera.position = place + np.array([0, 0, state.solution.mesh.size])
        camera.parallel_scale = max(_ZOOM * spot["material_length_mm"], 2 * spot["cell_size_mm"])
        self.plotter.renderers[1].reset_camera_clipping_range()

    def _reset_view(self) -> None:
        solid, section = self.plotter.renderers
        toward, up, _ = viewpoint(self.state.solution, self.state.cut.plane)
        if self.state.solution.mesh.dimension == 3 and self.state.keeps_near_side():
            toward = toward - 2 * (toward @ self.state.cut.plane.facing) * self.state.cut.plane.facing
        solid.view_vector(toward, viewup=up, render=False)
        section.enable_parallel_projection()
        section.view_xy(render=False)
        for renderer in (solid, section):
            renderer.reset_camera(render=False)


def _number_format(limits: tuple[float, float]) -> str:
    return "%.0f" if 100 <= limits[1] < 1e7 else "%.3g"
