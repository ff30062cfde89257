"""The robots and blocks on a map, and the rules by which they move."""

from __future__ import annotations

from random import Random

from agentlang.environments.bw4t.blocks import Block, draw_task, random_spot
from agentlang.environments.bw4t.maps import DROP_ZONE, Map, Point, Zone
from agentlang.environments.bw4t.robot import Robot
from agentlang.environments.bw4t.versions import Version

_HALF_A_ROBOT = 1.0


class Building:
    def __init__(self, layout: Map, robots: int, random: Random, version: Version) -> None:
        self.layout = layout
        self.version = version
        self._random = random
        self.sequence, self.blocks = draw_task(layout, random, version.gap)
        first = len(layout.zones) + sum(map(len, self.blocks.values()))
        prefix = "Bot" if version.is_2 else "Bot_"
        names = layout.robot_names or [f"{prefix}{index + 1}" for index in range(len(layout.starts))]
        self.robots = [
            Robot(names[index], index + 1, first + index, start, layout.zone_at(start), version.reach)
            for index, start in enumerate(layout.starts[:robots])
        ]
        """Those that are still on the map."""
        self.delivered = 0
        self.lost = 0
        self.collisions = 0

    def occupied_rooms(self) -> list[Zone]:
        return list(dict.fromkeys(robot.zone for robot in self.robots if robot.zone.kind == "room"))

    def within_reach(self, robot: Robot) -> list[Block]:
        """The blocks that the robot could pick up. Only in version 2 can it swap the one that it holds."""
        if robot.block and not self.version.is_2:
            return []
        return [block for block in self.blocks[robot.zone] if robot.distance_to(block) <= robot.reach]

    def send(self, robot: Robot, zone: Zone, target: Point) -> bool:
        """Says whether there is a route."""
        if route := self.layout.route(robot.zone, zone):
            robot.set_off([*(each.centre for each in route), target])
        return route is not None

    def move(self, robot: Robot) -> None:
        if robot.is_setting_off:  # so that its agent sees it travel, however short the trip
            robot.is_setting_off = False
            return
        position, waypoints = robot.next_step()
        zone = self.layout.zone_at(position)
        if zone is robot.zone or self._admits(zone):
            robot.position, robot.zone, robot.waypoints = position, zone, waypoints
            robot.state = "traveling" if waypoints else "arrived"
        else:
            robot.state, robot.waypoints = "collided", []
            self.collisions += 1

    def _admits(self, zone: Zone) -> bool:
        if zone.kind == "hall" and not self.layout.one_robot_per_hall:
            return True
        return zone.kind != "blockade" and all(robot.zone is not zone for robot in self.robots)

    def pick_up(self, robot: Robot, block: Block) -> None:
        self.put_down(robot)
        self.blocks[robot.zone].remove(block)
        robot.block = block

    def put_down(self, robot: Robot) -> None:
        block, robot.block, zone = robot.block, None, robot.zone
        if block is None:
            return
        if self.version.is_2 and self.layout.by_name[DROP_ZONE].touches(robot.position, _HALF_A_ROBOT):
            zone = self.layout.by_name[DROP_ZONE]
        if zone.stores_blocks:
            spot = random_spot(zone, self.blocks[zone], self.version.gap, self._random)
            self.blocks[zone].append(block._replace(spot=spot))
        elif zone.name == DROP_ZONE and [block.colour] == self.sequence[self.delivered : self.delivered + 1]:
            self.delivered += 1
        else:
            self.lost += 1

    def remove(self, robot: Robot) -> None:
        self.put_down(robot)
        self.robots.remove(robot)
