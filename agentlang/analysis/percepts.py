"""What the bundled worlds can give, in any of their versions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from agentlang.compiler.builtins import Indicator
from agentlang.compiler.warnings import KnownNames
from agentlang.errors import AgentlangError
from agentlang.runtime.worlds.world import World
from agentlang.syntax.nodes import Compound, Node, negated

PERCEPTS = {
    "BlocksWorld": "on(X,Y)",
    "GridWorld": """gridSize(Width,Height) at(X,Y) carrying(Type) bomb(Type,X,Y) stone(Type,X,Y) trap(Type,X,Y)
        agent(Name,X,Y) bombAt(X,Y) bombRemovedAt(X,Y)""",
    "WumpusWorld": "breeze stench bump scream glitter time(T)",
    "ElevatorWorld": """atFloor(N) carPosition(P) fButtonOn(N,Dir) eButtonOn(N) timefactor(F) doorState(S) people(N)
        capacity(N) floorCount(N)""",
    "BW4TWorld": """zone(Id,Name,X,Y,Neighbours) place(Name) sequence(Colours) ownName(Entity) robot(Id)
        gripperCapacity(N) sequenceIndex(N) state(S) at(Zone) location(X,Y) holdingblocks(Ids) color(Id,Colour) in(Room)
        holding(Id) atBlock(Id) occupied(Room) player(Entity) not(Percept)
        navpoint(Id,Name,X,Y,Neighbours) position(Id,X,Y) zone(Id,Name,Neighbours)""",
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


def percepts_of(class_name: str) -> set[Indicator]:
    return {(each.partition("(")[0], each.count(",") + ("(" in each)) for each in PERCEPTS.get(class_name, "").split()}


def unknown_percepts(asked: Iterable[Node], world: World) -> Iterator[AgentlangError]:
    """Of any other world, nothing is known. A timer is a percept in every world."""
    given = percepts_of(type(world.environment).__name__) if world.is_bundled else set()
    known = KnownNames(given)
    for node in (negated(each) or each for each in asked) if given else ():
        if isinstance(node, Compound) and (node.name, len(node.args)) not in {*given, ("timer", 2)}:
            message = f"the bundled world never gives {node.name}/{len(node.args)}{known.for_call(node)}"
            yield AgentlangError(message, node.at)
