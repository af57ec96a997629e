"""The least strain energy between two solved instants, which a load that reverses passes through."""

import numpy as np

from rubberlife_base.arrays import Floats

_CONTRACTION = np.array([1.0, 1, 1, 2, 2, 2])


def with_troughs(stress: Floats, strain: Floats, energy: Floats) -> tuple[Floats, Floats, Floats]:
    """The histories with a further instant after each: the energy's trough on the way to the next, or else a copy.

    Along a straight step dH of the logarithmic strain, the energy has the slope J sigma : dH. Where that turns from
    falling to rising, the trough is taken from the cubic with both ends' energies and slopes.
    """
    step = np.roll(strain, -1, axis=1) - strain
    kirchhoff = stress * np.exp(strain[..., :3].sum(axis=2, keepdims=True))
    leaving, arriving = ((each * step) @ _CONTRACTION for each in (kirchhoff, np.roll(kirchhoff, -1, axis=1)))
    turns = (leaving < 0) & (arriving > 0)
    share = np.divide(leaving, leaving - arriving, out=np.zeros_like(energy), where=turns)
    gain = np.roll(energy, -1, axis=1) - energy
    trough = energy + share**2 * (3 - 2 * share) * gain
    trough += share * (1 - share) * ((1 - share) * leaving - share * arriving)

    def woven(solved: Floats, between: Floats) -> Floats:
        return np.stack([solved, between], axis=2).reshape(len(solved), 2 * solved.shape[1], *solved.shape[2:])

    return (
        woven(stress, stress + share[..., None] * (np.roll(stress, -1, axis=1) - stress)),
        woven(strain, strain + share[..., None] * step),
        woven(energy, np.clip(trough, 0.0, energy)),
    )
