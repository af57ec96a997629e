"""Reads the mesh and the names of an Abaqus or CalculiX deck.

meshio's reader knows neither instances nor surfaces, and misplaces sets; hence this one.
"""

from collections import Counter, defaultdict
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from meshes.importing.abaqus.cards import cards
from meshes.importing.abaqus.deck import Deck, Named
from meshes.importing.mixed import Block, MixedMesh, Numbering, refuse_repeats
from meshes.importing.shapes import LINE, QUADRILATERAL, TRIANGLE, Shape
from rubberlife_base.arrays import Indices
from rubberlife_base.errors import InputError

_SIDE_SHAPES = {2: LINE, 3: TRIANGLE, 4: QUADRILATERAL}


def read_abaqus(path: Path) -> MixedMesh:
    """A set of an instance goes by its own name, or by INSTANCE.NAME where the deck has that name more than once."""
    deck = Deck(cards(path))
    if not any(scope.elements for scope in deck.scopes.values()):
        raise InputError("; ".join(deck.faults) or "it has no *ELEMENT data: it is not an Abaqus mesh, or is cut short")
    assembly = _Assembly(deck)
    uses = Counter(key for scope in deck.scopes.values() for key in scope.sets)
    for home, scope in deck.scopes.items():
        for key, named in scope.sets.items():
            if not named.hidden:
                assembly.add(
                    key[0], f"{scope.name}.{named.name}" if home and uses[key] > 1 else named.name, named, home
                )
    return assembly.mixed()


class _Assembly:
    """All instances in one numbering."""

    def __init__(self, deck: Deck) -> None:
        self._deck = deck
        self._blocks: list[Block] = []
        self._groups: dict[str, list[int]] = defaultdict(list)
        self._node_sets: dict[str, list[int]] = defaultdict(list)
        self._nodes: dict[tuple[str, int], int] = {}
        self._elements: dict[tuple[str, int], int] = {}
        self._rows: list[tuple[Block, int]] = []
        for place, (home, scope) in enumerate(deck.scopes.items()):
            numbers, start = [label for label, _ in scope.nodes], len(self._nodes)
            numbering = Numbering(np.array(numbers, dtype=np.int64))
            refuse_repeats("element", np.array([row[0] for rows in scope.elements.values() for row in rows]))
            self._nodes |= {(home, label): start + offset for offset, label in enumerate(numbers)}
            for (shape, _), rows in filter(lambda entry: entry[1], scope.elements.items()):
                table = np.array(rows)
                labels = np.array([f"{scope.name}.{row[0]}" for row in rows]) if home else table[:, 0]
                block = _block(shape, start + numbering.places(table[:, 1:]))
                added = self._append(replace(block, labels=labels, surfaces=np.full(len(rows), place)))
                self._elements |= {(home, row[0]): element for row, element in zip(rows, added, strict=True)}
                if home and not any(("ELSET", home) in other.sets for other in deck.scopes.values()):
                    self._groups[scope.name] += added

    def _append(self, block: Block) -> range:
        self._blocks.append(block)
        self._rows += [(block, row) for row in range(len(block.nodes))]
        return range(len(self._rows) - len(block.nodes), len(self._rows))

    def add(self, keyword: str, name: str, named: Named, home: str) -> None:
        sides: dict[int, list[list[int]]] = defaultdict(list)
        for member in dict.fromkeys(named.members):
            key, face = (member[0] or home, member[1]), member[2]
            what, known = ("node", self._nodes) if keyword == "NSET" and not face else ("element", self._elements)
            if key not in known:
                if member in named.spans or (what == "element" and key[1] in self._deck.scopes[key[0]].skipped):
                    continue
                raise InputError(f"{name!r} lists {what} {key[1]}, which is not defined")
            if what == "node":
                self._node_sets[name].append(known[key])
                continue
            block, row = self._rows[known[key]]
            if face == "NODES":
                self._node_sets[name] += block.nodes[row].tolist()
            elif face in ("", "SPOS", "SNEG") or (face == "FREE" and block.shape.dimension < self._dimension):
                self._groups[name].append(known[key])
            else:
                for side in self._sides(block, row, face, name):
                    sides[len(side)].append(side)
        for corners, facets in sides.items():
            self._groups[name] += self._append(Block(_SIDE_SHAPES[corners], np.array(facets)))
        if name not in self._groups and name not in self._node_sets:
            self._deck.notes.append(f"{name!r} is left out: it is empty, or has only elements that are not read")

    def _sides(self, block: Block, row: int, face: str, name: str) -> list[list[int]]:
        sides = [block.nodes[row, side].tolist() for side in block.shape.sides]
        if face == "FREE":
            return [side for side in sides if self._side_uses[frozenset(side)] == 1]
        if face[0] not in "SE" or not face[1:].isdigit() or not 1 <= int(face[1:]) <= len(sides):
            raise InputError(f"the surface {name!r} asks for face {face} of a {block.shape.name}, which has none")
        return [sides[int(face[1:]) - 1]]

    @cached_property
    def _dimension(self) -> int:
        return max(block.shape.dimension for block in self._blocks)

    @cached_property
    def _side_uses(self) -> Counter[frozenset[int]]:
        cells = [block for block in self._blocks if block.shape.dimension == self._dimension]
        return Counter(
            frozenset(row) for block in cells for side in block.shape.sides for row in block.nodes[:, side].tolist()
        )

    def mixed(self) -> MixedMesh:
        groups, node_sets = (
            {name: np.unique(members) for name, members in sets.items()} for sets in (self._groups, self._node_sets)
        )
        points = np.concatenate([scope.points() for scope in self._deck.scopes.values()])
        return MixedMesh(points, self._blocks, groups, node_sets, self._deck.notes, self._deck.faults)


def _block(shape: Shape, nodes: Indices) -> Block:
    if shape == LINE and nodes.shape[1] == 3:
        nodes = nodes[:, [0, 2, 1]]  # Abaqus lists a line's middle node between its ends.
    return Block(shape, nodes, shape.parts[shape.corners : nodes.shape[1]])
