"""The energy that a cycle turns into heat, for a loss factor that does not depend on frequency."""

import numpy as np

from damage.signals.condensing import condensed
from damage.signals.knots import Knots
from damage.signals.rainflow import Cycles
from rubberlife_base.arrays import Floats, Mask

_EVEN_INSTANTS, _MOST_INSTANTS = 256, 8192
_MOST_CYCLES = 128
_CELLS_AT_ONCE = 20_000
_DEVIATORIC_PRODUCT = np.diag([1.0, 1, 1, 2, 2, 2]) - np.pad(np.full((3, 3), 1 / 3), (0, 3))


def loss_a_cycle(
    stress: Floats, strain: Floats, angles: Floats, loss_factor: Floats | float, kinks: Mask | None = None
) -> Floats:
    """pi tan(delta) * sum over harmonics n of n * (stress amplitude : strain amplitude), of the deviators, in mJ/mm^3.

    Histories are (point, instant, 6), at rising `angles` in degrees round the cycle; `kinks` are as for `Knots`. For a
    sine in simple shear this is pi G tan(delta) gamma^2. The short pulse of a tire's footprint loses in each of its
    harmonics.
    """
    knots = Knots(angles, np.zeros(len(angles), dtype=bool) if kinks is None else kinks, 360.0)
    resample: Floats = np.eye(len(angles))
    if not knots.is_even:
        resample = knots.weights(angles[0] + _even_angles(np.diff(knots.ends)[knots.kinks]))
    return loss_factor * _loss(stress, strain, _harmonic_weights(resample))


def loss_under_one_load(stress: Floats, strain: Floats, levels: Knots, cycles: Cycles) -> Floats:
    """The sum of `loss_a_cycle` over the `cycles` of a load, each as a sine, for a loss factor of 1.

    Histories have an instant for each of the `levels`.
    """
    if cycles.count.size > _MOST_CYCLES:
        steps = np.sqrt(np.abs(_work(*(np.diff(each, axis=1).swapaxes(0, 1) for each in (stress, strain)))))
        cycles = condensed(cycles, levels.places, steps, 2.0, _MOST_CYCLES)
    weights = np.zeros((len(levels.places),) * 2)
    for mean, swing, count in zip(cycles.mean, cycles.range / 2, cycles.count, strict=True):
        phases = np.degrees(np.arcsin(np.clip((levels.places - mean) / swing, -1, 1)))
        angles = _even_angles(np.diff(phases)[levels.kinks])
        weights += count * _harmonic_weights(levels.weights(mean + swing * np.sin(np.radians(angles))))
    return _loss(stress, strain, weights)


def _even_angles(kinked_widths: Floats) -> Floats:
    """Enough of them to meet the narrowest interval that has a kink, so that a brief touch is not missed."""
    narrowest = kinked_widths[kinked_widths > 1e-6].min(initial=360.0)
    count = np.clip(2 ** np.ceil(np.log2(360 / narrowest)), _EVEN_INSTANTS, _MOST_INSTANTS)
    return np.linspace(0, 360, int(count), endpoint=False)


def _harmonic_weights(resample: Floats) -> Floats:
    """What the stress of one solved state loses with the strain of another, given their weights at even instants."""
    harmonics = 2 * np.fft.rfft(resample, axis=0) / len(resample)
    harmonics[-1] /= 1 if len(resample) % 2 else 2
    return np.pi * ((harmonics.conj().T * np.arange(len(harmonics))) @ harmonics).real


def _loss(stress: Floats, strain: Floats, weights: Floats) -> Floats:
    parts = np.array_split(np.arange(len(stress)), 1 + len(stress) // _CELLS_AT_ONCE)
    return np.maximum(np.concatenate([_work(weights @ stress[part], strain[part]) for part in parts]), 0.0)


def _work(stress: Floats, strain: Floats) -> Floats:
    return (stress @ _DEVIATORIC_PRODUCT * strain).sum(axis=(1, 2))
