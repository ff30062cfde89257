"""Tells, without Java, whether a jar is the standard one of a bundled world."""

from __future__ import annotations

import re
import struct
import zipfile
import zlib
from collections.abc import Collection, Iterator
from pathlib import Path

_MOST_BYTES = 4 << 20
_PUBLIC = 1
_CONSTANT_SIZES = {
    3: 4,
    4: 4,
    5: 8,
    6: 8,
    7: 2,
    8: 2,
    9: 4,
    10: 4,
    11: 4,
    12: 4,
    15: 3,
    16: 2,
    17: 4,
    18: 4,
    19: 2,
    20: 2,
}
_2APL_ACTION = re.compile(r"\(Ljava/lang/String;.*\)L[\w/]*apapl/data/Term;")
UNREADABLE = (
    OSError,
    KeyError,
    ValueError,
    IndexError,
    EOFError,
    RuntimeError,
    struct.error,
    zipfile.BadZipFile,
    zlib.error,
)


def main_class(jar: Path) -> str | None:
    try:
        manifest = _entry(jar, "META-INF/MANIFEST.MF").decode(errors="replace")
    except UNREADABLE:
        return None
    found = re.search(r"^Main-Class: *(\S+)", re.sub(r"\r?\n ", "", manifest), re.MULTILINE | re.IGNORECASE)
    return found[1].replace("/", ".") if found else None


def holds(jar: Path, class_name: str) -> bool:
    try:
        return bool(_entry(jar, _file_of(class_name)))
    except UNREADABLE:
        return False


def has_only(jar: Path, class_name: str, actions: Collection[str]) -> bool:
    """Whether the class has no other 2APL actions. Students add theirs to a standard world, and keep its name."""
    try:
        methods = list(_public_methods(_entry(jar, _file_of(class_name))))
    except UNREADABLE:
        return False
    return all(name in actions for name, descriptor in methods if _2APL_ACTION.fullmatch(descriptor))


def _file_of(class_name: str) -> str:
    return class_name.replace(".", "/") + ".class"


def _entry(jar: Path, name: str) -> bytes:
    with zipfile.ZipFile(jar) as archive, archive.open(name) as file:
        return file.read(_MOST_BYTES)


def _public_methods(data: bytes) -> Iterator[tuple[str, str]]:
    """Gives the names and descriptors of a class file's public methods, by chapter 4 of the JVM's specification."""
    place = 8

    def take(size: int) -> bytes:
        nonlocal place
        place += size
        return bytes(struct.unpack_from(f"{size}s", data, place - size)[0])

    def number(size: int = 2) -> int:
        return int.from_bytes(take(size), "big")

    constants, count = [""], number()
    while len(constants) < count:
        tag = number(1)
        text = take(number() if tag == 1 else _CONSTANT_SIZES[tag]).decode(errors="replace")
        constants += [text] * (2 if tag in (5, 6) else 1)  # a long or a double takes two places
    take(6)
    take(2 * number())  # the interfaces
    for are_methods in (False, True):
        for _ in range(number()):
            flags, name, descriptor = number(), number(), number()
            for _ in range(number()):  # the attributes
                take(2)
                take(number(4))
            if are_methods and flags & _PUBLIC:
                yield constants[name], constants[descriptor]
