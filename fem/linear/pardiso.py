"""MKL's PARDISO, found through pypardiso and called phase by phase so that it orders the matrix only once."""

import ctypes
import os
import sys
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from fem.linear.factorization import Factorization, InterfaceForces, LinearSolveError, symmetric_inverse
from fem.linear.matrix import SymmetricMatrix
from fem.memory import refuse_too_many_bytes
from rubberlife_base.arrays import Floats, Indices
from rubberlife_base.errors import AnalysisError

_SYMMETRIC_INDEFINITE = -2
_ANALYSE, _FACTORIZE, _SOLVE, _FORWARD, _DIAGONAL, _BACKWARD, _RELEASE = 11, 22, 33, 331, 332, 333, -1
_OUT_OF_MEMORY = (-2, -9)

# Keys are the manual's iparm numbers, which count from one.
_SETTINGS = {
    1: 1,  # Use these settings.
    2: 2,  # Nested dissection.
    10: 16,  # Perturb no pivot that matters: steel and rubber differ by 1e9 on thin cells.
    21: 1,  # Bunch-Kaufman pivoting.
    24: 1,  # The two-level algorithm, whose substitutions use every thread.
    35: 1,  # Indices count from zero.
}
_SCHUR_COMPLEMENT, _NEGATIVE_PIVOTS = 36, 23
_MEMORY = (16, 17)
_DENSE_COPIES = 5  # Of the interface's matrix, here and in the contact problem.


@cache
def library() -> Any:
    """Raises ImportError or OSError where there is no MKL."""
    os.environ.setdefault("KMP_BLOCKTIME", "0")  # Idle MKL threads would otherwise spin while we assemble.
    # pypardiso would search the whole environment for this file, which takes as long as ordering a tire's matrix.
    if found := min(Path(sys.prefix, "lib").glob("libmkl_rt.so*"), default=None):
        os.environ.setdefault("PYPARDISO_MKL_RT", str(found))
    import pypardiso

    return pypardiso.ps.libmkl


class Pardiso(Factorization):
    name = "PARDISO"

    def __init__(self, matrix: SymmetricMatrix, interface: Indices) -> None:
        super().__init__(matrix, interface)
        self._handle = np.zeros(64, dtype=np.int64)
        self._settings = np.zeros(64, dtype=np.int32)
        self._on_interface = np.zeros(matrix.upper.shape[0], dtype=np.int32)
        self._threads = 0  # An ordering and its factors give wrong answers on another number of threads.

    def _analyse(self) -> None:
        """PARDISO may write over the settings and the interface's marks, so both are made anew."""
        size, kept = len(self._on_interface), len(self.interface)
        self.close()
        self._threads = library().MKL_Get_Max_Threads()
        settings = {**_SETTINGS, _SCHUR_COMPLEMENT: 2 if kept else 0}
        self._settings[:] = [settings.get(number, 0) for number in range(1, 65)]
        self._on_interface[:] = np.isin(np.arange(size), self.interface)
        self._call(_ANALYSE, np.zeros(size), max(size, kept**2))
        kilobytes = sum(int(self._settings[number - 1]) for number in _MEMORY)
        refuse_too_many_bytes(1e3 * kilobytes + _DENSE_COPIES * 8 * kept**2, f"factorizing {size:,} unknowns")

    def factorize(self) -> None:
        size, kept = len(self._on_interface), len(self.interface)
        if kept == size:  # PARDISO needs something to eliminate.
            upper = self.matrix.upper.toarray()
            stiffness = upper + np.triu(upper, 1).T
            self.compliance = symmetric_inverse(stiffness)
            self.negative_pivots = int((np.linalg.eigvalsh(stiffness) < 0).sum())
            return
        if not self._handle.any() or self._threads != library().MKL_Get_Max_Threads():
            self._analyse()
        condensed = self._call(_FACTORIZE, np.zeros(size), max(size, kept**2))
        self.compliance = symmetric_inverse(condensed[: kept**2].reshape(kept, kept))
        self.negative_pivots = int(self._settings[_NEGATIVE_PIVOTS - 1])

    def _substitute(self, load: Floats, interface_forces: InterfaceForces) -> Floats:
        if not len(self.interface):
            interface_forces(np.zeros(0))
            return self._call(_SOLVE, load, len(load))
        if len(self.interface) == len(load):
            free_motion = self.compliance @ load
            return free_motion + self.compliance @ interface_forces(free_motion)
        # The forward sweep leaves the condensed load in the interface's own places.
        swept = self._call(_FORWARD, load, len(load))
        free_motion = self.compliance @ swept[self.interface]
        scaled = self._call(_DIAGONAL, swept, len(load))
        scaled[self.interface] = free_motion + self.compliance @ interface_forces(free_motion)
        return self._call(_BACKWARD, scaled, len(load))

    def close(self) -> None:
        if self._handle.any():
            self._call(_RELEASE, np.zeros(1), 1)
            self._handle.fill(0)

    def _call(self, phase: int, load: Floats, result_size: int) -> Floats:
        upper, result, error = self.matrix.upper, np.zeros(result_size), ctypes.c_int32(0)
        one, size = _number(1), _number(len(self._on_interface))
        usual = library().MKL_Set_Num_Threads_Local(self._threads)
        library().pardiso(
            *(_pointer(self._handle), one, one, _number(_SYMMETRIC_INDEFINITE), _number(phase), size),
            *map(_pointer, (upper.data, upper.indptr, upper.indices, self._on_interface)),
            *(one, _pointer(self._settings), _number(0), _pointer(load.copy()), _pointer(result), ctypes.byref(error)),
        )
        library().MKL_Set_Num_Threads_Local(usual)
        if error.value in _OUT_OF_MEMORY:
            raise AnalysisError(f"there is not enough memory to factorize {len(self._on_interface):,} unknowns")
        if error.value:
            raise LinearSolveError(f"PARDISO stopped with error {error.value} in phase {phase}")
        return result


def _number(value: int) -> Any:
    return ctypes.byref(ctypes.c_int32(value))


def _pointer(array: np.ndarray) -> Any:
    return array.ctypes.data_as(ctypes.POINTER(np.ctypeslib.as_ctypes_type(array.dtype)))
