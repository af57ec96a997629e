"""Warnings and errors as a user reads them."""

import logging
import os
from collections.abc import Iterable

from rubberlife_base.errors import AnalysisError, InputError

LOGGER = logging.getLogger("rubberlife")


def warn(notes: Iterable[str]) -> None:
    """Unless logging is set up otherwise, they go to standard error."""
    for note in notes:
        LOGGER.warning(note)


def debugging() -> bool:
    """Whether errors are to keep their tracebacks."""
    return bool(os.environ.get("RUBBERLIFE_DEBUG"))


def explained(error: BaseException) -> str:
    if isinstance(error, InputError | AnalysisError):
        return str(error)
    if isinstance(error, MemoryError):
        return "the memory ran out; use a coarser mesh"
    return f"{type(error).__name__}: {error}. This is a fault in rubberlife; RUBBERLIFE_DEBUG=1 shows where"
