"""Tables written as CSV that is safe to open in a spreadsheet."""

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rubberlife.storage.files import replacing

if TYPE_CHECKING:
    import pandas as pd

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
# A spreadsheet set to split at semicolons or tabs starts a new cell there, whatever the quotation marks say.
_FORMULA = re.compile(r"(?:^|(?<=[;\t\r\n]))(?=[ \"]*[-=+@\uff1d\uff0b\uff0d\uff20])|^(?=[\t\r\n])")


def _escape_formula(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe. Numbers are left as they are."""
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if not isinstance(value, str) or _NUMBER.fullmatch(value):
        return value
    return _FORMULA.sub("'", value)


def write_csv(table: "pd.DataFrame", path: str | os.PathLike[str]) -> None:
    """Write the columns, without the index, as UTF-8. The file is either the old one or the whole new one."""
    safe = table.copy()
    for position, kind in enumerate(table.dtypes):
        if kind.kind not in "biufcmM":
            safe.isetitem(position, table.iloc[:, position].astype(object).map(_escape_formula).astype(object))
    header = [_escape_formula(str(name)) for name in table.columns]
    text = safe.to_csv(index=False, header=header, lineterminator="\r\n")
    with replacing(Path(path)) as scratch:
        # Excel takes a file without a byte-order mark for a legacy code page; other programs prefer none.
        scratch.write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig", "replace"))
