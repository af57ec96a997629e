"""Opens the viewer, once a child process has shown that VTK will not abort."""

import os
import sys
from os import PathLike
from pathlib import Path

from rubberlife.pictures.child import window_kind
from rubberlife.result import Result, load
from rubberlife.results.names import ARCHIVE, LAST_STATE
from rubberlife.results.record import meshed
from rubberlife.storage.files import replacing
from rubberlife_base import checks
from rubberlife_base.errors import InputError

_WITHOUT_SCREEN = ("vtkEGLRenderWindow", "vtkOSOpenGLRenderWindow")


def view(
    source: Result | str | PathLike[str], screenshot: str | PathLike[str] | None = None, field: str | None = None
) -> None:
    """Show a result, or a run's folder, until the window is closed. `field` is the first to show.

    With `screenshot`, that PNG file is written in place of opening a window, and no screen is needed.
    """
    checks.instance("what to view", source, Result, str, PathLike)
    if not isinstance(source, Result):
        folder = Path(source)
        source = folder if (folder / LAST_STATE).is_file() and not (folder / ARCHIVE).exists() else load(folder)
    if isinstance(source, Result):
        meshed(source)
    elif field not in (None, "displacement"):
        raise InputError(f"the run in {source} failed, and has no field but displacement")
    if screenshot is None:
        _require_screen()
    else:
        _check_screenshot(Path(screenshot))
        window_kind()

    from rubberlife.viewer.failure import failure_plotter
    from rubberlife.viewer.state import ViewState
    from rubberlife.viewer.window import Window

    if isinstance(source, Result):
        plotter = Window(ViewState(source, field), screenshot is not None).plotter
    else:
        plotter = failure_plotter(Path(source), screenshot is not None)
    try:
        if screenshot is None:
            plotter.show(title=plotter.render_window.GetWindowName())
        else:
            with replacing(Path(screenshot)) as scratch:
                plotter.screenshot(scratch)
    finally:
        plotter.close()


def _check_screenshot(path: Path) -> None:
    if path.suffix.lower() != ".png":
        raise InputError(f"a screenshot is a PNG file, so its name ends in .png, and {path} does not")
    if not path.parent.is_dir():
        raise InputError(f"there is no folder {path.parent} for the screenshot")


def _require_screen() -> None:
    display = os.environ.get("DISPLAY")
    if sys.platform in ("win32", "darwin") or display:
        if window_kind() not in _WITHOUT_SCREEN:
            return
        cause = f"VTK cannot open a window with OpenGL on the screen {display or 'of this machine'}"
    else:
        cause = "there is no screen, as DISPLAY is not set"
    raise InputError(
        f"{cause}. Use --screenshot FILE.png, log in with ssh -X, or copy the folder to a machine with a screen"
    )
