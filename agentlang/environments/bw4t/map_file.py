"""Reads a map in the XML format of the Java original. Elements that mean nothing here are passed over."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import TypeVar

from agentlang import files
from agentlang.environments.bw4t.elements import Element, parse_xml
from agentlang.environments.bw4t.maps import COLOURS, DROP_ZONE, Kind, Map, Point, Zone
from agentlang.errors import LoadError, did_you_mean

T = TypeVar("T")

_KINDS: dict[str, Kind] = {"ROOM": "room", "CORRIDOR": "hall", "CHARGINGZONE": "hall", "BLOCKADE": "blockade"}
_COLOURS = {colour.upper(): colour for colour in COLOURS}
_TRUTH = {"true": True, "false": False, "1": True, "0": False}
_FARTHEST = 100_000  # a unit takes a round, so a run on a larger map would seem to hang


def read_map(path: Path, *, names_robots: bool) -> Map:
    root = parse_xml(files.read_source(path))
    if root.tag != "newMap":
        raise LoadError(f"a map starts with <newMap>, not <{root.tag}>", root.at)
    names = _names(root.every("zones"), "zone")
    zones = tuple(_zone(element, names) for element in root.every("zones"))
    if not any(zone.name == DROP_ZONE and zone.kind == "room" for zone in zones):
        raise LoadError(f"the map has no zone of type ROOM with the name {DROP_ZONE}", root.at)
    more_colours, more_blocks = root.optional("randomSequence"), root.optional("randomBlocks")
    wanted, space = _count(more_colours) + _count(more_blocks), sum(zone.space for zone in zones)
    if wanted > space:
        message = f"the map asks for {wanted} random blocks, but its rooms have space for {space}"
        raise LoadError(message, (more_blocks or more_colours or root).at)
    narrow = root.optional("oneBotPerCorridorZone")
    return Map(
        zones,
        starts=tuple(_point(entity.required("position")) for entity in root.every("entities")),
        sequence=_colours(root, "sequence"),
        random_sequence=_count(more_colours),
        random_blocks=_count(more_blocks),
        one_robot_per_hall=narrow is not None and _choice(narrow, _TRUTH),
        robot_names=tuple(_names(root.every("entities"), "robot")) if names_robots else (),
    )


def _names(elements: list[Element], kind: str) -> Collection[str]:
    names: dict[str, None] = {}
    for name in (element.required("name") for element in elements):
        if not name.text:
            raise LoadError(f"the name of a {kind} cannot be empty", name.at)
        if name.text in names:
            raise LoadError(f"there are two {kind}s with the name {name.text!r}", name.at)
        names[name.text] = None
    return names


def _zone(element: Element, names: Collection[str]) -> Zone:
    neighbours, box = element.every("neighbours"), element.required("boundingbox")
    for near in neighbours:
        if near.text not in names:
            raise LoadError(f"there is no zone {near.text!r}{did_you_mean(near.text, names)}", near.at)
    return Zone(
        element.required("name").text,
        _choice(element.required("type"), _KINDS),
        _point(box),
        _size(box.required("width")),
        _size(box.required("height")),
        tuple(dict.fromkeys(near.text for near in neighbours)),
        _colours(element, "blocks"),
    )


def _colours(parent: Element, tag: str) -> tuple[str, ...]:
    return tuple(_choice(element, _COLOURS) for element in parent.every(tag))


def _choice(element: Element, choices: Mapping[str, T]) -> T:
    for word, meaning in choices.items():
        if word.lower() == element.text.lower():
            return meaning
    raise _wrong(element, f"one of {', '.join(choices)}")


def _point(element: Element) -> Point:
    return _number(element.required("x")), _number(element.required("y"))


def _size(element: Element) -> float:
    if (size := _number(element)) <= 0:
        raise _wrong(element, "more than 0")
    return size


def _number(element: Element) -> float:
    try:
        number = float(element.text)
    except ValueError:
        raise _wrong(element, "a number such as 12.5") from None
    if not -_FARTHEST <= number <= _FARTHEST:
        raise _wrong(element, f"between -{_FARTHEST} and {_FARTHEST}")
    return number


def _count(element: Element | None) -> int:
    if element is None:
        return 0
    if not re.fullmatch("[0-9]{1,6}", element.text):
        raise _wrong(element, "a whole number from 0 to 999999")
    return int(element.text)


def _wrong(element: Element, expected: str) -> LoadError:
    return LoadError(f"<{element.tag}> must be {expected}, not {element.text[:40]!r}", element.at)
