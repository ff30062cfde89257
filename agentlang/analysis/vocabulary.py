"""The actions and percepts of the bundled worlds that a system declares."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from agentlang import files
from agentlang.analysis.unopened_worlds import bundled_class
from agentlang.errors import LoadError
from agentlang.syntax.apl import mas as apl
from agentlang.syntax.goal import reading as goal
from agentlang.syntax.systems import EnvironmentDeclaration
from agentlang.world.actions import declared_actions

PERCEPTS = {
    "BlocksWorld": "on(X,Y)",
    "GridWorld": """gridSize(Width,Height) at(X,Y) carrying(Type) bomb(Type,X,Y) stone(Type,X,Y) trap(Type,X,Y)
        agent(Name,X,Y) bombAt(X,Y) bombRemovedAt(X,Y)""",
    "WumpusWorld": "breeze stench bump scream glitter time(T)",
    "ElevatorWorld": """atFloor(N) carPosition(P) fButtonOn(N,Dir) eButtonOn(N) timefactor(F) doorState(S) people(N)
        capacity(N) floorCount(N)""",
    "BW4TWorld": """zone(Id,Name,X,Y,Neighbours) place(Name) sequence(Colours) ownName(Entity) robot(Id)
        gripperCapacity(N) sequenceIndex(N) state(S) at(Zone) location(X,Y) holdingblocks(Ids) color(Id,Colour) in(Room)
        holding(Id) atBlock(Id) occupied(Room) player(Entity) not(Percept)""",
    "MarsWorld": """simStart id(Id) steps(N) vertices(N) edges(N) role(Role) name(Vehicle) team(Team) requestAction
        step(N) position(Vertex) lastAction(Name) lastActionResult(Result) lastActionParam(P) energy(N) maxEnergy(N)
        maxEnergyDisabled(N) health(N) maxHealth(N) strength(N) visRange(N) zoneScore(N) zonesScore(N) money(N)
        lastStepScore(N) score(N) visibleVertex(Vertex,Team) visibleEdge(V1,V2) visibleEntity(Name,Vertex,Team,Status)
        achievement(Name) probedVertex(Vertex,Value) surveyedEdge(V1,V2,Weight)
        inspectedEntity(Name,Team,Role,Vertex,Energy,MaxEnergy,Health,MaxHealth,Strength,VisRange)
        simEnd ranking(N) bye newStep(N)""",
    "Directory": """address(N) offering(R) provider(R,Agent) request(R,From,Message) located(R,Provider) missing(R)
        used(R,Provider) stale(R,Provider) moved(Address)""",
}
"""The percepts and events of each bundled world, by the name of its class."""


class Vocabulary(NamedTuple):
    """Each entry is written as an agent would write it, as in on(X, Y). Of a project's own world, none is known."""

    actions: list[str]
    percepts: list[str]


def vocabularies(root: Path) -> dict[str, Vocabulary]:
    """By the name of the environment. Only the system's own file is read, so the agents' files may have errors."""
    found = {}
    with suppress(LoadError):  # checking the system reports it
        for declaration in _declarations(root):
            found[declaration.name] = Vocabulary([], [])
            if kind := bundled_class(declaration, root.parent):
                actions = [signature.usage(name) for name, signature in declared_actions(kind).items()]
                percepts = [each.replace(",", ", ") for each in PERCEPTS.get(kind.__name__, "").split()]
                found[declaration.name] = Vocabulary(actions, percepts)
    return found


def _declarations(root: Path) -> list[EnvironmentDeclaration]:
    if root.suffix.lower() == ".mas":
        return apl.parse_mas(files.read_source(root)).environments
    if root.suffix.lower() != ".mas2g":
        return []
    source = files.read_source(root)
    mas = goal.parse_single_file_mas(source) if goal.is_single_file(source) else goal.parse_mas(source)
    return [mas.environment] if mas.environment else []
