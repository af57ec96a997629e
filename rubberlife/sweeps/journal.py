"""The finished points of an output folder, a line of JSON each, on disk before the next point begins."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from rubberlife.storage.folder import OutputFolder
from rubberlife.sweeps.rows import Row
from rubberlife_base.errors import InputError

JOURNAL = "sweep_finished.jsonl"
_LOCK = ".rubberlife-sweep.lock"


class Journal:
    """Rows by their study's fingerprint. Those that other software made are not seen."""

    def __init__(self, path: Path, software: str) -> None:
        self._path, self._software = path, software
        self.rows: dict[str, Row] = {}
        content = path.read_bytes() if path.exists() else b""
        for line in content.splitlines():
            with suppress(ValueError, KeyError, TypeError):  # A line that was cut short: its point runs again.
                entry = json.loads(line)
                if entry["software"] == software:
                    self.rows[entry["study"]] = entry["row"]
        self._append(b"\n" if content and not content.endswith(b"\n") else b"")

    def add(self, study: str, row: Row) -> None:
        self._append(json.dumps({"software": self._software, "study": study, "row": row}).encode() + b"\n")

    def _append(self, content: bytes) -> None:
        try:
            with self._path.open("ab") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(f"cannot write {self._path}: {error.strerror}") from error


@contextmanager
def sole_use(folder: OutputFolder) -> Iterator[None]:
    """The system lifts the lock when its process ends, so a killed sweep leaves none behind."""
    try:
        folder.path.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder.path / _LOCK).acquire(timeout=0)
    except Timeout as error:
        raise InputError(f"another sweep is running in {folder.path}; wait for it, or choose another --out") from error
    except OSError as error:
        raise InputError(f"cannot write to {folder.path}: {error.strerror}") from error
    with lock:
        yield
