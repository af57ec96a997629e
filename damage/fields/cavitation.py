"""The tension under which a small void in rubber grows without bound."""

import numpy as np

from rubberlife_base.arrays import Floats

CRITICAL_TENSION = 2.5  # Times the shear modulus, for a neo-Hooke solid (Gent and Lindley 1959).


def cavitating_tension(stress: Floats) -> Floats:
    """The hydrostatic tension that is as near to cavitation as these Cauchy stresses (..., 6) are.

    With principal stresses s_i and their mean p it is the cube root of the product of (5 s_i - 3 p) / 2, or zero if a
    factor is negative (Hou and Abeyaratne 1992). So a plain stretch, however great, counts for nothing.
    """
    xx, yy, zz = np.moveaxis(2.5 * stress[..., :3] - stress[..., :3].sum(axis=-1, keepdims=True) / 2, -1, 0)
    xy, yz, xz = np.moveaxis(2.5 * stress[..., 3:], -1, 0)
    minor = xx * yy - xy**2
    product = zz * minor + 2 * xy * yz * xz - xx * yz**2 - yy * xz**2
    return np.cbrt(np.where((xx > 0) & (minor > 0) & (product > 0), product, 0.0))  # Sylvester's criterion.
