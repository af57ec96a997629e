"""What a picture must say about itself, since it travels without its report."""

from typing import Any

from damage.compound_life import CompoundLife
from damage.part_life import PartLife
from rubberlife.result import Result
from rubberlife.results.verdict import MODE_NAMES, rounded
from rubberlife.solving.solution import UNSTABLE


def illustrative(*lives: object) -> list[str]:
    compounds = [
        each
        for life in lives
        for each in (life.compounds.values() if isinstance(life, PartLife) else [life])
        if isinstance(each, CompoundLife)
    ]
    laws: dict[str, list[Any]] = {
        "fatigue": [each.fatigue for each in compounds],
        "ageing": [each.ageing for each in compounds],
    }
    kinds = [kind for kind, used in laws.items() if any(law and law.provenance == "illustrative" for law in used)]
    return [f"The {' and '.join(kinds)} constants are illustrative, not measured."] if kinds else []


def doubts(result: Result) -> list[str]:
    """Why the life to a crack may not be the part's life."""
    notes, modes = [], result.summary["failure_modes"]
    if at_once := [name for mode, name in MODE_NAMES.items() if mode != "crack" and modes[mode].get("b50_hours") == 0]:
        notes.append(f"The part fails at once, by {' and by '.join(at_once)}: the life to a crack does not apply.")
    elif (first := modes["first"]) not in ("crack", None):
        notes.append(
            f"The part fails first by {MODE_NAMES[first]}, with a B10 of {rounded(modes[first]['b10_hours'])} h."
        )
    if UNSTABLE in result.warnings:
        notes.append("The equilibrium is unstable: do not trust this result.")
    if (check := result.summary.get("mesh_check")) and not check["converged"]:
        notes.append("The life has not converged with the mesh.")
    return notes


def caveats(result: Result) -> list[str]:
    return doubts(result) + illustrative(result.life)


def of_duty(result: Result) -> str:
    """To follow a title: a result keeps the cycle of one service only."""
    return ", in the most damaging service" if len(result.summary.get("duties", ())) > 1 else ""
