"""Blocks World for Teams: robots fetch coloured blocks from rooms, and deliver them in a given order."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING, Any

from agentlang.environments.bw4t.blocks import Block
from agentlang.environments.bw4t.building import Building
from agentlang.environments.bw4t.map_file import read_map
from agentlang.environments.bw4t.maps import Map
from agentlang.environments.bw4t.percepts import Sensors
from agentlang.environments.bw4t.robot import Robot
from agentlang.environments.bw4t.standard_maps import STANDARD_MAPS
from agentlang.environments.bw4t.versions import Version, parse_version, version_of_jar
from agentlang.errors import LoadError, did_you_mean
from agentlang.terms.values import Value
from agentlang.world.actions import ActionFailed, action
from agentlang.world.catalogue import declared_jar
from agentlang.world.environment import Environment
from agentlang.world.parameters import Parameter

if TYPE_CHECKING:
    from rich.console import RenderableType


class BW4TWorld(Environment):
    _negates_percepts = True
    # The original's network connection, windows and logs.
    ignored_parameters = (
        *("clientip", "clientport", "serverip", "serverport", "agentclass", "kill"),
        *("gui", "launchgui", "goal", "goalhuman", "log", "speed"),
    )
    unknown_action_is_error = False

    agentcount = Parameter(1, minimum=1)
    map = Parameter("Random")
    """A file, a file in the folder maps, or the name of a standard map."""
    version: Parameter[Version | None] = Parameter(None, parse_version)
    """Changes some percepts and actions. Without it, the jar decides."""
    humancount = Parameter(0)
    configfile = Parameter("")

    def setup(self) -> None:
        if self.humancount:
            raise ValueError("humancount must be 0, since there is no window from which to steer a robot")
        if self.configfile:
            raise ValueError("configfile must be empty, since there are no special robots or e-partners")
        version = self.version or version_of_jar(self._host.declared_as, declared_jar(self._host))
        layout = self._find_map(version)
        if self.agentcount > len(layout.starts) and not (version.is_2 and layout.starts):  # 2 gives those that it has
            raise ValueError(
                f"agentcount is {self.agentcount}, but the map {self.map} has start points for {len(layout.starts)}"
            )
        self._building = Building(layout, self.agentcount, self.random, version)
        self._robots = {robot.name: robot for robot in self._building.robots}
        self._sensors = {robot: Sensors(self._building, robot) for robot in self._building.robots}
        self._controlled: dict[str, Robot] = {}
        """By agent, while it lives."""
        self._changes = 0
        """Counts what every robot might perceive."""

    def _find_map(self, version: Version) -> Map:
        path, folders = None, ["maps", *["BW4TServer/maps"] * version.is_2]
        for name in (self.map, *(f"{folder}/{self.map}" for folder in folders)):
            with suppress(LoadError):
                path = path or self.locate(name)
        if path:
            return read_map(path, names_robots=version.is_2)
        for name, layout in STANDARD_MAPS.items():
            if name.lower() == self.map.lower():
                return layout
        raise ValueError(
            f"the map {self.map!r} is not a file, nor in the folder {' or '.join(folders)}, "
            f"nor one of {', '.join(STANDARD_MAPS)}{did_you_mean(self.map, STANDARD_MAPS)}"
        )

    def entities(self) -> dict[str, str]:
        return dict.fromkeys(self._robots, "bot")

    def agent_added(self, agent: str) -> None:
        if entity := self.entity_of(agent):
            self._controlled[agent] = self._robots[entity]
            self._changed()

    def agent_ended(self, agent: str) -> None:
        # A robot that stayed could shut a room for ever.
        if (robot := self._controlled.pop(agent, None)) and robot not in self._controlled.values():
            self._building.remove(robot)
            self._changed()

    def percepts(self, agent: str) -> list[Value]:
        return self._sensors[robot].always() if (robot := self._controlled.get(agent)) else []

    def percepts_on_change(self, agent: str) -> list[Value]:
        return self._sensors[robot].on_change() if (robot := self._controlled.get(agent)) else []

    def percept_version(self, agent: str) -> object:
        robot = self._controlled.get(agent)
        return self._changes, robot and (robot.state, robot.position)

    def _changed(self, only: Robot | None = None) -> None:
        """After a change that any robot might perceive, or only that one."""
        self._changes += only is None
        players = [robot.name for robot in self._controlled.values()]
        for robot in [only] if only else self._controlled.values():
            self._sensors[robot].update(players)

    @action("goTo")
    def _go_to(self, agent: str, place_or_x: Value, y: Value = None) -> None:
        robot, layout = self._robot_of(agent), self._building.layout
        if y is None:
            if not isinstance(place_or_x, str):
                raise ActionFailed("a place is the name of a zone, or X and Y")
            if (zone := layout.by_name.get(place_or_x)) is None:
                raise ActionFailed(f"there is no zone {place_or_x}{did_you_mean(place_or_x, layout.by_name)}")
            target = zone.centre
        else:
            if not isinstance(place_or_x, int | float) or not isinstance(y, int | float):
                raise ActionFailed("X and Y must be numbers")
            if not layout.covers((place_or_x, y)):
                raise ActionFailed("that point is off the map")
            target = float(place_or_x), float(y)
            zone = layout.zone_at(target)
        if not self._building.send(robot, zone, target):
            raise ActionFailed(f"there is no route from {robot.zone.name} to {zone.name}")

    @action("goToBlock")
    def _go_to_block(self, agent: str, number: Value) -> None:
        robot = self._robot_of(agent)
        self._building.send(robot, robot.zone, self._lying_near(robot, number).spot)

    @action("pickUp")
    def _pick_up(self, agent: str, number: Value = None) -> None:
        robot = self._robot_of(agent)
        blocks = self._building.within_reach(robot)
        if number is not None:
            if self._building.version.is_2:
                raise ActionFailed("in version 2, pickUp has no argument")
            wanted = self._lying_near(robot, number)
            blocks = [wanted] if wanted in blocks else []
        if blocks:
            self._building.pick_up(robot, min(blocks, key=robot.distance_to))
            self._changed()

    @action("putDown")
    def _put_down(self, agent: str) -> None:
        robot = self._robot_of(agent)
        if robot.block is None and not self._building.version.is_2:
            raise ActionFailed(f"{robot.name} holds no block")
        self._building.put_down(robot)
        self._changed()

    def _robot_of(self, agent: str) -> Robot:
        if (robot := self._controlled.get(agent)) is None:
            raise ActionFailed(f"{agent} has no robot")
        return robot

    def _lying_near(self, robot: Robot, number: Value) -> Block:
        for block in self._building.blocks[robot.zone]:
            if block.number == number:
                return block
        raise ActionFailed(f"that block is not lying in {robot.zone.name}")

    def tick(self) -> None:
        for robot in self._building.robots:
            if robot.state == "traveling":
                before = robot.zone
                self._building.move(robot)
                passed_a_door = robot.zone is not before and "room" in (before.kind, robot.zone.kind)
                self._changed(None if passed_a_door else robot)

    def busy(self) -> bool:
        return any(robot.state == "traveling" for robot in self._building.robots)

    def state(self) -> dict[str, Any]:
        building = self._building
        return {
            "sequence": list(building.sequence),
            "delivered": building.delivered,
            "complete": building.delivered == len(building.sequence),
            "lost": building.lost,
            "collisions": building.collisions,
            "blocks": {zone.name: [each.colour for each in lying] for zone, lying in building.blocks.items() if lying},
            "robots": {
                robot.name: {"at": robot.zone.name, "state": robot.state, "holding": robot.block and robot.block.colour}
                for robot in building.robots
            },
        }

    def picture(self) -> RenderableType:
        from agentlang.environments.bw4t.picture import FloorPlan

        return FloorPlan(self._building)
