"""A hash of all that is in a study: numbers, meshes, what was read from files, and the code of a user's own classes.

Solves and a sweep's points are known by it. Pickle's bytes would not do: they differ between runs for equal studies.
"""

import copyreg
import hashlib
import uuid
from collections.abc import Callable, Iterator
from functools import cached_property
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import numpy as np

from rubberlife.storage.packing import is_users
from rubberlife_base.errors import InputError

# What Python keeps in a class or a module for its own use.
_BOOKKEEPING = frozenset(
    {"__dict__", "__weakref__", "__doc__", "__annotations__", "__firstlineno__", "__slotnames__", "_abc_impl"}
    | {"__dataclass_fields__", "__dataclass_params__", "__builtins__", "__spec__", "__loader__", "__cached__"}
)


def fingerprint(value: Any, essence: Callable[[Any], Any] | None = None) -> str:
    """What cannot be looked into gets a fingerprint that never comes again, so it is worked out anew each time.

    `essence` gives what counts of the value, and in turn of each member of a tuple that it gives. Code counts whole.
    """
    digest = hashlib.sha256()
    try:
        for piece in _pieces(value, {}, essence):
            digest.update(len(piece).to_bytes(8) + piece)
    except InputError:
        raise
    except (TypeError, ValueError, RecursionError):
        return uuid.uuid4().hex
    return digest.hexdigest()[:32]


def _pieces(value: Any, above: dict[int, int], essence: Callable[[Any], Any] | None) -> Iterator[bytes]:
    value = essence(value) if essence else value
    if value is None or type(value) in (bool, int, float, complex, str, bytes):
        yield repr(value).encode()
    elif type(value) is np.ndarray and not value.dtype.hasobject:
        yield f"{value.dtype}{value.shape}".encode() + value.tobytes()
    elif id(value) in above:
        yield f"^{above[id(value)]}".encode()
    else:
        above[id(value)] = len(above)
        contents = _contents(value)
        yield f"{type(value).__qualname__}[{len(contents)}".encode()
        for member in contents:
            yield from _pieces(member, above, essence if type(value) is tuple else None)
        del above[id(value)]


def _contents(value: Any) -> list[Any]:
    if type(value) in (list, tuple):
        return list(value)
    if type(value) in (dict, MappingProxyType):
        return list(value.items())
    if type(value) in (set, frozenset):
        return sorted(map(fingerprint, value))
    if isinstance(value, type | FunctionType | ModuleType | CodeType):
        return _definition(value)
    if isinstance(value, staticmethod | classmethod):
        return [value.__func__]
    if isinstance(value, property | cached_property):
        return [value.fget if isinstance(value, property) else value.func]
    if isinstance(getattr(value, "__wrapped__", None), FunctionType):  # Compiled by Numba, or cached.
        return [value.__wrapped__]
    reduced = copyreg.dispatch_table.get(type(value), lambda each: each.__reduce_ex__(4))(value)
    if isinstance(reduced, str):
        return [reduced]
    return [_without_caches(part, type(value)) for part in reduced]


def _without_caches(part: Any, kind: type) -> Any:
    if isinstance(part, dict):
        return {name: each for name, each in part.items() if not isinstance(getattr(kind, name, None), cached_property)}
    return list(part) if isinstance(part, Iterator) else part


def _definition(value: type | FunctionType | ModuleType | CodeType) -> list[Any]:
    """A library's is its name. The user's is its code, with all that the code refers to."""
    if isinstance(value, CodeType):
        return [value.co_code, value.co_exceptiontable, value.co_consts, value.co_names]
    home = value.__name__ if isinstance(value, ModuleType) else value.__module__
    name = [home, getattr(value, "__qualname__", None)]
    if isinstance(value, FunctionType):
        own = [value.__defaults__, value.__kwdefaults__, [cell.cell_contents for cell in value.__closure__ or ()]]
        if not is_users(home):
            return [name, own if "<locals>" in value.__qualname__ else None]
        used = {each: value.__globals__[each] for each in _names(value.__code__) if each in value.__globals__}
        return [value.__code__, own, used]
    if not is_users(home):
        return name
    members = {each: member for each, member in vars(value).items() if each not in _BOOKKEEPING}
    return [name, getattr(value, "__bases__", None), sorted(members.items())]


def _names(code: CodeType) -> list[str]:
    inner = [name for each in code.co_consts if isinstance(each, CodeType) for name in _names(each)]
    return [*code.co_names, *inner]
