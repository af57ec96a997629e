"""An output folder in which rubberlife touches only the files that it wrote itself."""

import json
import os
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from rubberlife.storage.files import write_json
from rubberlife_base.errors import InputError

_LEDGER = ".rubberlife.json"
_EARLIER = "earlier"


class OutputFolder:
    """A ledger in the folder lists those files. A name goes into it before its file is written."""

    def __init__(self, path: str | PathLike[str]) -> None:
        self.path = Path(path)

    def _owned(self) -> list[str]:
        try:
            names = json.loads((self.path / _LEDGER).read_text(encoding="utf-8"))["files"]
        except (OSError, ValueError, KeyError, TypeError):
            return []
        return [name for name in names if isinstance(name, str) and name not in ("", "..") and name == Path(name).name]

    def check(self, names: Iterable[str]) -> None:
        """Refuse, before any work is done, a folder that cannot take these files."""
        try:
            nearest = next(place for place in (self.path, *self.path.absolute().parents) if place.exists())
        except OSError as error:
            raise InputError(f"results cannot go to {self.path}: {error.strerror}") from error
        if not nearest.is_dir():
            raise InputError(f"{nearest} is a file, so results cannot go to {self.path}; choose a folder with --out")
        if not os.access(nearest, os.W_OK | os.X_OK):
            raise InputError(f"there is no permission to write in {nearest}; choose another folder with --out")
        owned = self._owned()
        foreign = [name for name in names if name not in owned and os.path.lexists(self.path / name)]
        if foreign:
            raise InputError(
                f"{self.path} holds {', '.join(foreign)}, which rubberlife did not write and will not overwrite; "
                "choose another folder with --out"
            )

    def claim(self, name: str) -> Path:
        """The path to write to."""
        self.check([name])
        try:
            self.path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder {self.path}: {error.strerror}") from error
        if name not in (owned := self._owned()):
            write_json(self.path / _LEDGER, {"files": [*owned, name]})
        return self.path / name

    def remove(self, names: Iterable[str]) -> None:
        gone = set(names) & set(self._owned())
        for name in gone:
            (self.path / name).unlink(missing_ok=True)
        if gone:
            write_json(self.path / _LEDGER, {"files": [name for name in self._owned() if name not in gone]})

    def set_aside(self, names: Iterable[str]) -> Path | None:
        """Move an earlier run's files into a subfolder, where they cannot pass for this run's."""
        present = [name for name in names if name in self._owned() and (self.path / name).exists()]
        if not present:
            return None
        number = 1
        while (earlier := OutputFolder(self.path / f"{_EARLIER}-{number}")).path.exists():
            number += 1
        for name in present:
            (self.path / name).replace(earlier.claim(name))
        self.remove(present)
        return earlier.path
