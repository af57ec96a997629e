"""How kernels are compiled and run."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from functools import cache
from typing import Any, TypeVar

import numba
from threadpoolctl import ThreadpoolController

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")

_LARGE_ORDER = 2000

# Kernels release the interpreter lock and run on Python threads: Numba's own pool would spin against MKL's.
# NaN and infinity keep their meaning, as an inverted cell is reported through them.
kernel = numba.njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract", "reassoc", "nsz", "arcp"})


def thread_count() -> int:
    """OMP_NUM_THREADS if it is set, or else the cores that this process may use."""
    asked = os.environ.get("OMP_NUM_THREADS", "").split(",")[0]
    if asked.isdigit() and int(asked):
        return int(asked)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _openblas() -> Any:
    import scipy.linalg  # noqa: F401  SciPy has an OpenBLAS of its own, which must be loaded to be found.

    return ThreadpoolController().select(internal_api="openblas")


def quiet_blas() -> Any:
    """A context in which NumPy and SciPy use one thread. Their idle ones spin, and cost a tire a fifth of its time."""
    return _openblas().limit(limits=1)


def blas_for(order: int) -> Any:
    """A context for factorizing a dense matrix: the threads are woken only if it is large enough to repay them."""
    return _openblas().limit(limits=thread_count()) if order > _LARGE_ORDER else nullcontext()


def in_threads(work: Callable[[Job], Outcome], jobs: Iterable[Job]) -> Iterator[Outcome]:
    """Outcomes come in the order of the jobs, so sums do not depend on timing."""
    jobs = list(jobs)
    if min(len(jobs), thread_count()) <= 1:
        yield from map(work, jobs)
        return
    with ThreadPoolExecutor(thread_count()) as pool:
        yield from pool.map(work, jobs)
