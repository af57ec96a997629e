"""Whether a life holds on a finer mesh."""

from dataclasses import replace

import numpy as np

from damage.part_life import PartLife
from rubberlife.forecast.figures import without_ageing
from rubberlife.results.record import Record
from rubberlife.results.summary import MeshCheck, Spot

LARGEST_CHANGE = 0.15
_SAME_SPOT = 3.0  # Material lengths.


def with_mesh_check(result: Record, finer: Record) -> Record:
    """The test is on B50 without ageing, since ageing hides most of a change in amplitude."""
    change, unaged_change = (
        _change(result.life, finer.life),
        _change(without_ageing(result.life), without_ageing(finer.life)),
    )
    coarse_spots, fine_spots = result.summary["hot_spots"], finer.summary["hot_spots"]
    same_spot = bool(coarse_spots and fine_spots) and _same_place(coarse_spots[0], fine_spots[0])
    converged = same_spot and unaged_change is not None and abs(unaged_change) < LARGEST_CHANGE
    check: MeshCheck = {
        "converged": converged,
        "b50_change": change,
        "b50_change_without_ageing": unaged_change,
        "same_hot_spot": same_spot,
        "fine_b50_hours": finer.summary["life"]["hours"]["b50"],
        "fine_hot_spot": fine_spots[0] if fine_spots else None,
        "fine_unknowns": finer.summary["solver"]["unknowns"],
    }
    warnings = list(result.summary["warnings"])
    if not converged:
        moved = "" if same_spot else ", and the first hot spot moves"
        warnings.insert(
            0,
            f"the life has not converged: on cells of half the size, B50 without ageing changes by "
            f"{unaged_change or 0:+.0%}{moved}. Run with refine=2 and check again",
        )
    return replace(result, summary=result.summary | {"mesh_check": check, "warnings": warnings})


def with_failed_check(result: Record, reason: str) -> Record:
    check: MeshCheck = {
        "converged": False,
        "b50_change": None,
        "b50_change_without_ageing": None,
        "same_hot_spot": False,
        "fine_b50_hours": None,
        "fine_hot_spot": None,
        "fine_unknowns": 0,
        "failure": reason,
    }
    note = (
        f"the mesh could not be checked, and this life is that of the given cells. On cells of half the size, {reason}"
    )
    return replace(result, summary=result.summary | {"mesh_check": check, "warnings": [note, *result.warnings]})


def _change(coarse: PartLife, fine: PartLife) -> float | None:
    before, after = coarse.b(50), fine.b(50)
    return after / before - 1 if np.isfinite([before, after]).all() and before > 0 else None


def _same_place(coarse: Spot, fine: Spot) -> bool:
    """Along a broad spot, such as the ring of a bonded edge, the very worst point may lie anywhere."""
    apart = np.abs(np.array([fine["position_mm"], *fine["also_at_mm"]]) - coarse["position_mm"])
    room = np.array(coarse["extent_mm"]) + _SAME_SPOT * coarse["material_length_mm"]
    return coarse["compound"] == fine["compound"] and bool((apart <= room).all(axis=1).any())
