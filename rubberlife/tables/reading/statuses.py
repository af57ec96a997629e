"""The many ways in which a table says that a part failed or was suspended."""

from dataclasses import dataclass

import numpy as np

from rubberlife.tables.reading import cells
from rubberlife.tables.reading.choosing import ColumnName
from rubberlife.tables.reading.headers import Column, words_of
from rubberlife.tables.reading.options import hint
from rubberlife.tables.reading.rows import Rows
from rubberlife.tables.reading.table import Table
from rubberlife.tables.reading.units import plain_words
from rubberlife_base.arrays import Mask
from rubberlife_base.errors import InputError

_FAILED = words_of(
    "f fail fails failed failure failures fracture fractured broke broken break crack cracked rupture ruptured dead "
    "died death event exact uncensored notcensored defect defective ausfall ausgefallen bruch"
)
_SUSPENDED = words_of(
    "s c r ro rc sus susp suspend suspended suspension suspensions cens censor censored right rightcensored runout "
    "runouts ranout survive survived survivor survivors surviving running stillrunning inservice working operating "
    "alive intact sound ok unfailed notfailed nofailure nonfailure nofail unbroken nocrack uncracked notcracked "
    "zensiert durchläufer"
)
_LEFT = words_of("l left leftcensored")
_INTERVAL = words_of("i interval intervalcensored")
_YES, _NO = words_of("1 yes y true t"), words_of("0 no n false")

_NAMES_FAILURE = "failed fail failure failures event broken cracked fractured observed uncensored"
_NAMES_SUSPENSION = "censored suspended suspension suspensions runout runouts survived survivors"
_NAMES_STATUS = "status state censoring censor cens outcome result indicator delta"

StatusValue = str | int | None


@dataclass(frozen=True)
class Statuses:
    """What the user says of the outcomes."""

    column: ColumnName = None
    failed_value: StatusValue = None
    suspended_value: StatusValue = None
    all_failed: bool = False
    count_column: ColumnName = None

    def __post_init__(self) -> None:
        if self.all_failed and any(one is not None for one in (self.column, self.failed_value, self.suspended_value)):
            raise InputError(f"{hint('all_failed')} excludes a status column and its values; give one or the other")
        if both := _keys(self.failed_value) & _keys(self.suspended_value):
            raise InputError(f"{min(both)!r} is given for both {hint('failed_value')} and {hint('suspended_value')}")


def _key(cell: str) -> str:
    """'Run-out' is 'runout'; a sign or a number such as -1 stays as it is."""
    word = cells.keyword(cell)
    return "".join(plain_words(word)) if any(letter.isalpha() for letter in word) else word


def _keys(given: StatusValue) -> set[str]:
    return set() if given is None else {_key(value) for value in str(given).split(",")}


def _names_suspension(column: Column) -> bool:
    return column.says(_NAMES_SUSPENSION) or "run out" in column.title


def meaning_of_yes(column: Column) -> bool | None:
    """Whether a 1 or a yes in this column means failed. None if its name does not settle that."""
    failure, suspension = column.says(_NAMES_FAILURE), _names_suspension(column)
    return None if failure == suspension or column.says("not non no without 0 1 free") else failure


def is_status(column: Column) -> bool:
    keys = {_key(cell) for cell in set(column.sample)}
    if column.says(_NAMES_STATUS) or column.says(_NAMES_FAILURE) or _names_suspension(column):
        if column.says("time life age date mode cause stress strain number") or column.unit:
            return bool(keys) and keys <= _FAILED | _SUSPENDED | _LEFT | _INTERVAL
        return True
    return bool(keys) and keys <= _FAILED | _SUSPENDED and (max(map(len, keys)) > 2 or keys in ({"f", "s"}, {"f", "c"}))


def interpret(table: Table, rows: Rows, column: Column, statuses: Statuses, intervals: bool) -> tuple[Mask, Mask]:
    """Which rows failed, and which of those are left-censored."""
    codes, texts = rows.distinct(column)
    keys = [_key(text) for text in texts]
    meanings = _meanings(table, column, statuses, set(keys))
    for code, key in enumerate(keys):
        if key not in meanings or (key in _INTERVAL and not intervals):
            raise rows.error(column, int(np.argmax(codes == code)), _why_unknown(key, set(keys)))
    return np.array([meanings[key] for key in keys])[codes], np.array([key in _LEFT for key in keys])[codes]


def _meanings(table: Table, column: Column, statuses: Statuses, keys: set[str]) -> dict[str, bool]:
    """For each status that is understood, whether it means failed."""
    meanings = dict.fromkeys(_FAILED | _LEFT | _INTERVAL, True) | dict.fromkeys(_SUSPENDED, False)
    yes = meaning_of_yes(column)
    if yes is False or column.says("censoring"):
        meanings["none"] = True
    no = _NO
    if "t" in keys or (keys == {"f"} and yes):  # R writes true and false as T and F
        del meanings["f"]
        no = _NO | {"f"} if "t" in keys else _NO
    failed, suspended = _keys(statuses.failed_value), _keys(statuses.suspended_value)
    if failed or suspended:
        meanings |= dict.fromkeys(failed, True) | dict.fromkeys(suspended, False)
        rest = keys - meanings.keys()
        plausible = keys & (failed | suspended) or (rest | failed | suspended) <= _YES | _NO
        if len(rest) == 1 and plausible and not (failed and suspended):  # the other of two
            side = not failed
            if not any(meanings.get(key) is side for key in keys):
                meanings[rest.pop()] = side
    elif yes is not None and keys & (_YES | no):
        meanings |= dict.fromkeys(_YES, yes) | dict.fromkeys(no, not yes)
        table.notes.append(
            f"in column {column}, 1 or yes was read as {'failed' if yes else 'suspended'}; "
            f"if not, give {hint('failed_value')}"
        )
    return meanings


def _why_unknown(key: str, keys: set[str]) -> str:
    if key in _INTERVAL:
        return "needs the two ends of its interval, in columns called lower and upper of a table of lives"
    if keys <= _YES | _NO | {"f"}:
        return f"may mean failed or suspended; give the value that means failed with {hint('failed_value')}"
    return (
        f"is not known to mean failed or suspended; correct it, list it under {hint('failed_value')} or "
        f"{hint('suspended_value')}, or choose another {hint('status_column')}"
    )


def means_suspended(cell: str) -> bool:
    """A single letter could be anything."""
    return len(key := _key(cell)) > 1 and key in _SUSPENDED
