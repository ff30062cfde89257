"""Caves for Wumpus World: binary .wld files, text maps and random ones. North is +y."""

from __future__ import annotations

import struct
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import TypeAlias

from agentlang import files
from agentlang.characters import without_invisible
from agentlang.errors import LoadError, Source

Cell: TypeAlias = tuple[int, int]

_WLD_FAMILY = b"WumpusWorldModelFile"
_WLD_HEADER = b"\x00\x18" + _WLD_FAMILY + b"0.9\n"
_WLD_CELL = struct.Struct(">iii")
_FLAGS = {"pit": 2, "gold": 4, "wall": 8, "explorer": 16, "wumpus": 32}
_SIGNS = {".": "ground", "#": "wall", "P": "pit", "W": "wumpus", "G": "gold", "E": "explorer"}
_SINGLE = ("explorer", "wumpus", "gold")


@dataclass(frozen=True, slots=True)
class Cave:
    start: Cell
    walls: frozenset[Cell]
    pits: frozenset[Cell]
    wumpus: Cell | None
    gold: Cell | None


def neighbours(cell: Cell) -> tuple[Cell, ...]:
    x, y = cell
    return (x + 1, y), (x, y + 1), (x - 1, y), (x, y - 1)


def read_cave(path: Path) -> Cave:
    """The cave in a file, whose content and not its name decides the format."""
    data = files.read_bytes(path)
    if data.startswith(_WLD_FAMILY, 2):
        return _from_wld(data, path)
    return _from_text(files.read_source(path))


def random_cave(size: int, pits: float, random: Random) -> Cave:
    """A square cave with a safe south-west corner, and gold that pits do not cut off from it."""
    start = (0, 0)
    ground = [(x, y) for y in range(size) for x in range(size)]
    safe = {start, *neighbours(start)}
    risky = [cell for cell in ground if cell not in safe]
    room = len(risky) - 1
    count = min(round(pits * len(ground)), room) if pits < 1 else int(pits)
    if pits >= 1 and count != pits:
        raise ValueError(f"pits must be a whole number or a share below 1, not {pits}")
    if count > room:
        raise ValueError(f"a cave of size {size} has room for {room} pits, not {count}")
    wumpus, *holes = random.sample(risky, count + 1)
    reached, unseen = [start], set(ground).difference(holes, [start])
    for cell in reached:
        for near in neighbours(cell):
            if near in unseen:
                unseen.remove(near)
                reached.append(near)
    gold = random.choice([cell for cell in reached[1:] if cell != wumpus])
    return Cave(start, _walls_around(set(ground), size, size), frozenset(holes), wumpus, gold)


def _walls_around(ground: set[Cell], width: int, height: int) -> frozenset[Cell]:
    """The cells just outside the rectangle that touch its open ground."""
    rim = [(x, y) for x in range(-1, width + 1) for y in (-1, height)]
    rim += [(x, y) for x in (-1, width) for y in range(height)]
    return frozenset((x, y) for x, y in rim if (min(max(x, 0), width - 1), min(max(y, 0), height - 1)) in ground)


def _from_wld(data: bytes, path: Path) -> Cave:
    if not data.startswith(_WLD_HEADER):
        raise LoadError(f"{path} is not a .wld file of version 0.9, or its header is damaged")
    begin = len(_WLD_HEADER) + 4
    end = begin + _WLD_CELL.size * int.from_bytes(data[begin - 4 : begin], "big")
    if len(data) < end:
        raise LoadError(f"{path} is cut short: it has {len(data)} bytes and needs {end}")
    cells = {(x, y): flags for x, y, flags in _WLD_CELL.iter_unpack(data[begin:end])}
    found = {kind: [cell for cell, flags in cells.items() if flags & flag] for kind, flag in _FLAGS.items()}
    for kind in _SINGLE:
        if len(found[kind]) > 1:
            raise LoadError(f"{path} has more than one {kind}: at {found[kind][0]} and {found[kind][1]}")
    if not found["explorer"]:
        raise LoadError(f"{path} has no explorer")
    return _cave(found)


def _from_text(source: Source) -> Cave:
    rows = _rows(source)
    found: dict[str, list[Cell]] = {kind: [] for kind in _SIGNS.values()}
    width = len(rows[0][1]) if rows else 0
    for y, (line, signs) in zip(reversed(range(len(rows))), rows, strict=True):
        for x, (column, sign) in enumerate(signs):
            if (kind := _SIGNS.get(sign.upper())) is None:
                known = ", ".join(f"{sign} {kind}" for sign, kind in _SIGNS.items())
                raise LoadError(f"{sign!r} is not a cell of a map; there are: {known}", source.at(line, column))
            if kind in _SINGLE and found[kind]:
                raise LoadError(f"a map has only one {kind}", source.at(line, column))
            found[kind].append((x, y))
        if len(signs) != width:
            message = f"every row must be as long as the first, {width} cells; this one has {len(signs)}"
            raise LoadError(message, source.at(line, signs[min(width, len(signs) - 1)][0]))
    if not found["explorer"]:
        raise LoadError("the map has no explorer; mark its cell with E", source.at(rows[0][0] if rows else 1))
    ground = {cell for kind, cells in found.items() if kind != "wall" for cell in cells}
    found["wall"] += _walls_around(ground, width, len(rows))
    return _cave(found)


def _rows(source: Source) -> list[tuple[int, list[tuple[int, str]]]]:
    """The number of each line that has cells, with the column and sign of each cell."""
    rows = []
    for line, text in enumerate(source.lines, 1):
        if signs := [(column, sign) for column, sign in enumerate(text.partition("%")[0], 1) if _is_visible(sign)]:
            rows.append((line, signs))
    return rows


def _is_visible(sign: str) -> bool:
    return bool(without_invisible(sign).strip())


def _cave(found: dict[str, list[Cell]]) -> Cave:
    wumpus, gold = (next(iter(found[kind]), None) for kind in ("wumpus", "gold"))
    return Cave(found["explorer"][0], frozenset(found["wall"]), frozenset(found["pit"]), wumpus, gold)
