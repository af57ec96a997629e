"""The words of an Abaqus deck: keyword cards, with included files followed, and the names of elements."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from meshes.importing import shapes
from meshes.importing.files import decoded, file_bytes
from meshes.importing.shapes import Shape
from rubberlife_base.errors import InputError

# Letters after the count of nodes (H, R, I, M, T) say nothing about the shape.
_SOLIDS = {
    **dict.fromkeys((4, 10), shapes.TETRAHEDRON),
    **dict.fromkeys((5, 13), shapes.PYRAMID),
    **dict.fromkeys((6, 15), shapes.WEDGE),
    **dict.fromkeys((8, 20), shapes.HEXAHEDRON),
}
_FACES = {**dict.fromkeys((3, 6), shapes.TRIANGLE), **dict.fromkeys((4, 8, 9), shapes.QUADRILATERAL)}
_LINES = dict.fromkeys((2, 3), shapes.LINE)
# The pattern of a family, its shapes by count of nodes, and what to add to the number in the name for that count.
_FAMILIES = (
    (r"[DA]?C3D(\d+)", _SOLIDS, 0),
    (r"(?:CPS|CPEG?|CG?AX|DC2D|DCAX|S|STRI|M3D|SFM3D|R3D)(\d)", _FACES, 0),
    (r"(?:T[23]D|R2D|RAX|RB[23]D)(\d)", _LINES, 0),
    (r"(?:B[23]|SAX|MG?AX|SFMG?AX)(\d)", _LINES, 1),
)
WITHOUT_VOLUME = re.compile(r"MASS|ROTARYI|SPRING|DASHPOT|CONN|DCOUP|HEATCAP|GAP")


@dataclass(frozen=True)
class Card:
    """The keyword and the names of options are in capitals, without blanks."""

    keyword: str
    options: dict[str, str]
    where: str
    lines: list[str] = field(default_factory=list)

    def rows(self) -> list[list[str]]:
        return [fields(line.rstrip(", \t")) for line in self.lines]

    def option(self, name: str) -> str:
        if not self.options.get(name):
            raise InputError(f"it needs {name}=")
        return self.options[name]


def fields(line: str) -> list[str]:
    words = re.split(r',(?=(?:[^"]*"[^"]*")*[^"]*$)', line) if '"' in line else line.split(",")
    return [word.strip().replace('"', "") for word in words]


def number(word: str) -> float:
    """A blank is zero, and an exponent may be Fortran's."""
    return float(word.upper().replace("D", "E") or 0)


def cards(path: Path) -> list[Card]:
    found: list[Card] = []
    for entry in _entries(path, ()):
        if isinstance(entry, Card):
            found.append(entry)
        elif found:
            found[-1].lines.append(entry)
    return found


def _entries(path: Path, within: tuple[Path, ...]) -> Iterator[Card | str]:
    if path.resolve() in within:
        raise InputError(f"{path.name} includes itself")
    stripped = (decoded(line).strip(" \t\x1a\xa0") for line in file_bytes(path).splitlines())
    lines = [(count, line) for count, line in enumerate(stripped, 1) if line and not line.startswith("**")][::-1]
    while lines:
        count, line = lines.pop()
        if not line.startswith("*"):
            yield line
            continue
        # Writers also leave a comma after the last option, so only what looks like an option continues the line.
        while (
            line.endswith(",") and lines and re.match(r"(?i)[a-z][a-z ]*=|(generate|internal|unsorted)\b", lines[-1][1])
        ):
            line += lines.pop()[1]
        keyword, *options = fields(line[1:])
        pairs = [option.partition("=") for option in options]
        card = Card(
            _plain(keyword), {_plain(name): value.strip() for name, _, value in pairs}, f"line {count} of {path.name}"
        )
        if card.keyword != "INCLUDE":
            yield card
        if card.keyword == "INCLUDE" or (card.keyword in ("NODE", "ELEMENT") and "INPUT" in card.options):
            name = card.options.get("INPUT", "").replace("\\", "/")
            # Abaqus looks beside the main deck; other writers mean beside the including file.
            places = [folder / name for folder in ((within or (path,))[0].parent, path.parent)]
            yield from _entries(next(filter(Path.is_file, places), places[0]), (*within, path.resolve()))


def _plain(word: str) -> str:
    return "".join(word.split()).upper()


def element_shape(name: str) -> tuple[Shape, int] | None:
    """The shape and its count of nodes, or None for an element that is not known."""
    for pattern, known, more in _FAMILIES:
        if (match := re.match(pattern, name)) and (count := int(match[1]) + more) in known:
            return known[count], count
    return None
