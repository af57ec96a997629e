"""Cases and studies as bytes for another process, which may not have the user's scripts."""

import site
import sys
import sysconfig
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from rubberlife.storage.software import PACKAGES
from rubberlife_base.errors import InputError


def is_users(module_name: str | None) -> bool:
    """Whether a module is a script or a notebook, as opposed to rubberlife, Python or an installed library."""
    module = sys.modules.get(module_name or "")
    if module is None or module_name == "__main__":
        return True
    file = vars(module).get("__file__")
    return module.__name__.partition(".")[0] not in PACKAGES and isinstance(file, str) and _is_users_file(file)


@cache
def _is_users_file(file: str) -> bool:
    libraries = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    path = Path(file).resolve()
    if path.suffix != ".py" or "site-packages" in path.parts:
        return False
    return not any(path.is_relative_to(Path(each).resolve()) for each in libraries if each != sys.prefix)


def packed(value: Any, what: str) -> bytes:
    """The code of the user's own functions and classes goes along."""
    known = cloudpickle.list_registry_pickle_by_value()
    modules = [
        module
        for name, module in list(sys.modules.items())
        if type(module) is ModuleType and module.__name__ == name and name not in known and is_users(name)
    ]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(value)
    except Exception as error:
        raise InputError(
            f"{what} cannot be sent to a worker ({error}); keep open files, locks and the like out of it"
        ) from error
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
