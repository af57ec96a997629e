"""The order of the work, so that each solve is made once and no worker waits for another's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Step:
    """One solve of a study or, without `solve`, its forecast."""

    study: str
    solve: str | None = None


Stage = list[list[Step]]
"""Groups of steps that can run side by side, each on one worker."""


def stages(solves: Mapping[str, tuple[str, ...]], one_store: bool, sequences: Sequence[list[str]] = ()) -> list[Stage]:
    """`solves` has the keys of each study's solves, in the order of the points.

    Each of the `sequences` lists solves that one worker should make in that order.
    """
    users: dict[str, list[str]] = {}
    for study, keys in solves.items():
        for key in keys:
            users.setdefault(key, []).append(study)
    if not one_store:
        return [_joined(_connected(solves, users), sequences)]
    # First each solve, with one forecast while it is in memory; then all the workers share the other forecasts.
    first = [
        [Step(studies[0], key), *[Step(study) for study in studies if len(solves[study]) == 1][:1]]
        for key, studies in users.items()
    ]
    done = {step.study for group in first for step in group if step.solve is None}
    rest = dict.fromkeys([*(study for studies in users.values() for study in studies), *solves])
    return [_joined(first, sequences), [[Step(study)] for study in rest if study not in done]]


def _joined(groups: Stage, sequences: Sequence[list[str]]) -> Stage:
    for keys in sequences:
        homes = [next(group for group in groups if any(step.solve == key for step in group)) for key in keys]
        together = list(dict.fromkeys(step for group in homes for step in group))
        groups = [
            together if group is homes[0] else group for group in groups if group is homes[0] or group not in homes
        ]
    return groups


def _connected(solves: Mapping[str, tuple[str, ...]], users: Mapping[str, list[str]]) -> Stage:
    """A group has all the studies that are linked through solves."""
    groups: Stage = []
    placed: set[str] = set()
    for start in solves:
        if start in placed:
            continue
        placed.add(start)
        linked, group, solved = [start], [], set()
        for study in linked:
            for key in solves[study]:
                if key not in solved:
                    solved.add(key)
                    group.append(Step(study, key))
                    linked += [other for other in users[key] if other not in placed]
                    placed.update(users[key])
            group.append(Step(study))
        groups.append(group)
    return groups
