"""The blocks and the sequence that a run starts with."""

from __future__ import annotations

from itertools import count
from math import dist
from random import Random
from typing import NamedTuple

from agentlang.environments.bw4t.maps import COLOURS, Map, Point, Zone

_MOST_DRAWS = 100


class Block(NamedTuple):
    number: int
    colour: str
    spot: Point


def draw_task(layout: Map, random: Random, gap: float) -> tuple[list[str], dict[Zone, list[Block]]]:
    """The sequence, and the blocks in each zone. Their numbers follow those of the zones."""
    colours = {zone: list(zone.blocks) for zone in layout.zones}
    rooms = [zone for zone in layout.zones if zone.space]
    drawn = random.choices(COLOURS, k=layout.random_sequence)
    loose = [*layout.loose_blocks, *drawn, *random.choices(COLOURS, k=layout.random_blocks)]
    for colour in loose:
        room = random.choice(rooms)
        colours[room].append(colour)
        if len(colours[room]) == len(room.blocks) + room.space:
            rooms.remove(room)
    numbers = count(len(layout.zones))
    blocks: dict[Zone, list[Block]] = {zone: [] for zone in layout.zones}
    for zone, lying in blocks.items():
        for colour in colours[zone]:
            lying.append(Block(next(numbers), colour, random_spot(zone, lying, gap, random)))
    return [*layout.sequence, *drawn], blocks


def random_spot(zone: Zone, lying: list[Block], gap: float, random: Random) -> Point:
    """Draws a spot that is `gap` from the other blocks, unless the zone is too crowded.

    It is clear of the walls, so that a robot on it is surely in this zone.
    """
    x, y = zone.centre
    for _ in range(_MOST_DRAWS):
        spot = x + random.uniform(-0.4, 0.4) * zone.width, y + random.uniform(-0.4, 0.4) * zone.height
        if not gap or all(dist(spot, block.spot) >= gap for block in lying):
            break
    return spot
