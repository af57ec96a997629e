"""Solves, kept under a hash of all that they depend on, so that service and fatigue constants cost no new one."""

import hashlib
import os
from collections import OrderedDict
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import cache
from importlib import metadata
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock
from platformdirs import user_cache_path

from fem.linear.choice import direct_solver
from rubberlife.inputs.compound import Compound
from rubberlife.inputs.loading import Loading
from rubberlife.inputs.signal import Signal
from rubberlife.messages import warn
from rubberlife.parts.component import Component
from rubberlife.progress import progress
from rubberlife.solving.solution import Solution
from rubberlife.storage.archive import read_archive, write_archive
from rubberlife.storage.fingerprint import fingerprint
from rubberlife.storage.packing import is_users
from rubberlife_base.errors import InputError
from rubberlife_base.version import __version__

STORE_VARIABLE = "RUBBERLIFE_STORE"
_KEPT_IN_MEMORY = 4
_SOLVING_CODE = ("fem", "meshes", "rubberlife/solving", "rubberlife/parts", "rubberlife/inputs", "damage")

_recent: OrderedDict[Path, Solution] = OrderedDict()


def store_folder() -> Path:
    return Path(os.environ.get(STORE_VARIABLE) or user_cache_path("rubberlife") / "solves")


def solve_key(part: Component, loading: Loading) -> str:
    digest = hashlib.sha256(_code_digest())
    for piece in _pieces((part, loading)):
        digest.update(len(piece).to_bytes(8) + piece)
    return digest.hexdigest()[:32]


def solution_of(
    part: Component, loading: Loading, solve: Callable[[], Solution] | None = None
) -> tuple[Solution, bool]:
    """The solution, and whether it was already there. Processes that share the store wait for each other's solves.

    `solve` is a cheaper way to it than the part's own, if the caller has one.
    """
    path = store_folder() / f"{solve_key(part, loading)}.npz"
    reused = True
    if path not in _recent:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            lock = FileLock(path.with_suffix(".lock")).acquire()
        except OSError as error:
            raise InputError(
                f"cannot keep solves in {path.parent}: {error.strerror}; set {STORE_VARIABLE} to another folder"
            ) from error
        with lock:
            solution = _stored(path)
            reused = solution is not None
            if solution is None:
                _announce_slow_solver()
                solution = solve() if solve else part.solve(loading)
                write_archive(path, solution)
        _recent[path] = solution
        if len(_recent) > _KEPT_IN_MEMORY:
            _recent.popitem(last=False)
    _recent.move_to_end(path)
    return _recent[path], reused


@cache
def _announce_slow_solver() -> None:
    if warning := direct_solver()[1]:
        warn([warning])


def _stored(path: Path) -> Solution | None:
    if not path.exists():
        return None
    with suppress(InputError):
        solution = read_archive(path)
        progress("Using the stored solve")
        return solution
    progress(f"The stored solve {path} is damaged; solving again")
    return None


@cache
def _code_digest() -> bytes:
    """The version alone would let an edited checkout use stale solves."""
    digest, root = hashlib.sha256(f"{__version__} {metadata.version('gmsh')}".encode()), Path(__file__).parents[2]
    for folder in _SOLVING_CODE:
        for source in sorted((root / folder).rglob("*.py")):
            digest.update(source.read_bytes())
    return digest.digest()


def _pieces(value: Any) -> Iterator[bytes]:
    if isinstance(value, Compound):
        yield from _pieces(value.material)
    elif isinstance(value, Signal):
        yield from _pieces(("signal", value.limits))
    elif is_dataclass(value):
        if is_users(type(value).__module__):
            yield fingerprint(type(value)).encode()
        yield from _pieces((type(value).__qualname__, [getattr(value, each.name) for each in fields(value)]))
    elif isinstance(value, Mapping):
        yield from _pieces(sorted(value.items(), key=lambda entry: entry[0]))
    elif isinstance(value, tuple | list):
        yield f"[{len(value)}".encode()
        for member in value:
            yield from _pieces(member)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype}{value.shape}".encode() + value.tobytes()
    elif isinstance(value, Real):
        yield repr(float(value) + 0.0).encode()
    elif value is None or isinstance(value, str):
        yield repr(value).encode()
    else:
        raise InputError(f"a {type(value).__name__} cannot be part of a solve's key; make it a frozen dataclass")
