"""Runs `render.py` in a fresh interpreter, where an abort of VTK harms nothing."""

import pickle
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

from rubberlife.pictures.scene import Scene
from rubberlife_base.errors import AnalysisError

_PROGRAM = (sys.executable, "-P", str(Path(__file__).with_name("render.py")))
_PATIENCE = 300  # seconds
_NO_OPENGL = (
    "VTK found no OpenGL library that works ({}). On Debian or Ubuntu: "
    "apt-get install libegl1 libgl1 libgl1-mesa-dri, or else libosmesa6"
)


class RenderingFailed(AnalysisError):
    """The message says what is missing."""


@contextmanager
def rendering(scene: Scene) -> Iterator[Callable[[], Path]]:
    """Start on the scene, and yield a function that waits for its image."""
    with tempfile.TemporaryDirectory(prefix="rubberlife-") as name:
        folder = Path(name)
        (folder / "scene.pickle").write_bytes(pickle.dumps(asdict(scene)))
        with _started(name) as wait:

            def image() -> Path:
                wait()
                return folder / "scene.png"

            yield image


def window_kind() -> str:
    """The class of window that VTK can render in."""
    with _started() as wait:
        return wait().strip().splitlines()[-1]


@contextmanager
def _started(*arguments: str) -> Iterator[Callable[[], str]]:
    # Files, not pipes: a child that fills a pipe would stand still until the parent reads it.
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+", errors="replace") as errors:
        child = subprocess.Popen([*_PROGRAM, *arguments], stdin=subprocess.DEVNULL, stdout=output, stderr=errors)

        def wait() -> str:
            try:
                status = child.wait(_PATIENCE)
            except subprocess.TimeoutExpired as error:
                raise RenderingFailed(f"VTK did not finish in {_PATIENCE} s") from error
            output.seek(0)
            errors.seek(0)
            if status:
                raise RenderingFailed(_reason(status, errors.read()))
            return output.read()

        try:
            yield wait
        finally:
            child.kill()
            child.wait()


def _reason(status: int, errors: str) -> str:
    last = errors.strip().rpartition("\n")[2]
    if status == -9:
        return "the renderer was killed, most likely for want of memory"
    if status < 0:
        return _NO_OPENGL.format(f"the renderer stopped: {signal.strsignal(-status)}")
    if "Traceback" in errors and ".so" not in last:
        return f"the renderer stopped with {last}"
    return _NO_OPENGL.format(last or f"exit status {status}")
