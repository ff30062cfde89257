"""Agents on Mars, of the Multi-Agent Programming Contest: two teams of vehicles hold zones of a graph."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from agentlang.environments.mars import percepts
from agentlang.environments.mars.editions import EDITIONS, Edition, year_of_client
from agentlang.environments.mars.maps import image, random_map
from agentlang.environments.mars.match import Match
from agentlang.environments.mars.teams import Team
from agentlang.environments.mars.vehicles import Action, Vehicle, role_of
from agentlang.terms.values import Value
from agentlang.world.actions import ActionFailed, action
from agentlang.world.environment import SimultaneousEnvironment
from agentlang.world.parameters import Parameter

if TYPE_CHECKING:
    from rich.console import RenderableType

_BEFORE_THE_MATCH = -1


class MarsWorld(SimultaneousEnvironment):
    unknown_action_is_error = False

    edition = Parameter(2011, choices=tuple(EDITIONS))
    """Unless it is set, the jar that the program names decides."""
    vertices: Parameter[int | None] = Parameter(None, int, minimum=4)
    team_size: Parameter[int | None] = Parameter(None, int, minimum=1, maximum=1000)
    """The edition decides these two, unless they are set."""
    steps = Parameter(750, minimum=1)
    failure = Parameter(1.0, minimum=0, maximum=100)
    """The percentage of actions that fail at random."""
    patience = Parameter(50, minimum=1)
    """The most rounds that a step waits for the agents."""
    queued = Parameter(False)
    """Gives the percepts of the start, of each step and of the end for one round only."""
    team_a = Parameter("A")
    team_b = Parameter("B")
    prefix_a = Parameter("a")
    prefix_b = Parameter("b")
    """A vehicle's name is its team's prefix and its number."""

    def setup(self) -> None:
        if "edition" not in vars(self):
            self.edition = year_of_client(self._host) or self.edition
        self._match = self._new_match(EDITIONS[self.edition])
        self._controlled: dict[str, Vehicle] = {}
        """By agent, while it lives."""
        self._actions: dict[Vehicle, Action] = {}
        self._step_percepts = percepts.StepPercepts(self._match)
        self._rounds_waited = _BEFORE_THE_MATCH
        """In this step. Queued percepts need a round before step 0, for those of the start."""
        if not self.queued:
            self._announce_step()

    def _new_match(self, edition: Edition) -> Match:
        vertices, team_size = self.vertices or edition.vertices, self.team_size or edition.team_size
        if vertices % 2:
            raise ValueError(f"vertices is {vertices}, but must be even, since the map is mirrored")
        if vertices > edition.side**2:
            raise ValueError(
                f"vertices is {vertices}, but the grid of {edition.year} has only {edition.side**2} points"
            )
        if len({self.team_a, self.team_b, percepts.NO_TEAM}) < 3:
            raise ValueError(f"team_a and team_b must differ, and neither can be {percepts.NO_TEAM}")
        graph = random_map(edition, vertices, self.random)
        starts = self.random.choices(graph.vertices, k=team_size)
        images = [image(graph, start, edition) for start in starts]
        teams = Team(self.team_a), Team(self.team_b)
        vehicles = [
            Vehicle(f"{prefix}{number}", team, role_of(number), position, edition)
            for team, prefix, positions in zip(teams, (self.prefix_a, self.prefix_b), (starts, images), strict=True)
            for number, position in enumerate(positions, 1)
        ]
        if len({vehicle.name for vehicle in vehicles}) < len(vehicles):
            raise ValueError("prefix_a and prefix_b give two vehicles the same name")
        return Match(edition, graph, teams, vehicles, self.steps)

    def entities(self) -> dict[str, str]:
        return dict.fromkeys(self._match.vehicles, self._match.edition.entity_type)

    def agent_added(self, agent: str) -> None:
        if entity := self.entity_of(agent):
            self._controlled[agent] = self._match.vehicles[entity]

    def agent_ended(self, agent: str) -> None:
        self._controlled.pop(agent, None)

    agent_removed = agent_ended

    def percepts(self, agent: str) -> list[Value]:
        match, vehicle = self._match, self._controlled.get(agent)
        if vehicle is None or (self.queued and self._rounds_waited > 0):
            return []
        if match.is_over:
            return percepts.at_end(match, vehicle)
        if self._rounds_waited == _BEFORE_THE_MATCH:
            return percepts.at_start(match, vehicle)
        lasting = [] if self.queued else percepts.at_start(match, vehicle)
        request: list[Value] = [] if vehicle in self._actions else ["requestAction"]
        return lasting + request + self._step_percepts.of(vehicle)

    def percept_version(self, agent: str) -> object:
        if (vehicle := self._controlled.get(agent)) is None:
            return ()
        return self._match.step, min(self._rounds_waited, 1) if self.queued else vehicle in self._actions

    @action
    def skip(self, agent: str) -> None:
        self._record(agent, Action("skip"))

    @action
    def recharge(self, agent: str) -> None:
        self._record(agent, Action("recharge"))

    @action
    def goto(self, agent: str, vertex: Value) -> None:
        self._record(agent, Action("goto", vertex))

    @action
    def probe(self, agent: str) -> None:
        self._record(agent, Action("probe"))

    @action
    def survey(self, agent: str) -> None:
        self._record(agent, Action("survey"))

    @action
    def inspect(self, agent: str) -> None:
        self._record(agent, Action("inspect"))

    @action
    def attack(self, agent: str, vehicle: Value) -> None:
        self._record(agent, Action("attack", vehicle))

    @action
    def parry(self, agent: str) -> None:
        self._record(agent, Action("parry"))

    @action
    def repair(self, agent: str, vehicle: Value) -> None:
        self._record(agent, Action("repair", vehicle))

    @action
    def buy(self, agent: str, item: Value) -> None:
        self._record(agent, Action("buy", item))

    def _record(self, agent: str, chosen: Action) -> None:
        if (vehicle := self._controlled.get(agent)) is None:
            raise ActionFailed(f"{agent} has no vehicle")
        if self._rounds_waited != _BEFORE_THE_MATCH:
            self._actions.setdefault(vehicle, chosen)

    def tick(self) -> None:
        if self._rounds_waited == _BEFORE_THE_MATCH:
            self._announce_step()
            return
        self._rounds_waited += 1
        if not self._match.is_over and (self._rounds_waited >= self.patience or self._all_are_ready()):
            self._match.play(self._actions, self.failure / 100, self.random)
            self._actions = {}
            self._step_percepts = percepts.StepPercepts(self._match)
            self._announce_step()

    def _all_are_ready(self) -> bool:
        # Queued percepts are lost on an agent that has acted but is still on its way out of its modules.
        return not self.queued and all(vehicle in self._actions for vehicle in self._controlled.values())

    def _announce_step(self) -> None:
        self._rounds_waited = 0
        self.emit("simEnd" if self._match.is_over else ("newStep", self._match.step))

    def busy(self) -> bool:
        return not self._match.is_over

    def state(self) -> dict[str, Any]:
        match = self._match
        teams = dict(zip("ab", match.teams, strict=True))
        return {
            "step": match.step,
            "winner": match.leader().name if match.is_over else None,
            "a_wins": match.leader() is teams["a"] if match.is_over else None,
            **{f"score_{letter}": team.score for letter, team in teams.items()},
            **{f"money_{letter}": team.money for letter, team in teams.items()},
            **{f"zones_{letter}": team.zones_score for letter, team in teams.items()},
            **{f"probed_{letter}": len(team.probed) for letter, team in teams.items()},
            "achievements": {team.name: list(team.achievements) for team in match.teams},
            "vehicles": {
                name: {
                    "role": each.role.name,
                    "at": match.graph.names[each.position],
                    "energy": each.energy,
                    "health": each.health,
                }
                for name, each in match.vehicles.items()
            },
        }

    def picture(self) -> RenderableType:
        from agentlang.environments.mars.picture import ZoneMap

        return ZoneMap(self._match)
