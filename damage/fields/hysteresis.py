"""The energy that a cycle turns into heat, for a loss factor that does not depend on frequency."""

import numpy as np
from scipy.interpolate import CubicSpline

from rubberlife_base.arrays import Floats

_EVEN_INSTANTS = 256
_CELLS_AT_ONCE = 20_000
_DEVIATORIC_PRODUCT = np.diag([1.0, 1, 1, 2, 2, 2]) - np.pad(np.full((3, 3), 1 / 3), (0, 3))


def loss_a_cycle(stress: Floats, strain: Floats, angles: Floats, loss_factor: Floats | float) -> Floats:
    """pi tan(delta) * sum over harmonics n of n * (stress amplitude : strain amplitude), of the deviators, in mJ/mm^3.

    Histories are (point, instant, 6), at rising `angles` in degrees round the cycle. For a sine in simple shear this
    is pi G tan(delta) gamma^2. The short pulse of a tire's footprint loses in each of its harmonics.
    """
    resample = np.eye(len(angles))
    if not np.allclose(np.diff(angles), 360 / len(angles)):
        closed = CubicSpline([*angles, angles[0] + 360], np.vstack([resample, resample[0]]), bc_type="periodic")
        resample = closed(angles[0] + np.linspace(0, 360, _EVEN_INSTANTS, endpoint=False))
    harmonics = 2 * np.fft.rfft(resample, axis=0) / len(resample)
    harmonics[-1] /= 1 if len(resample) % 2 else 2
    weights = ((harmonics.conj().T * np.arange(len(harmonics))) @ harmonics).real
    parts = np.array_split(np.arange(len(stress)), 1 + len(stress) // _CELLS_AT_ONCE)
    work = [(weights @ stress[part] @ _DEVIATORIC_PRODUCT * strain[part]).sum(axis=(1, 2)) for part in parts]
    return np.pi * loss_factor * np.maximum(np.concatenate(work), 0.0)
