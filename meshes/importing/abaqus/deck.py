"""Collects the nodes, elements, sets and surfaces of an Abaqus deck, part by part and instance by instance."""

from copy import deepcopy
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial.transform import Rotation

from meshes.importing.abaqus.cards import WITHOUT_VOLUME, Card, element_shape, number
from meshes.importing.shapes import Shape
from rubberlife_base.arrays import Floats
from rubberlife_base.errors import InputError

_GENERATORS = ("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "SYSTEM", "SYMMETRICMODELGENERATION", "IMPORT")
_CONNECTIONS = ("TIE", "EMBEDDEDELEMENT", "MPC", "EQUATION", "COUPLING", "RIGIDBODY", "CONTACTPAIR", "REBARLAYER")

# The instance ("" for the set's own scope), the number of a node or element, and which part of an element is
# meant: "" for all of it, a face such as "S3", "FREE" for its outer faces or "NODES" for its nodes.
Member = tuple[str, int, str]


@dataclass
class Named:
    """A set or surface. `spans` are the members that come from GENERATE, and so need not exist."""

    name: str
    hidden: bool
    members: list[Member] = field(default_factory=list)
    spans: set[Member] = field(default_factory=set)


@dataclass
class Scope:
    """A part, an instance or the top of the deck. `sets` go by keyword and by name in capitals."""

    name: str = ""
    nodes: list[tuple[int, list[float]]] = field(default_factory=list)
    elements: dict[tuple[Shape, int], list[list[int]]] = field(default_factory=dict)
    skipped: set[int] = field(default_factory=set)
    sets: dict[tuple[str, str], Named] = field(default_factory=dict)
    placement: list[list[float]] = field(default_factory=list)

    def named(self, keyword: str, name: str, hidden: bool = False) -> Named:
        return self.sets.setdefault((keyword, name.upper()), Named(name, hidden))

    def points(self) -> Floats:
        """An instance is moved first, then turned about an axis through two points."""
        points = np.array([place for _, place in self.nodes]).reshape(-1, 3)
        if self.placement:
            points = points + self.placement[0][:3]
        if len(self.placement) > 1 and self.placement[1][6]:
            origin, toward, angle = np.split(np.array(self.placement[1][:7]), [3, 6])
            axis = (toward - origin) / np.linalg.norm(toward - origin)
            points = origin + (points - origin) @ Rotation.from_rotvec(axis * angle, degrees=True).as_matrix().T
        return points


class Deck:
    """`scopes` are the top of the deck, under "", and the instances."""

    def __init__(self, cards: list[Card]) -> None:
        self.scopes = {"": Scope()}
        self.notes: list[str] = []
        self.faults: list[str] = []
        self._parts: dict[str, Scope] = {}
        self._scope = self.scopes[""]
        for card in cards:
            try:
                self._read(card)
            except ValueError as error:
                raise InputError(f"*{card.keyword} at {card.where}: {error}") from error
        if self._scope.name:
            raise InputError(f"the part or instance {self._scope.name!r} never ends; is the file cut short?")
        if len(self.scopes) == 1 and not self._scope.elements:  # Parts without an assembly stand where they are.
            self.scopes |= self._parts

    def _read(self, card: Card) -> None:
        match card.keyword:
            case "PART":
                self._scope = self._parts[card.option("NAME").upper()] = Scope(card.option("NAME"))
            case "INSTANCE":
                self._instance(card)
            case "ENDPART" | "ENDINSTANCE":
                self._scope = self.scopes[""]
            case "NODE":
                self._nodes(card)
            case "ELEMENT":
                self._elements(card)
            case "NSET" | "ELSET":
                self._set(card)
            case "SURFACE":
                self._surface(card)
            case "SOLIDSECTION" if ("ELSET", card.options.get("ELSET", "").upper()) in self._scope.sets:
                self._scope.named("ELSET", card.options["ELSET"]).hidden = False
            case keyword if keyword in _GENERATORS and (card.lines or keyword != "SYSTEM"):
                self.faults.append(
                    f"*{keyword} at {card.where} is not read; write the deck with every node and element listed"
                )
            case keyword if keyword in _CONNECTIONS:
                self.notes.append(f"*{keyword} at {card.where} is not applied: only the mesh and its names are read")

    def _instance(self, card: Card) -> None:
        if card.option("PART").upper() not in self._parts:
            raise InputError(f"the part {card.option('PART')!r} is not defined")
        self._scope = self.scopes[card.option("NAME").upper()] = deepcopy(self._parts[card.option("PART").upper()])
        self._scope.name = card.option("NAME")
        self._scope.placement = [[*map(number, row), *[0.0] * 7] for row in card.rows()]

    def _nodes(self, card: Card) -> None:
        if card.options.get("SYSTEM", "R").upper() != "R":
            self.faults.append(f"*NODE at {card.where} is not in Cartesian coordinates; write the deck with x, y and z")
        rows = card.rows()
        self._scope.nodes += [(int(row[0]), [*map(number, row[1:4]), 0.0, 0.0, 0.0][:3]) for row in rows]
        if "NSET" in card.options:
            self._scope.named("NSET", card.option("NSET")).members += [("", int(row[0]), "") for row in rows]

    def _elements(self, card: Card) -> None:
        name = card.option("TYPE").upper()
        rows, kind = [[int(word) for word in row if word] for row in card.rows()], element_shape(name)
        if kind is None:
            self._scope.skipped |= {row[0] for row in rows if row}
            harmless = WITHOUT_VOLUME.match(name)
            (self.notes if harmless else self.faults).append(f"elements of type {name} at {card.where} are not read")
        else:
            rows = _whole_rows(rows, 1 + kind[1], name)
            self._scope.elements.setdefault(kind, []).extend(rows)
        if "ELSET" in card.options:
            self._scope.named("ELSET", card.option("ELSET")).members += [("", row[0], "") for row in rows if row]

    def _set(self, card: Card) -> None:
        target = self._scope.named(card.keyword, card.option(card.keyword), "INTERNAL" in card.options)
        instance = card.options.get("INSTANCE", "").upper()
        if instance not in self.scopes:
            raise InputError(f"the instance {card.options['INSTANCE']!r} is not defined")
        if card.keyword == "NSET" and "ELSET" in card.options:
            self._add(target, "ELSET", card.option("ELSET"), instance, "NODES")
        for row in card.rows():
            if "GENERATE" in card.options:
                first, last, step, *_ = (*map(int, row), 1, 1)
                span = [(instance, label, "") for label in range(first, last + 1, step)]
                target.members += span
                target.spans.update(span)
            else:
                for word in filter(None, row):
                    self._add(target, card.keyword, word, instance, "")

    def _surface(self, card: Card) -> None:
        name, kind = card.option("NAME"), card.options.get("TYPE", "ELEMENT").upper()
        if kind not in ("ELEMENT", "NODE") or "COMBINE" in card.options or "CROP" in card.options:
            self.notes.append(f"the surface {name!r} is left out: it is not a list of element faces or of nodes")
            return
        target = self._scope.named("NSET" if kind == "NODE" else "SURFACE", name, "INTERNAL" in card.options)
        for word, face, *_ in ([*row, ""] for row in card.rows()):
            if kind == "NODE":
                self._add(target, "NSET", word, "", "")
            else:
                self._add(target, "ELSET", word, "", face.upper() or "FREE")

    def _add(self, target: Named, keyword: str, word: str, instance: str, face: str) -> None:
        """Add a number or a set, either of which may be written INSTANCE.WORD."""
        prefix, _, rest = word.upper().partition(".")
        if rest and prefix in self.scopes:
            instance, word = prefix, rest
        if word.isdigit():
            target.members.append((instance, int(word), face))
            return
        source = (self.scopes[instance] if instance else self._scope).sets.get((keyword, word.upper()))
        if source is None:
            raise InputError(f"the set {word!r} is used before it is defined")
        for member in list(source.members):
            target.members.append((member[0] or instance, member[1], face or member[2]))
            if member in source.spans:
                target.spans.add(target.members[-1])


def _whole_rows(rows: list[list[int]], width: int, name: str) -> list[list[int]]:
    """Join continuation lines."""
    joined: list[list[int]] = []
    for row in filter(None, rows):
        if joined and len(joined[-1]) < width:
            joined[-1] += row
        else:
            joined.append(row)
    for row in joined:
        if len(row) != width:
            raise InputError(
                f"element {row[0]} does not have the {width - 1} nodes of a {name}; is the file cut short?"
            )
    return joined
