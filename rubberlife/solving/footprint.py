"""The size of a tire's footprint, from the pressure at its nodes."""

import numpy as np

from rubberlife.solving.figures import Footprint
from rubberlife_base.arrays import Floats, Indices


def dimensions(positions: Floats, pressure: Floats, tread: Indices) -> Footprint:
    """The arrays run over (plane, section node), and `tread` has the outer facets. The net area has no grooves."""
    touching = pressure > 0
    rings = np.flatnonzero(touching.any(axis=0))
    front, back = np.zeros((2, pressure.shape[1]))
    front[rings] = [_edge(positions[:, ring, 0], pressure[:, ring]) for ring in rings]
    back[rings] = [_edge(-positions[::-1, ring, 0], pressure[::-1, ring]) for ring in rings]
    lengths, across = np.maximum(front + back, 0.0), positions[len(positions) // 2, :, 1]
    in_order = rings[np.argsort(across[rings])]
    return {
        "footprint_length_mm": float(front.max() + back.max()),
        "footprint_width_mm": float(np.ptp(positions[touching][:, 1])),
        "footprint_area_mm2": float(np.trapezoid(lengths[in_order], across[in_order])),
        "footprint_net_area_mm2": float(np.ptp(across[tread], axis=1) @ np.sqrt(lengths[tread].prod(axis=1))),
    }


def _edge(places: Floats, pressure: Floats) -> float:
    """The last node's stretch of road is covered in the ratio of its pressure to its neighbour's.

    The length then grows smoothly with the load, rather than by a sector at a time.
    """
    last = np.flatnonzero(pressure > 0)[-1]
    covered = pressure[last] / max(pressure[last - 1], pressure[last])
    return float(places[last] + (covered - 0.5) * (places[last] - places[last - 1]))
