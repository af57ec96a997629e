"""The stress on a bonded face."""

import numpy as np

from rubberlife_base.arrays import Floats

_MATRIX = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])


def bond_tractions(stress: Floats, strain: Floats, normals: Floats) -> Floats:
    """Opening and two shear components (face, instant, 3), from histories (face, instant, 6) that turn with the rubber.

    `normals` are those of the undeformed faces. Pressure closes a bond, so the opening part is never negative.
    """
    logs, axes = np.linalg.eigh(strain[..., _MATRIX])

    def stretched(vectors: Floats, power: float) -> Floats:
        result = np.einsum("ftia,fta,ftja,fj->fti", axes, np.exp(power * logs), axes, vectors, optimize=True)
        return result / np.linalg.norm(result, axis=-1, keepdims=True)

    normal = stretched(normals, -1)
    along = stretched(np.cross(normals, np.eye(3)[np.abs(normals).argmin(axis=1)]), 1)
    frame = np.stack([normal, along, np.cross(normal, along)], axis=2)
    tractions = np.einsum("ftki,ftij,ftj->ftk", frame, stress[..., _MATRIX], normal)
    tractions[..., 0] = np.maximum(tractions[..., 0], 0.0)
    return tractions


def traction_amplitude(tractions: Floats) -> Floats:
    """Half the longest chord of each face's path."""
    chords = [np.linalg.norm(tractions - tractions[:, [instant]], axis=2) for instant in range(tractions.shape[1])]
    return np.max(chords, axis=(0, 2)) / 2
