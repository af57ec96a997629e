"""The bytes and the text of a mesh or CAD file."""

import codecs
from pathlib import Path

from rubberlife_base.errors import InputError

CAD_SUFFIXES = (".step", ".stp", ".iges", ".igs")


def file_bytes(path: Path) -> bytes:
    """The content, without a byte-order mark; UTF-16 text comes as UTF-8."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot open {path}: {error.strerror}") from error
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = content.decode("utf-16", errors="replace").encode()
    content = content.removeprefix(codecs.BOM_UTF8)
    if not content.strip():
        raise InputError(f"{path} is empty")
    return content


def decoded(content: bytes) -> str:
    """UTF-8, or else Latin-1. Only names and comments can differ between them."""
    try:
        return content.decode()
    except UnicodeDecodeError:
        return content.decode("latin-1")
