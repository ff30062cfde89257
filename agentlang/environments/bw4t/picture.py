"""Draws Blocks World for Teams: halls as lines, rooms as boxes, blocks as letters and robots as numbers."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping
from itertools import accumulate
from typing import NamedTuple

from rich.console import Console, ConsoleOptions, RenderResult
from rich.text import Text

from agentlang.environments.bw4t.building import Building
from agentlang.environments.bw4t.canvas import Canvas, Cell, Sign
from agentlang.environments.bw4t.maps import DROP_ZONE, Point, Zone
from agentlang.environments.bw4t.robot import Robot
from agentlang.world.pictures import Picture
from agentlang.world.viewport import TALLEST, window

_SHADES = {"Orange": "dark_orange", "Pink": "pink1", "Yellow": "yellow1", "White": "grey100", "Blue": "deep_sky_blue1"}
_NARROWEST_ROOM, _WIDEST_ROOM = 7, 17
_MOST_LISTED = 3


class _Figure(NamedTuple):
    zone: Zone
    position: Point
    signs: list[Sign]
    doing: str


class _Axis:
    """Gives each coordinate on which a zone is centred its own stretch of characters, so the plan is not to scale."""

    def __init__(self, sizes: Mapping[float, int]) -> None:
        self._centres = sorted(sizes)
        starts = list(accumulate((sizes[centre] for centre in self._centres), initial=0))
        self._middles = [start + sizes[centre] // 2 for start, centre in zip(starts, self._centres, strict=False)]
        self.whole = range(starts[-1])

    def nearest(self, coordinate: float) -> int:
        before, after, share = self._between(coordinate)
        return after if share >= 0.5 else before

    def gliding(self, coordinate: float) -> int:
        before, after, share = self._between(coordinate)
        return round(before + share * (after - before))

    def _between(self, coordinate: float) -> tuple[int, int, float]:
        index = bisect_left(self._centres, coordinate)
        before, after = max(index - 1, 0), min(index, len(self._centres) - 1)
        span = self._centres[after] - self._centres[before]
        return self._middles[before], self._middles[after], (coordinate - self._centres[before]) / span if span else 0


class FloorPlan(Picture):
    """With named rooms if there is space, else a line for each row of zones, or as much as fits around a robot."""

    def __init__(self, building: Building) -> None:
        self._layout = building.layout
        self._blocks = {zone: [_block(each.colour) for each in lying] for zone, lying in building.blocks.items()}
        self._figures = [_figure(robot) for robot in building.robots]
        self._sequence = building.sequence
        self._delivered = building.delivered

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        width, height = options.max_width, (options.height or TALLEST) - 1
        across, room_width = self._columns(width)
        boxed = len(self._rows(3).whole) <= height
        down, canvas = self._rows(3 if boxed else 1), Canvas()
        cells = {zone: (across.nearest(zone.centre[0]), down.nearest(zone.centre[1])) for zone in self._layout.zones}
        for zone, cell in cells.items():
            for name in zone.neighbours:
                canvas.connect(*sorted((cell, cells[self._layout.by_name[name]])))
            if zone.kind == "room":
                self._draw_room(canvas, zone, cell, room_width, boxed=boxed)
            elif zone.kind == "blockade":
                canvas.write(cell, [("▒", "")])
        spots = [(across.gliding(each.position[0]), down.nearest(each.position[1])) for each in self._figures]
        self._draw_robots_in_halls(canvas, spots, len(across.whole))
        x, y = spots[0] if spots else cells[self._layout.by_name[DROP_ZONE]]
        for line in window(down.whole, y, height):
            yield canvas.line(line, window(across.whole, x, width))
        yield self._progress(width)
        for figure in self._figures[: max(0, min(height - len(down.whole), _MOST_LISTED))]:
            yield Text.assemble(*figure.signs, " ", (figure.doing, "dim"), no_wrap=True, overflow="ellipsis")

    def _columns(self, width: int) -> tuple[_Axis, int]:
        """The axis, and the width of a room on it."""
        zones = self._layout.zones
        rooms = {zone.centre[0] for zone in zones if zone.kind == "room"}
        halls = {zone.centre[0] for zone in zones} - rooms
        room_width = max(_NARROWEST_ROOM, min((width - 2 * len(halls)) // len(rooms), _WIDEST_ROOM))
        hall_width = 3 if room_width * len(rooms) + 3 * len(halls) <= width else 2
        return _Axis(dict.fromkeys(halls, hall_width) | dict.fromkeys(rooms, room_width)), room_width

    def _rows(self, room_height: int) -> _Axis:
        zones = self._layout.zones
        rooms = {zone.centre[1]: room_height for zone in zones if zone.kind == "room"}
        return _Axis({zone.centre[1]: 1 for zone in zones} | rooms)

    def _draw_room(self, canvas: Canvas, room: Zone, middle: Cell, width: int, *, boxed: bool) -> None:
        x, y, inner = middle[0] - width // 2, middle[1], width - 2
        style = "bold cyan" if room.name == DROP_ZONE else ""
        visitor = next((each.signs for each in self._figures if each.zone is room), [])
        space = inner - _length(visitor) - bool(visitor)
        blocks = self._blocks[room]
        if room.name == DROP_ZONE and not (boxed or blocks):
            blocks = [(letter, style) for letter in "drop"[:space]]
        if len(blocks) > space:
            blocks = [*blocks[: max(space - 1, 0)], ("+", "")]
        gap = " " * (inner - len(blocks) - _length(visitor))
        west, east = "││" if boxed else "[]"
        canvas.write((x, y), [(west, style), *blocks, (gap, ""), *visitor, (east, style)])
        if boxed:
            name = _plain(room.name if len(room.name) <= inner else room.name.removeprefix("Room"))[:inner]
            canvas.write((x, y - 1), [(f"╭{name:─^{inner}}╮", style)])
            canvas.write((x, y + 1), [(f"╰{'─' * inner}╯", style)])

    def _draw_robots_in_halls(self, canvas: Canvas, spots: list[Cell], width: int) -> None:
        """Robots pass through each other, so those at one spot are drawn side by side."""
        taken: set[Cell] = set()
        for figure, (x, y) in zip(self._figures, spots, strict=True):
            if figure.zone.kind != "room":
                length = _length(figure.signs)
                starts = sorted(range(width - length + 1), key=lambda start: abs(start - x))
                free = (each for each in starts if taken.isdisjoint((each + more, y) for more in range(-1, length + 1)))
                start = next(free, x)
                taken.update((start + more, y) for more in range(length))
                canvas.write((start, y), figure.signs)

    def _progress(self, width: int) -> Text:
        done, total = self._delivered, len(self._sequence)
        count = f" {done} of {total} delivered"
        signs = [_block(colour) for colour in self._sequence]
        signs.insert(done, ("✓" if done == total else "►", "bold"))
        shown = window(range(total + 1), done, width - len(count))
        return Text.assemble(*signs[shown.start : shown.stop], count, no_wrap=True, overflow="ellipsis")


def _block(colour: str) -> Sign:
    return colour[0], f"black on {_SHADES.get(colour, colour.lower())}"


def _figure(robot: Robot) -> _Figure:
    signs = [(str(robot.place_in_team), "bold reverse"), *([_block(robot.block.colour)] if robot.block else [])]
    return _Figure(robot.zone, robot.position, signs, f"{robot.state}, {_plain(robot.zone.name)}")


def _length(signs: list[Sign]) -> int:
    return sum(len(text) for text, _ in signs)


def _plain(name: str) -> str:
    """Each character must take exactly one column."""
    return "".join(char if char.isprintable() and Text(char).cell_len == 1 else "?" for char in name)
